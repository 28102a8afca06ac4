using VolKernels.Forecasting;
using VolKernels.Simulation;

namespace VolKernels.Risk;

/// <summary>Value at risk and expected shortfall of the sum of the next returns, as positive losses in the returns' unit.</summary>
public sealed class RiskEstimate
{
    private RiskEstimate(double level, int horizon, RiskMethod method) => (Level, Horizon, Method) = (level, horizon, method);

    /// <summary>The probability of a loss beyond <see cref="ValueAtRisk"/>.</summary>
    public double Level { get; }

    /// <summary>The number of returns that are summed.</summary>
    public int Horizon { get; }

    /// <summary>How the figures were computed.</summary>
    public RiskMethod Method { get; }

    /// <summary>The loss that is exceeded with probability <see cref="Level"/>.</summary>
    public double ValueAtRisk { get; private init; }

    /// <summary>The mean loss in that tail.</summary>
    public double ExpectedShortfall { get; private init; }

    /// <summary>The Monte Carlo standard error of <see cref="ValueAtRisk"/>; 0 where the loss is not simulated.</summary>
    public double ValueAtRiskError { get; private init; }

    /// <summary>The Monte Carlo standard error of <see cref="ExpectedShortfall"/>; 0 where the loss is not simulated.</summary>
    public double ExpectedShortfallError { get; private init; }

    /// <summary>A reason to distrust the figures, or null.</summary>
    public string? Warning { get; private init; }

    /// <summary>The risk of the next <paramref name="horizon"/> returns at a tail probability such as 0.01.</summary>
    public static RiskEstimate Of(ModelState state, double level, int horizon = 1, RiskOptions? options = null) => Of(state, [level], horizon, options)[0];

    /// <summary>The risk at several levels, from one simulation.</summary>
    public static IReadOnlyList<RiskEstimate> Of(ModelState state, IReadOnlyList<double> levels, int horizon = 1, RiskOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(state);
        ArgumentNullException.ThrowIfNull(levels);
        foreach (double level in levels)
        {
            Guard.Probability(level);
        }

        options ??= new();
        RiskMethod method = options.Method ?? (horizon == 1 ? RiskMethod.Parametric : RiskMethod.Simulation);
        if (!Enum.IsDefined(method))
        {
            throw Guard.Error(nameof(options), $"{method} is not a risk method.");
        }

        if (method == RiskMethod.Parametric)
        {
            Forecast forecast = state.Forecast(horizon, new ForecastOptions(options));
            return [.. levels.Select(level => Parametric(forecast, state.Density, level))];
        }

        var plan = new PathPlan(state, horizon, options, method == RiskMethod.FilteredHistorical) { Aggregation = horizon };
        bool random = horizon > 1 || method == RiskMethod.Simulation;
        (double[] totals, int failures) = random ? Simulate(plan) : (Rescale(plan), 0);
        Array.Sort(totals);
        string? warning = failures > 0 ? $"In {failures} of {totals.Length} paths the variance overflowed or turned negative; they count as infinite losses."
            : method == RiskMethod.Simulation && ExpectedVariance.FiniteSteps(state, horizon) < horizon
                ? $"Under {state.Model.Distribution} errors the expected shortfall of egarch over several steps is infinite, so the simulated figure grows with the paths. The value at risk is sound."
            : null;
        return [.. levels.Select(level => Empirical(new(level, horizon, method) { Warning = warning }, totals, random))];
    }

    /// <inheritdoc/>
    public override string ToString() => FormattableString.Invariant($"VaR {ValueAtRisk:G6}, expected shortfall {ExpectedShortfall:G6} at level {Level}, horizon {Horizon} ({Method})");

    private static RiskEstimate Parametric(Forecast forecast, Density density, double level)
    {
        double Loss(double z) => -Math.FusedMultiplyAdd(Math.Sqrt(forecast.CumulativeVariance[^1]), z, forecast.CumulativeMean[^1]);
        return new(level, forecast.Horizon, RiskMethod.Parametric) { ValueAtRisk = Loss(density.Quantile(level)), ExpectedShortfall = Loss(density.TailMean(level)), Warning = forecast.Warning };
    }

    private static (double[] Totals, int Failures) Simulate(PathPlan plan)
    {
        double[] totals = new double[plan.Paths];
        int failures = SimulatedPaths.Fill(plan, totals, default);
        return (failures == 0 ? totals : Array.ConvertAll(totals, total => double.IsFinite(total) ? total : double.NegativeInfinity), failures);
    }

    private static double[] Rescale(PathPlan plan)
    {
        OnlineFilter next = plan.State.CreateFilter(plan.Regressors);
        return Array.ConvertAll(plan.Residuals, z => Math.FusedMultiplyAdd(Math.Sqrt(next.NextVariance), z, next.NextMean));
    }

    /// <summary>The quantile and tail mean of the empirical distribution of sorted outcomes.</summary>
    private static RiskEstimate Empirical(RiskEstimate request, double[] sorted, bool random)
    {
        // The margin keeps a rank such as 0.07 · 100 from rounding up to 8.
        double tail = request.Level * sorted.Length, sum = 0, squares = 0;
        int index = Math.Clamp((int)Math.Ceiling(tail * (1 - 1e-14)) - 1, 0, sorted.Length - 1);
        foreach (double outcome in sorted.AsSpan(0, index))
        {
            double excess = outcome < sorted[index] ? sorted[index] - outcome : 0;
            (sum, squares) = (sum + excess, squares + (excess * excess));
        }

        // The true quantile's rank is binomial, so the outcomes around it turn its deviation into that of the quantile.
        double rankError = Math.Sqrt(tail * (1 - request.Level));
        int low = Math.Max(index - (int)Math.Ceiling(2 * rankError), 0), high = Math.Min(index + (int)Math.Ceiling(2 * rankError), sorted.Length - 1);
        return new(request.Level, request.Horizon, request.Method)
        {
            ValueAtRisk = -sorted[index],
            ExpectedShortfall = (sum / tail) - sorted[index],
            ValueAtRiskError = random ? rankError * (sorted[high] - sorted[low]) / (high - low) : 0,
            ExpectedShortfallError = random ? Math.Sqrt(squares - (sum * sum / sorted.Length)) / tail : 0,
            Warning = request.Warning ?? (tail < 5 ? FormattableString.Invariant($"Only {tail:G2} of the {sorted.Length} outcomes lie in the tail at level {request.Level}, too few to measure it.") : null),
        };
    }
}
