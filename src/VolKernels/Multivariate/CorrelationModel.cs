namespace VolKernels.Multivariate;

/// <summary>
/// A model of the joint returns of a panel: a univariate model for each asset, a recursion for their correlations, and
/// a joint law, which is <see cref="Distribution.Normal"/> or <see cref="Distribution.StudentT"/>. It is immutable, and any
/// number of threads may use it at once.
/// </summary>
public sealed class CorrelationModel
{
    /// <summary>The most assets in one panel.</summary>
    public const int MaxAssets = 5000;

    internal CorrelationModel(CorrelationKind kind, VolatilityModel? margins, MeanModel? mean, Distribution? distribution)
    {
        (Kind, Distribution) = (kind, distribution ?? Distribution.Normal);
        Margins = kind is CorrelationKind.Bekk or CorrelationKind.Ewma ? null : margins ?? new VolatilityModel(VarianceModel.Garch(1, 1));
        Mean = Margins?.Mean ?? mean ?? MeanModel.Constant;
        if (Distribution != Distribution.Normal && !IsStudent)
        {
            throw Guard.Error(nameof(distribution), $"The joint law is {Distribution}; it must be normal or t. The margins may have any law.");
        }

        if (Margins is null && (Mean.ArOrder + Mean.MaOrder + Mean.RegressorNames.Count > 0 || Mean.InMean != InMean.None))
        {
            throw Guard.Error(nameof(mean), $"The mean is {Mean}; {Name} takes a constant or a zero mean.");
        }
    }

    /// <summary><c>ccc</c>, <c>dcc</c>, <c>idcc</c>, <c>adcc</c>, <c>gdcc</c>, <c>bekk</c> or <c>ewma</c>.</summary>
    public string Name => NameOf(Kind);

    /// <summary>The model of each asset; null for BEKK and EWMA, whose recursion gives the variances too.</summary>
    public VolatilityModel? Margins { get; }

    /// <summary>The conditional mean of each asset.</summary>
    public MeanModel Mean { get; }

    /// <summary>The joint law of the standardized residuals. The t has one <c>nu</c> for all assets.</summary>
    public Distribution Distribution { get; }

    internal CorrelationKind Kind { get; }

    internal bool IsStudent => Distribution == Distribution.StudentT;

    internal bool IsIntegrated => Kind is CorrelationKind.Idcc or CorrelationKind.Ewma;

    /// <summary>Bollerslev's constant correlation. The margins default to GARCH(1,1) with a constant, and the law to the normal.</summary>
    public static CorrelationModel Ccc(VolatilityModel? margins = null, Distribution? distribution = null) => new(CorrelationKind.Ccc, margins, null, distribution);

    /// <summary>Engle's dynamic conditional correlation, Q = (1 - a - b) S + a z z′ + b Q. The defaults are those of <see cref="Ccc"/>.</summary>
    public static CorrelationModel Dcc(VolatilityModel? margins = null, Distribution? distribution = null) => new(CorrelationKind.Dcc, margins, null, distribution);

    /// <summary><see cref="Dcc"/> with a + b = 1, so that correlations do not revert to a mean.</summary>
    public static CorrelationModel IntegratedDcc(VolatilityModel? margins = null, Distribution? distribution = null) => new(CorrelationKind.Idcc, margins, null, distribution);

    /// <summary><see cref="Dcc"/> with a term <c>g</c> by which joint falls raise correlations more than joint rises.</summary>
    public static CorrelationModel AsymmetricDcc(VolatilityModel? margins = null, Distribution? distribution = null) => new(CorrelationKind.Adcc, margins, null, distribution);

    /// <summary>
    /// <see cref="Dcc"/> with an <c>a:NAME</c> and a <c>b:NAME</c> for each asset or each of <see cref="CorrelationOptions.Groups"/>.
    /// A pair's coefficients are the products of its assets'.
    /// </summary>
    public static CorrelationModel GeneralizedDcc(VolatilityModel? margins = null, Distribution? distribution = null) => new(CorrelationKind.Gdcc, margins, null, distribution);

    /// <summary>Scalar BEKK, H = (1 - a - b) C + a e e′ + b H, on the returns less their sample mean or, with a zero mean, as they are.</summary>
    public static CorrelationModel Bekk(MeanModel? mean = null, Distribution? distribution = null) => new(CorrelationKind.Bekk, null, mean, distribution);

    /// <summary><see cref="Bekk"/> with a = 1 - lambda and b = lambda. Fix <c>lambda</c> at 0.94 for RiskMetrics.</summary>
    public static CorrelationModel Ewma(MeanModel? mean = null, Distribution? distribution = null) => new(CorrelationKind.Ewma, null, mean, distribution);

    /// <summary>Estimates each margin, and then the recursion from their standardized residuals.</summary>
    /// <param name="series">
    /// One array of returns per asset, oldest first, all on the same days. NaN marks a missing return; a day with one is left out
    /// for every asset, and counted.
    /// </param>
    /// <param name="options">Null for the defaults.</param>
    /// <exception cref="ArgumentException">
    /// The series differ in length or share too few days; one is constant, infinite or a copy of another; or an option does not suit the model.
    /// </exception>
    public CorrelationFit Fit(IReadOnlyList<double[]> series, CorrelationOptions? options = null) => TwoStepEstimator.Fit(this, series, options ?? new CorrelationOptions());

    /// <inheritdoc/>
    public override string ToString() => $"{Name}, {Distribution} errors, " + (Margins is null ? $"{Mean} mean" : $"margins {Margins}");

    internal static string NameOf(CorrelationKind kind) => kind.ToString().ToLowerInvariant();
}

internal enum CorrelationKind
{
    Ccc,
    Dcc,
    Idcc,
    Adcc,
    Gdcc,
    Bekk,
    Ewma,
}
