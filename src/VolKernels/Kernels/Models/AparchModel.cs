using VolKernels.Distributions;
using static VolKernels.Numerics.Simd;

namespace VolKernels.Kernels;

/// <summary>
/// The asymmetric power ARCH of Ding, Granger and Engle. Parameters: omega, alpha…, gamma…, beta…, delta.
/// (|e| - gamma·e)^delta is |e|^delta times (1 ∓ gamma)^delta, so one power per step serves every lag.
/// </summary>
internal class AparchModel(int p, int q, string name = "aparch") : LeverageModel(name, p, q)
{
    private const double MaxGamma = 1 - ParameterDomain.OpenMargin;

    // At |gamma| = 1 the slope in gamma is 0 for delta > 1, wherever the maximum is.
    private const double MaxStartingGamma = 0.95;

    internal override IEnumerable<ParameterDomain> Parameters =>
    [
        new("omega", 0), .. ParameterDomain.Lags("alpha", ArchOrder, 0), .. ParameterDomain.Lags("gamma", ArchOrder, -MaxGamma, MaxGamma),
        .. ParameterDomain.Lags("beta", GarchOrder, 0), new("delta", 0.1, 4),
    ];

    internal override IEnumerable<VarianceModel> Nested => [Gjr(ArchOrder, GarchOrder), Zarch(ArchOrder, GarchOrder)];

    // Below the floor that GJR's omega may take, whatever the power.
    internal override double OmegaFloor => 1e-10;

    internal override StateForm Form => StateForm.Power;

    internal override double StatePower(ReadOnlySpan<double> parameters) => parameters[^1];

    internal override TResult Accept<TResult>(IRecursionVisitor<TResult> visitor) => visitor.Visit<Recursion>();

    [MethodImpl(Hot.Loop)]
    internal override void Coefficients(ReadOnlySpan<Dual> parameters, in Shock shock, Span<Dual> destination)
    {
        parameters.CopyTo(destination);
        for (int lag = 0; lag < ArchOrder; lag++)
        {
            (destination[Alphas][lag], destination[Gammas][lag]) = Weights(parameters, lag);
        }
    }

    [MethodImpl(Hot.Loop)]
    internal override Dual Persistence(ReadOnlySpan<Dual> parameters, in Shock shock)
    {
        (Dual negative, Dual positive) = shock.HalfMoments(Power(parameters));
        Dual sum = Sum(parameters[Betas]);
        for (int lag = 0; lag < ArchOrder; lag++)
        {
            (Dual rise, Dual fall) = Weights(parameters, lag);
            sum += (rise * positive) + (fall * negative);
        }

        return double.IsFinite(positive.Value) ? sum : double.PositiveInfinity;
    }

    [MethodImpl(Hot.Loop)]
    internal override Dual StateAt(double variance, ReadOnlySpan<Dual> parameters) => Dual.Pow(Math.Sqrt(variance), Power(parameters));

    internal override NewsExpectation ExpectedNews(ReadOnlySpan<Dual> parameters, in Shock shock)
    {
        (Dual negative, Dual positive) = shock.HalfMoments(Power(parameters));
        return new(positive.Value, negative.Value);
    }

    internal override Roughness RoughnessAt(ReadOnlySpan<double> parameters) => parameters[^1] switch { < 1 => Roughness.Cusped, < 1.25 => Roughness.Kinked, _ => Roughness.Smooth };

    internal override void Start(in StartShape shape, Span<double> parameters)
    {
        shape.Spread(shape.Alpha, parameters[Alphas]);
        parameters[Gammas].Fill(0.7 * shape.Asymmetry);
        shape.Spread(shape.Beta, parameters[Betas]);
        parameters[^1] = shape.Power;
    }

    internal override void Embed(VarianceModel nested, Span<double> parameters, bool exact)
    {
        Span<double> alphas = parameters[Alphas], gammas = parameters[Gammas];
        for (int lag = 0; lag < ArchOrder; lag++)
        {
            if (nested is GjrModel)
            {
                double rise = Math.Sqrt(alphas[lag]), fall = Math.Sqrt(Math.Max(alphas[lag] + gammas[lag], 0));
                alphas[lag] = 0.25 * (rise + fall) * (rise + fall);
                gammas[lag] = rise + fall > 0 ? (fall - rise) / (rise + fall) : 0;
                parameters[^1] = 2;
            }

            gammas[lag] = exact ? gammas[lag] : Math.Clamp(gammas[lag], -MaxStartingGamma, MaxStartingGamma);
        }
    }

    private protected virtual Dual Power(ReadOnlySpan<Dual> parameters) => parameters[^1];

    /// <summary>The weights of |e|^delta after a rise and after a fall.</summary>
    [MethodImpl(Hot.Loop)]
    private (Dual Rise, Dual Fall) Weights(ReadOnlySpan<Dual> parameters, int lag)
    {
        Dual alpha = parameters[Alphas][lag], gamma = parameters[Gammas][lag], power = Power(parameters);
        return (alpha * Dual.Pow(1 - gamma, power), alpha * Dual.Pow(1 + gamma, power));
    }

    /// <summary>The state is h^(delta/2), the constant is delta, and the news is |e|^delta after a rise and after a fall.</summary>
    private readonly struct Recursion : IRecursion
    {
        public static bool HasConstant => true;

        public static bool StateIsVariance => false;

        [MethodImpl(Hot.Inline)]
        public static News NewsAt(in Point point)
        {
            // A zero residual is in neither mask, so its news and its slopes are 0 rather than NaN.
            Lanes log = Elementary.LogOfPositive(Vector512.Abs(point.Residual));
            Lanes power = Elementary.Exp(point.Constant * log);
            return new() { First = power & Vector512.GreaterThan(point.Residual, Lanes.Zero), Second = power & Vector512.LessThan(point.Residual, Lanes.Zero), Memo = log };
        }

        [MethodImpl(Hot.Inline)]
        public static Point Pull(in Point point, in News news, Lanes firstWeight, Lanes secondWeight)
        {
            Lanes weighted = Fma(firstWeight, news.First, secondWeight * news.Second);
            Lanes byResidual = Vector512.AndNot(point.Constant * weighted / point.Residual, Vector512.Equals(point.Residual, Lanes.Zero));
            return new() { Residual = byResidual, Constant = weighted * news.Memo };
        }

        [MethodImpl(Hot.Inline)]
        public static Lanes Variance(Lanes state, Lanes constant, out Lanes memo)
        {
            // The memo is ln h. A state that is not positive and finite must not come out as a variance that is.
            Lanes valid = Vector512.GreaterThan(state, All(Elementary.SmallestNormal)) & Vector512.LessThan(state, All(double.PositiveInfinity));
            memo = Elementary.LogOfPositive(state) * (All(2) / constant);
            return Select(valid, Elementary.Exp(memo), state);
        }

        [MethodImpl(Hot.Inline)]
        public static Lanes VarianceSlope(Lanes state, Lanes constant, Lanes variance, Lanes memo, out Lanes byConstant)
        {
            Lanes slope = variance / (constant * state);
            byConstant = -(slope * state) * memo;
            return slope + slope;
        }

        [MethodImpl(Hot.Inline)]
        public static Lanes StateOf(Lanes variance, Lanes constant) => Elementary.Exp(All(0.5) * constant * Elementary.Log(variance));
    }
}
