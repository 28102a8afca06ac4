using VolKernels.Distributions;
using static VolKernels.Numerics.Simd;

namespace VolKernels.Kernels;

/// <summary>Nelson's exponential GARCH. Parameters: omega, alpha…, gamma…, beta….</summary>
internal sealed class EgarchModel(int p, int q) : LeverageModel("egarch", p, q)
{
    internal override IEnumerable<ParameterDomain> Parameters =>
        [new("omega"), .. ParameterDomain.Lags("alpha", ArchOrder), .. ParameterDomain.Lags("gamma", ArchOrder), .. ParameterDomain.Lags("beta", GarchOrder)];

    internal override IEnumerable<string> ConstraintNames => [PersistenceCap, .. Enumerable.Repeat("a root of the betas on the unit circle", GarchOrder)];

    internal override bool StateIsPositive => false;

    internal override Range DestabilizingParameters => Alphas;

    internal override Range OscillatingParameters => Betas;

    internal override double OmegaFloor => double.NegativeInfinity;

    internal override StateForm Form => StateForm.Logarithm;

    internal override TResult Accept<TResult>(IRecursionVisitor<TResult> visitor) => visitor.Visit<Recursion>();

    [MethodImpl(Hot.Loop)]
    internal override void Coefficients(ReadOnlySpan<Dual> parameters, in Shock shock, Span<Dual> destination)
    {
        parameters.CopyTo(destination);
        destination[^1] = shock.MeanAbsolute;
    }

    [MethodImpl(Hot.Loop)]
    internal override Dual Persistence(ReadOnlySpan<Dual> parameters, in Shock shock) => Sum(parameters[Betas]);

    [MethodImpl(Hot.Loop)]
    internal override void Constraints(ReadOnlySpan<Dual> parameters, in Shock shock, double maxPersistence, Span<Dual> destination)
    {
        base.Constraints(parameters, shock, maxPersistence, destination);

        // Half the margin, so that a unit root at +1 meets the cap first and is named by it.
        LagPolynomial.Constraints(parameters[Betas], 1, 1 - (0.5 * ParameterDomain.OpenMargin), destination[1..]);
    }

    internal override Dual StateAt(double variance, ReadOnlySpan<Dual> parameters) => Elementary.Log(variance);

    internal override NewsExpectation ExpectedNews(ReadOnlySpan<Dual> parameters, in Shock shock) => new(0);

    internal override Roughness RoughnessAt(ReadOnlySpan<double> parameters) => Roughness.Kinked;

    internal override void Start(in StartShape shape, Span<double> parameters)
    {
        // |z| has less than half the spread of z², so it needs about twice the weight.
        double alpha = Math.Min(2 * shape.Alpha, 0.5);
        shape.Spread(alpha, parameters[Alphas]);
        shape.Spread(-0.5 * alpha * shape.Asymmetry, parameters[Gammas]);
        shape.Spread(Math.Min(shape.Alpha + shape.Beta, 1 - (0.1 * shape.Alpha)), parameters[Betas]);
    }

    /// <summary>The state is ln h, the constant is E|z|, and the news is |z| - E|z| and z.</summary>
    private readonly struct Recursion : IRecursion
    {
        public static bool NewsReadsState => true;

        public static bool HasConstant => true;

        public static bool StateIsVariance => false;

        public static bool StartsFromMeanNews => false;

        [MethodImpl(Hot.Inline)]
        public static News NewsAt(in Point point)
        {
            Lanes inverseSd = Elementary.Exp(All(-0.5) * point.State);
            Lanes z = point.Residual * inverseSd;
            return new() { First = Vector512.Abs(z) - point.Constant, Second = z, Memo = inverseSd };
        }

        [MethodImpl(Hot.Inline)]
        public static Point Pull(in Point point, in News news, Lanes firstWeight, Lanes secondWeight)
        {
            Lanes byZ = (firstWeight ^ (news.Second & All(-0.0))) + secondWeight;
            return new() { Residual = byZ * news.Memo, State = All(-0.5) * byZ * news.Second, Constant = -firstWeight };
        }

        [MethodImpl(Hot.Inline)]
        public static Lanes Variance(Lanes state, Lanes constant, out Lanes memo)
        {
            memo = Lanes.Zero;
            return Elementary.Exp(state);
        }

        [MethodImpl(Hot.Inline)]
        public static Lanes VarianceSlope(Lanes state, Lanes constant, Lanes variance, Lanes memo, out Lanes byConstant)
        {
            byConstant = Lanes.Zero;
            return variance;
        }

        [MethodImpl(Hot.Inline)]
        public static Lanes StateOf(Lanes variance, Lanes constant) => Elementary.Log(variance);
    }
}
