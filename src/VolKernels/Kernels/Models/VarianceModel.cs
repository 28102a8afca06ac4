using VolKernels.Distributions;
using VolKernels.Kernels;

namespace VolKernels;

/// <summary>A recursion for the conditional variance. It is immutable. An order counts ARCH lags first, then GARCH lags.</summary>
public abstract partial class VarianceModel
{
    /// <summary>The most lags of any one kind, in the variance or the mean.</summary>
    public const int MaxOrder = 50;

    private protected VarianceModel(string name, int archOrder, int garchOrder)
    {
        Guard.InRange(archOrder, 1, MaxOrder);
        Guard.InRange(garchOrder, 0, MaxOrder);
        (Name, ArchOrder, GarchOrder) = (name, archOrder, garchOrder);
    }

    /// <summary>The name in files and on the command line.</summary>
    public string Name { get; }

    /// <summary>The number of lagged residuals.</summary>
    public int ArchOrder { get; }

    /// <summary>The number of lagged variances.</summary>
    public int GarchOrder { get; }

    /// <summary>The regressors that add Σ <c>vx:NAME</c>·x(t) to <c>omega</c>.</summary>
    public IReadOnlyList<string> RegressorNames { get; private set; } = [];

    /// <summary>The model's own parameters. If it has <c>omega</c>, that is the first.</summary>
    internal abstract IEnumerable<ParameterDomain> Parameters { get; }

    /// <summary>The terms of the state's equation.</summary>
    internal abstract IEnumerable<Term> StateTerms { get; }

    /// <summary>The terms of the long-run component's equation, if there is one. It then takes the intercept.</summary>
    internal virtual IEnumerable<Term> LongRunTerms => [];

    /// <summary>One name for each value that <see cref="Constraints"/> writes.</summary>
    internal virtual IEnumerable<string> ConstraintNames => [PersistenceCap];

    /// <summary>Simpler models of the same order that are special cases of this one.</summary>
    internal virtual IEnumerable<VarianceModel> Nested => [];

    internal virtual bool HasOmega => true;

    /// <summary>Whether the state must stay positive, which a negative regressor could break.</summary>
    internal virtual bool StateIsPositive => true;

    /// <summary>Whether the persistence is 1 by construction.</summary>
    internal virtual bool IsIntegrated => false;

    /// <summary>Whether the likelihood has several maxima even on long, well-behaved series.</summary>
    internal virtual bool IsMultimodal => ArchOrder + GarchOrder > 2;

    /// <summary>The parameters whose negative values can make the recursion amplify its start instead of forgetting it.</summary>
    internal virtual Range DestabilizingParameters => ..0;

    /// <summary>The parameters that, below 0, can make the recursion swing ever wider.</summary>
    internal virtual Range OscillatingParameters => default;

    /// <summary>The lowest omega, as a fraction of the sample variance.</summary>
    internal virtual double OmegaFloor => 1e-8;

    private protected static string PersistenceCap => "persistence at its cap";

    /// <summary>This model with these regressors in place of any it had.</summary>
    public VarianceModel WithRegressors(params IEnumerable<string> names)
    {
        var copy = (VarianceModel)MemberwiseClone();
        copy.RegressorNames = CheckRegressorNames(names);
        return copy;
    }

    /// <inheritdoc/>
    public override string ToString() => $"{Name}({ArchOrder},{GarchOrder})" + string.Concat(RegressorNames.Select(name => " + vx:" + name));

    internal static IReadOnlyList<string> CheckRegressorNames(IEnumerable<string> names)
    {
        ArgumentNullException.ThrowIfNull(names);
        IReadOnlyList<string> list = [.. names];
        for (int i = 0; i < list.Count; i++)
        {
            if (string.IsNullOrWhiteSpace(list[i]) || list.Take(i).Contains(list[i]))
            {
                throw Guard.Error(nameof(names), $"The regressor name '{list[i]}' at index {i} is blank or repeated.");
            }
        }

        return list;
    }

    internal abstract TResult Accept<TResult>(IRecursionVisitor<TResult> visitor);

    /// <summary>Writes the intercept, then the coefficients of the long-run terms and of the state terms, then the recursion's constant.</summary>
    internal abstract void Coefficients(ReadOnlySpan<Dual> parameters, in Shock shock, Span<Dual> destination);

    /// <summary>The share of today's state that is expected to survive, summed over lags.</summary>
    internal abstract Dual Persistence(ReadOnlySpan<Dual> parameters, in Shock shock);

    internal abstract NewsExpectation ExpectedNews(ReadOnlySpan<Dual> parameters, in Shock shock);

    /// <summary>Writes every parameter but omega for a model that behaves like the given GARCH(1,1).</summary>
    internal abstract void Start(in StartShape shape, Span<double> parameters);

    /// <summary>Writes the constraints beyond the bounds, each at most 0 where it holds.</summary>
    [MethodImpl(Hot.Loop)]
    internal virtual void Constraints(ReadOnlySpan<Dual> parameters, in Shock shock, double maxPersistence, Span<Dual> destination) =>
        destination[0] = Persistence(parameters, shock) - maxPersistence;

    /// <summary>The state at which the conditional variance is <paramref name="variance"/>.</summary>
    internal virtual Dual StateAt(double variance, ReadOnlySpan<Dual> parameters) => variance;

    /// <summary>
    /// Turns the parameters of a <see cref="Nested"/> model, already copied here by name with 0 for the rest, into the
    /// same recursion. A start that is not <paramref name="exact"/> may be moved off a point where the gradient vanishes.
    /// </summary>
    internal virtual void Embed(VarianceModel nested, Span<double> parameters, bool exact)
    {
    }

    /// <summary>The position of the parameter that follows from the others, given which are fixed, or -1.</summary>
    internal virtual int ImpliedParameter(ReadOnlySpan<bool> isFixed) => -1;

    /// <summary>The value of that parameter, given that it is 0 in <paramref name="parameters"/>.</summary>
    internal virtual Dual ImpliedValue(ReadOnlySpan<Dual> parameters) => throw new InvalidOperationException($"{Name} has no implied parameter.");

    internal virtual Roughness RoughnessAt(ReadOnlySpan<double> parameters) => Roughness.Smooth;

    [MethodImpl(Hot.Inline)]
    private protected static Dual Sum(ReadOnlySpan<Dual> values)
    {
        Dual sum = 0;
        foreach (ref readonly Dual value in values)
        {
            sum += value;
        }

        return sum;
    }
}
