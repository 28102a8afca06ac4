using System.Collections.ObjectModel;

namespace VolKernels.Multivariate;

/// <summary>
/// A correlation model, its parameters and all that it remembers at one moment: what a filter, a forecast or a simulation
/// starts from, and what is saved. It is immutable, and any number of threads may use it at once.
/// </summary>
public sealed partial class CorrelationState
{
    internal CorrelationState(ParameterLayout layout, string[] names, double[] coefficients, Targets targets, double[] matrix, MarginStates margins) =>
        (Layout, Names, Coefficients, Targets, Matrix, MarginStates, Parameters) = (layout, Array.AsReadOnly(names), coefficients, targets, matrix, margins, layout.Named(coefficients));

    /// <summary>The model.</summary>
    public CorrelationModel Model => Layout.Model;

    /// <summary>The assets, in the order of every vector and matrix.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>The parameters of the joint recursion and law.</summary>
    public ParameterSet Parameters { get; }

    /// <summary>The state of each asset's margin; empty for BEKK and EWMA.</summary>
    public IReadOnlyList<ModelState> Margins => Array.AsReadOnly(MarginStates.States);

    /// <summary>The caller's own text, such as the date of the last returns. It is saved with the state, and a filter keeps it.</summary>
    public IReadOnlyDictionary<string, string> Labels { get; internal init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>The law of the next day's returns.</summary>
    public JointForecast Next => field ??= CreateFilter().GetForecast();

    internal ParameterLayout Layout { get; }

    internal double[] Coefficients { get; }

    internal Targets Targets { get; }

    /// <summary>The next day's Q, row by row.</summary>
    internal double[] Matrix { get; }

    internal MarginStates MarginStates { get; }

    /// <summary>A model with known parameters, whose correlations are at their long-run values. It serves to simulate.</summary>
    /// <param name="model">The model.</param>
    /// <param name="parameters">A value for every parameter of the joint recursion and law that is not implied.</param>
    /// <param name="longRun">The long-run correlation matrix. For BEKK and EWMA it is the covariance matrix, and the means are 0.</param>
    /// <param name="margins">A state of the model's margins for each asset; none for BEKK and EWMA.</param>
    /// <param name="names">The assets' names.</param>
    /// <param name="groups">For generalized DCC, each asset's group.</param>
    /// <exception cref="ArgumentException">A parameter is missing or outside its domain, or the matrix is not symmetric and positive definite.</exception>
    public static CorrelationState FromLongRun(
        CorrelationModel model,
        IReadOnlyDictionary<string, double> parameters,
        double[,] longRun,
        IReadOnlyList<ModelState>? margins = null,
        IReadOnlyList<string>? names = null,
        IReadOnlyList<string>? groups = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(longRun);
        int n = longRun.GetLength(0);
        Guard.InRange(n, 2, CorrelationModel.MaxAssets, "The number of assets");
        Guard.InRange(longRun.GetLength(1), n, n, "The number of columns");
        double[] scales = [.. Enumerable.Range(0, n).Select(i => Math.Sqrt(longRun[i, i]))], level = new double[n * n];
        for (int e = 0; e < level.Length; e++)
        {
            (int i, int j) = Math.DivRem(e, n);
            level[e] = i == j ? 1 : longRun[Math.Max(i, j), Math.Min(i, j)] / (scales[i] * scales[j]);
            if (!(Math.Abs((longRun[i, j] / (scales[i] * scales[j])) - level[e]) < 1e-12) || (model.Margins is not null && Math.Abs(scales[i] - 1) > 1e-12))
            {
                throw Guard.Error(nameof(longRun), $"Row {i} is not that of a symmetric matrix with a {(model.Margins is null ? "positive" : "unit")} diagonal.");
            }
        }

        var targets = new Targets(n, level, model.Kind == CorrelationKind.Adcc ? Array.ConvertAll(level, ExpectedJointFall) : [], 0);
        var states = new MarginStates([.. margins ?? []], model.Margins is null ? new double[n] : [], model.Margins is null ? scales : []);
        return Checked(model, parameters, CompletePanel.CheckedNames(names, n), groups, targets, level, states);
    }

    /// <summary>This state with these labels in place of any it had.</summary>
    public CorrelationState WithLabels(IReadOnlyDictionary<string, string> labels)
    {
        ArgumentNullException.ThrowIfNull(labels);
        return labels.FirstOrDefault(label => label.Value is null).Key is { } name
            ? throw Guard.Error(nameof(labels), $"The label '{name}' is null.")
            : new(Layout, [.. Names], Coefficients, Targets, Matrix, MarginStates) { Labels = new SortedDictionary<string, string>(labels.ToDictionary(), StringComparer.Ordinal).AsReadOnly() };
    }

    /// <summary>A filter that goes on from here.</summary>
    public CorrelationFilter CreateFilter() => new(this);

    /// <summary>Forecasts the means and covariances of the next <paramref name="horizon"/> days.</summary>
    /// <param name="horizon">The number of days.</param>
    /// <param name="options">The options of the margins' forecasts, such as their future regressors.</param>
    public CovarianceForecast Forecast(int horizon, ForecastOptions? options = null) => new(this, horizon, options);

    /// <summary>Draws paths of the next <paramref name="steps"/> days, with the shocks from the joint law.</summary>
    public JointPaths Simulate(int steps, JointSimulationOptions? options = null) => new(this, steps, options ?? new JointSimulationOptions());

    /// <inheritdoc/>
    public override string ToString() => FormattableString.Invariant($"{Model}; {Names.Count} assets: {Parameters}");

    /// <summary>A state from values that no fit has vouched for.</summary>
    internal static CorrelationState Checked(
        CorrelationModel model, IReadOnlyDictionary<string, double> parameters, string[] names, IReadOnlyList<string>? groups, Targets targets, double[] matrix, MarginStates margins)
    {
        ArgumentNullException.ThrowIfNull(parameters);
        var layout = new ParameterLayout(model, names, groups);
        double[] coefficients = layout.Hold(parameters);
        if (Array.FindIndex(layout.Slots, slot => double.IsNaN(coefficients[slot])) is >= 0 and int absent)
        {
            throw Guard.Error(nameof(parameters), $"There is no value for {layout.Names[absent]}.");
        }

        margins.Check(model, names.Length);
        int n = names.Length;
        bool IsDefinite(double[] values) => WideMatrix.Factor(values.ToArray(), n) < 0;

        // Without an intercept, a large book's Q can be singular to working precision.
        bool IsBounded(int e) => matrix[e / n * (n + 1)] > 0 && matrix[e] * matrix[e] <= (1 + 1e-9) * matrix[e / n * (n + 1)] * matrix[e % n * (n + 1)];
        if (!IsDefinite(targets.Level) || !(model.IsIntegrated ? Enumerable.Range(0, matrix.Length).All(IsBounded) : IsDefinite(matrix)))
        {
            throw Guard.Error(null, $"The long-run matrix or the present one is not positive definite.");
        }

        return model.IsIntegrated || IsDefinite(layout.Dynamics.Intercept(coefficients, targets))
            ? new CorrelationState(layout, names, coefficients, targets, matrix, margins)
            : throw Guard.Error(nameof(parameters), $"With these parameters the intercept of the recursion is not positive definite: the persistence is too high.");
    }

    /// <summary>E[min(x, 0) min(y, 0)] at correlation ρ under any elliptical law of unit variance: (sin θ + (π - θ) ρ) / 2π, where ρ = cos θ.</summary>
    private static double ExpectedJointFall(double rho)
    {
        // tan(θ / 4), halved four times more, is small enough for five terms of the arc tangent's series.
        double tangent = Math.Sqrt(1 - rho) / (Math.Sqrt(2) + Math.Sqrt(1 + rho));
        for (int halving = 0; halving < 4; halving++)
        {
            tangent /= 1 + Math.Sqrt(1 + (tangent * tangent));
        }

        double square = tangent * tangent, angle = 64 * tangent * (1 - (square * ((1.0 / 3) - (square * (0.2 - (square * ((1.0 / 7) - (square / 9))))))));
        return (Math.Sqrt(1 - (rho * rho)) + ((Math.PI - angle) * rho)) / (2 * Math.PI);
    }
}

/// <summary>What turns shocks into returns: a state for each margin or, for a model without margins, a constant mean and scale for each asset.</summary>
internal sealed record MarginStates(ModelState[] States, double[] Means, double[] Scales)
{
    public void Check(CorrelationModel model, int assets)
    {
        Guard.Length<ModelState>(States, model.Margins is null ? 0 : assets, "margins");
        Guard.Length<double>(Means, assets - States.Length, "means");
        Guard.Length<double>(Scales, assets - States.Length, "scales");
        Guard.Finite(Means, "means");
        Array.ForEach(Scales, scale => Guard.InRange(scale, 1e-100, 1e100));
        if (Array.FindIndex(States, state => state?.Model.ToString() != model.Margins?.ToString() || state!.NextRegressors.Length != state.Model.RegressorNames.Count) is >= 0 and int other)
        {
            throw Guard.Error("margins", $"margins[{other}] must be a state of {model.Margins}, with the next regressors if that has any.");
        }
    }
}
