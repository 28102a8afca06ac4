using VolKernels.Distributions;

namespace VolKernels.Kernels;

/// <summary>
/// Engle and Lee's component GARCH. Parameters: omega, alpha1, gamma1 if asymmetric, beta1, rho, phi.
/// q = omega + rho·q + phi·(e² - h) and h = q′ + (alpha + gamma·1[e &lt; 0])(e² - q) + beta·(h - q), with q′ the new q.
/// </summary>
internal sealed class ComponentModel(bool asymmetric) : VarianceModel(asymmetric ? "acgarch" : "cgarch", 1, 1)
{
    private const int Alpha = 1;
    private const int Gamma = 2;

    internal override IEnumerable<ParameterDomain> Parameters =>
        [new("omega", 0), new("alpha1", 0), .. ParameterDomain.Lags("gamma", asymmetric ? 1 : 0), new("beta1", 0), new("rho", 0), new("phi", 0)];

    internal override IEnumerable<Term> LongRunTerms => [new(Channel.FirstNews, 1), new(Channel.LongRun, 1), new(Channel.State, 1)];

    internal override IEnumerable<Term> StateTerms =>
        [new(Channel.FirstNews, 1), new(Channel.LongRun, 1), new(Channel.State, 1), new(Channel.LongRun, 0), .. Term.Lags(Channel.SecondNews, asymmetric ? 1 : 0)];

    internal override IEnumerable<string> ConstraintNames => asymmetric
        ? [PersistenceCap, "alpha1 + beta1 = rho", "phi = beta1", "alpha1 + gamma1 = 0", "alpha1 + gamma1 + beta1 = rho"]
        : [PersistenceCap, "alpha1 + beta1 = rho", "phi = beta1"];

    internal override IEnumerable<VarianceModel> Nested => [asymmetric ? Cgarch() : Garch(1, 1)];

    internal override bool IsMultimodal => true;

    private static Index Beta => ^3;

    private static Index Rho => ^2;

    private static Index Phi => ^1;

    internal override StateForm Form => StateForm.Power;

    internal override TResult Accept<TResult>(IRecursionVisitor<TResult> visitor) => visitor.Visit<Recursion>();

    [MethodImpl(Hot.Loop)]
    internal override void Coefficients(ReadOnlySpan<Dual> parameters, in Shock shock, Span<Dual> destination)
    {
        destination[0] = parameters[0];
        (destination[1], destination[2], destination[3]) = (parameters[Phi], parameters[Rho], -parameters[Phi]);
        (destination[4], destination[5], destination[6]) = (parameters[Alpha], -(parameters[Alpha] + parameters[Beta]), parameters[Beta]);
        destination[7] = 1;
        if (asymmetric)
        {
            destination[8] = parameters[Gamma];
        }
    }

    internal override Dual Persistence(ReadOnlySpan<Dual> parameters, in Shock shock) => parameters[Rho];

    [MethodImpl(Hot.Loop)]
    internal override void Constraints(ReadOnlySpan<Dual> parameters, in Shock shock, double maxPersistence, Span<Dual> destination)
    {
        base.Constraints(parameters, shock, maxPersistence, destination);
        destination[1] = parameters[Alpha] + parameters[Beta] - parameters[Rho];
        destination[2] = parameters[Phi] - parameters[Beta];
        if (asymmetric)
        {
            destination[3] = -(parameters[Alpha] + parameters[Gamma]);
            destination[4] = destination[1] + parameters[Gamma];
        }
    }

    internal override NewsExpectation ExpectedNews(ReadOnlySpan<Dual> parameters, in Shock shock) => new(1, shock.DownsideVariance.Value, -shock.Density.Cdf(0));

    // The asymmetric term jumps by gamma·q where a residual changes sign.
    internal override Roughness RoughnessAt(ReadOnlySpan<double> parameters) => asymmetric ? Roughness.Discontinuous : Roughness.Smooth;

    internal override void Start(in StartShape shape, Span<double> parameters)
    {
        // The shape becomes the fast component under a slow one, or the slow component over a fast one.
        double persistence = shape.Alpha + shape.Beta;
        bool slow = persistence > 0.98;
        parameters[Alpha] = slow ? 0.07 : shape.Alpha;
        parameters[Beta] = slow ? (shape.Late ? 0.2 : 0.8) : Math.Max(0.97 * shape.Beta, 0.05);
        parameters[Rho] = slow ? persistence : Math.Max(shape.Late ? 0.97 : 0.995, persistence);
        parameters[Phi] = slow ? shape.Alpha : shape.Late ? 0.04 : 0.02;
        if (asymmetric)
        {
            parameters[Gamma] = parameters[Alpha] * shape.Asymmetry;
            parameters[Alpha] -= 0.5 * parameters[Gamma];
        }
    }

    internal override void Embed(VarianceModel nested, Span<double> parameters, bool exact)
    {
        // At rho = alpha + beta the long-run component drops out of h.
        if (nested is GarchModel)
        {
            parameters[Rho] = parameters[Alpha] + parameters[Beta];
        }
    }

    /// <summary>The news is e², and e² - q where e is negative.</summary>
    private readonly struct Recursion : IRecursion
    {
        public static bool NewsReadsState => true;

        [MethodImpl(Hot.Inline)]
        public static News NewsAt(in Point point)
        {
            Lanes square = point.Residual * point.Residual;
            return new() { First = square, Second = (square - point.LongRun) & Vector512.LessThan(point.Residual, Lanes.Zero) };
        }

        [MethodImpl(Hot.Inline)]
        public static Point Pull(in Point point, in News news, Lanes firstWeight, Lanes secondWeight)
        {
            Lanes fall = secondWeight & Vector512.LessThan(point.Residual, Lanes.Zero);
            return new() { Residual = (firstWeight + fall) * (point.Residual + point.Residual), LongRun = -fall };
        }
    }
}
