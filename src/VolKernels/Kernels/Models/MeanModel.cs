using VolKernels.Kernels;

namespace VolKernels;

/// <summary>The function of the conditional variance h that enters the mean, with the coefficient <c>inmean</c>.</summary>
public enum InMean
{
    /// <summary>The mean does not depend on h.</summary>
    None,

    /// <summary>√h.</summary>
    Volatility,

    /// <summary>h.</summary>
    Variance,

    /// <summary>ln h.</summary>
    LogVariance,
}

/// <summary>
/// The conditional mean, m(t) = mu + Σ ar·y(t-i) + Σ ma·e(t-j) + Σ x:NAME·x(t) + inmean·g(h(t)). It is immutable.
/// </summary>
public sealed class MeanModel
{
    private MeanModel(bool hasConstant, int arOrder, int maOrder, IReadOnlyList<string> regressorNames, InMean inMean) =>
        (HasConstant, ArOrder, MaOrder, RegressorNames, InMean) = (hasConstant, arOrder, maOrder, regressorNames, inMean);

    /// <summary>No intercept.</summary>
    public static MeanModel Zero { get; } = new(false, 0, 0, [], InMean.None);

    /// <summary>The intercept <c>mu</c>.</summary>
    public static MeanModel Constant { get; } = new(true, 0, 0, [], InMean.None);

    /// <summary>Whether there is an intercept.</summary>
    public bool HasConstant { get; }

    /// <summary>The number of lagged returns.</summary>
    public int ArOrder { get; }

    /// <summary>The number of lagged residuals.</summary>
    public int MaOrder { get; }

    /// <summary>The regressors, whose coefficients are called <c>x:NAME</c>.</summary>
    public IReadOnlyList<string> RegressorNames { get; }

    /// <summary>How the variance enters the mean.</summary>
    public InMean InMean { get; }

    /// <summary>Whether there is nothing but, at most, the intercept.</summary>
    internal bool IsPlain => ArOrder + MaOrder + RegressorNames.Count == 0 && InMean == InMean.None;

    internal int ArOffset => HasConstant ? 1 : 0;

    internal int MaOffset => ArOffset + ArOrder;

    internal int RegressorOffset => MaOffset + MaOrder;

    internal IEnumerable<ParameterDomain> Parameters => Enumerable.Repeat(new ParameterDomain("mu"), ArOffset)
        .Concat(ParameterDomain.Lags("ar", ArOrder))
        .Concat(ParameterDomain.Lags("ma", MaOrder))
        .Concat(RegressorNames.Select(name => new ParameterDomain("x:" + name)))
        .Concat(Enumerable.Repeat(new ParameterDomain("inmean"), InMean == InMean.None ? 0 : 1));

    /// <summary>This mean with ARMA(<paramref name="arOrder"/>, <paramref name="maOrder"/>) terms.</summary>
    public MeanModel WithArma(int arOrder, int maOrder)
    {
        Guard.InRange(arOrder, 0, VarianceModel.MaxOrder);
        Guard.InRange(maOrder, 0, VarianceModel.MaxOrder);
        return new(HasConstant, arOrder, maOrder, RegressorNames, InMean);
    }

    /// <summary>This mean with these regressors in place of any it had.</summary>
    public MeanModel WithRegressors(params IEnumerable<string> names) => new(HasConstant, ArOrder, MaOrder, VarianceModel.CheckRegressorNames(names), InMean);

    /// <summary>This mean with an in-mean term.</summary>
    public MeanModel WithInMean(InMean inMean) => Enum.IsDefined(inMean)
        ? new(HasConstant, ArOrder, MaOrder, RegressorNames, inMean)
        : throw Guard.Error(nameof(inMean), $"{inMean} is not a kind of in-mean term.");

    /// <inheritdoc/>
    public override string ToString() => (HasConstant ? "constant" : "zero")
        + (ArOrder + MaOrder > 0 ? $" + arma({ArOrder},{MaOrder})" : "")
        + string.Concat(RegressorNames.Select(name => " + x:" + name))
        + InMean switch { InMean.Volatility => " + volatility", InMean.Variance => " + variance", InMean.LogVariance => " + log-variance", _ => "" };

    /// <summary>The terms after the intercept, in the order of their parameters.</summary>
    internal IEnumerable<Term> Terms(Func<string, Channel> regressor) => Term.Lags(Channel.Return, ArOrder)
        .Concat(Term.Lags(Channel.Residual, MaOrder))
        .Concat(RegressorNames.Select(name => new Term(regressor(name), 0)))
        .Concat(Enumerable.Repeat(new Term(Channel.InMean, 0), InMean == InMean.None ? 0 : 1));
}
