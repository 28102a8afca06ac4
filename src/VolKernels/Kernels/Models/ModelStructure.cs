using VolKernels.Distributions;

namespace VolKernels.Kernels;

/// <summary>
/// A mean, a variance model and a distribution put together: the order of their parameters, their linear equations,
/// and the map from parameters to those equations' coefficients.
/// </summary>
internal sealed class ModelStructure
{
    public const int MaxParameters = 120;

    /// <summary>The indices of two coefficients that never change.</summary>
    public const int Zero = 0, MinusOne = 1;

    /// <summary>The index of the coefficient that equals parameter 0. The mean's coefficients are its parameters.</summary>
    public const int FirstMeanCoefficient = 2;

    private readonly int _omegaIndex;

    /// <summary>Pass <paramref name="columns"/> to read the regressors of a larger model.</summary>
    public ModelStructure(MeanModel mean, VarianceModel variance, Distribution distribution, IReadOnlyList<string>? columns = null)
    {
        (Mean, Variance, Distribution) = (mean, variance, distribution);
        Columns = columns ?? [.. mean.RegressorNames.Union(variance.RegressorNames)];
        MustNotBeNegative = [.. Columns.Select(column => variance.StateIsPositive && variance.RegressorNames.Contains(column))];
        double lowestEffect = variance.StateIsPositive ? 0 : double.NegativeInfinity;
        List<ParameterDomain> parameters = [.. mean.Parameters];
        VarianceOffset = parameters.Count;
        parameters.AddRange(variance.Parameters);
        VarianceRegressorOffset = parameters.Count;
        parameters.AddRange(variance.RegressorNames.Select(name => new ParameterDomain("vx:" + name, lowestEffect)));
        ShapeOffset = parameters.Count;
        parameters.AddRange(distribution.Domains.Zip(distribution.ParameterNames, (domain, name) => new ParameterDomain(name, domain.Lower, domain.Upper)));
        Parameters = [.. parameters];
        Names = [.. parameters.Select(parameter => parameter.Name)];
        Guard.InRange(Count, 0, MaxParameters, "The number of parameters");

        int next = FirstMeanCoefficient + mean.ArOffset;
        Term[] Number(IEnumerable<Term> terms) => [.. terms.Select(term => term with { Coefficient = next++ })];
        MeanEquation = new(mean.HasConstant ? FirstMeanCoefficient : Zero, Number(mean.Terms(RegressorChannel)));
        _omegaIndex = next++;
        Term[] longRun = Number(variance.LongRunTerms), state = Number(variance.StateTerms);
        ConstantIndex = next++;
        Term[] regressors = Number(variance.RegressorNames.Select(name => new Term(RegressorChannel(name), 0)));
        CoefficientCount = next;
        HasLongRun = longRun.Length > 0;
        LongRunEquation = HasLongRun ? new(_omegaIndex, [.. regressors, .. longRun]) : new(Zero, []);
        StateEquation = HasLongRun ? new(Zero, state) : new(_omegaIndex, [.. regressors, .. state]);
        IsPlainGarch11 = variance is { Name: "garch", ArchOrder: 1, GarchOrder: 1, RegressorNames.Count: 0 } && mean.IsPlain && distribution == Distribution.Normal;
        Lags = Math.Max(Math.Max(mean.ArOrder, mean.MaOrder), Math.Max(variance.ArchOrder, variance.GarchOrder));
    }

    public MeanModel Mean { get; }

    public VarianceModel Variance { get; }

    public Distribution Distribution { get; }

    /// <summary>The regressors, in the order of their columns.</summary>
    public IReadOnlyList<string> Columns { get; }

    /// <summary>For each column, whether a negative value could make a variance negative.</summary>
    public bool[] MustNotBeNegative { get; }

    /// <summary>The mean's, the variance model's, the variance regressors' and the distribution's, in that order.</summary>
    public ParameterDomain[] Parameters { get; }

    public IReadOnlyList<string> Names { get; }

    public int Count => Parameters.Length;

    public int VarianceOffset { get; }

    public int VarianceRegressorOffset { get; }

    public int ShapeOffset { get; }

    /// <summary>Where the variance model's own parameters are.</summary>
    public Range VarianceRange => VarianceOffset..VarianceRegressorOffset;

    public Equation MeanEquation { get; }

    public Equation LongRunEquation { get; }

    public Equation StateEquation { get; }

    public bool HasLongRun { get; }

    public bool HasInMean => Mean.InMean != InMean.None;

    /// <summary>The index of the recursion's constant among the coefficients.</summary>
    public int ConstantIndex { get; }

    public int CoefficientCount { get; }

    /// <summary>The longest lag in any equation.</summary>
    public int Lags { get; }

    /// <summary>Whether this is the GARCH(1,1) with normal errors and a zero or constant mean that has kernels of its own.</summary>
    public bool IsPlainGarch11 { get; }

    public Roughness RoughnessAt(ReadOnlySpan<double> parameters)
    {
        double power = Distribution.Symmetric == Distribution.Ged ? parameters[ShapeOffset] : 2;
        Roughness density = power < 1 ? Roughness.Cusped : power < 2 ? Roughness.Kinked : Roughness.Smooth, variance = Variance.RoughnessAt(parameters[VarianceRange]);
        return density > variance ? density : variance;
    }

    /// <summary>The longest lag at which any equation reads a channel.</summary>
    public int Depth(Channel channel) => new[] { MeanEquation, LongRunEquation, StateEquation }.SelectMany(equation => equation.From(channel)).Max(term => (int?)term.Lag) ?? 0;

    public int IndexOf(string name) => Array.FindIndex(Parameters, parameter => parameter.Name == name);

    public int RequireIndex(string name, string argument) => IndexOf(name) is >= 0 and int index
        ? index
        : throw Guard.Error(argument, $"There is no parameter '{name}'. The parameters are {string.Join(", ", Names)}.");

    public int ColumnOf(string regressor) => Columns.TakeWhile(column => column != regressor).Count();

    [MethodImpl(Hot.Inline)]
    public Shock ShockAt(ReadOnlySpan<Dual> parameters) => Distribution.ShockAt(parameters[ShapeOffset..]);

    [MethodImpl(Hot.Loop)]
    public void Coefficients(ReadOnlySpan<Dual> parameters, Span<Dual> destination)
    {
        destination[Zero] = destination[_omegaIndex] = destination[ConstantIndex] = 0;
        destination[MinusOne] = -1;
        parameters[..VarianceOffset].CopyTo(destination[FirstMeanCoefficient..]);
        Variance.Coefficients(parameters[VarianceRange], ShockAt(parameters), destination[_omegaIndex..(ConstantIndex + 1)]);
        parameters[VarianceRegressorOffset..ShapeOffset].CopyTo(destination[(ConstantIndex + 1)..]);
    }

    /// <summary>Requires one finite value per parameter, each within its bounds. Stationarity is not required.</summary>
    [MethodImpl(Hot.Loop)]
    public void CheckBounds(ReadOnlySpan<double> parameters, string argument, int row = -1)
    {
        Guard.Length(parameters, Count, argument);
        for (int i = 0; i < parameters.Length; i++)
        {
            CheckBounds(i, parameters[i], argument, row);
        }
    }

    [MethodImpl(Hot.Inline)]
    public void CheckBounds(int index, double value, string argument, int row = -1)
    {
        ref readonly ParameterDomain domain = ref Parameters[index];
        if (!(value >= domain.Lower && value <= domain.Upper && double.IsFinite(value)))
        {
            throw OutOfBounds(domain, value, argument, row);
        }
    }

    private static ArgumentException OutOfBounds(ParameterDomain domain, double value, string argument, int row)
    {
        string name = row < 0 ? domain.Name : $"{domain.Name} in row {row}";
        return !double.IsFinite(value) ? Guard.Error(argument, $"{name} is {value}; it must be finite.")
            : double.IsFinite(domain.Upper) ? Guard.Error(argument, $"{name} is {value}; it must be from {domain.Lower} to {domain.Upper}.")
            : Guard.Error(argument, $"{name} is {value}; it must be at least {domain.Lower}.");
    }

    private Channel RegressorChannel(string name) => Channel.FirstRegressor + ColumnOf(name);
}
