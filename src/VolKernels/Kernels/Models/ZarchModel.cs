using static VolKernels.Numerics.Simd;

namespace VolKernels.Kernels;

/// <summary>Zakoian's threshold model: APARCH at delta = 1, where the recursion needs no logarithm.</summary>
internal sealed class ZarchModel(int p, int q) : AparchModel(p, q, "zarch")
{
    internal override IEnumerable<ParameterDomain> Parameters => [.. base.Parameters.SkipLast(1), new("delta", 1, 1)];

    internal override IEnumerable<VarianceModel> Nested => [];

    internal override TResult Accept<TResult>(IRecursionVisitor<TResult> visitor) => visitor.Visit<Recursion>();

    internal override void Start(in StartShape shape, Span<double> parameters) => base.Start(shape with { Power = 1 }, parameters);

    private protected override Dual Power(ReadOnlySpan<Dual> parameters) => 1;

    /// <summary>The state is √h, and the news is |e| after a rise and after a fall.</summary>
    private readonly struct Recursion : IRecursion
    {
        public static bool StateIsVariance => false;

        [MethodImpl(Hot.Inline)]
        public static News NewsAt(in Point point) => new() { First = Max(point.Residual, Lanes.Zero), Second = Max(-point.Residual, Lanes.Zero) };

        [MethodImpl(Hot.Inline)]
        public static Point Pull(in Point point, in News news, Lanes firstWeight, Lanes secondWeight) =>
            new() { Residual = Select(Vector512.LessThan(point.Residual, Lanes.Zero), -secondWeight, firstWeight) };

        [MethodImpl(Hot.Inline)]
        public static Lanes Variance(Lanes state, Lanes constant, out Lanes memo)
        {
            memo = Lanes.Zero;
            return state * Vector512.Abs(state);
        }

        [MethodImpl(Hot.Inline)]
        public static Lanes VarianceSlope(Lanes state, Lanes constant, Lanes variance, Lanes memo, out Lanes byConstant)
        {
            byConstant = Lanes.Zero;
            return state + state;
        }

        [MethodImpl(Hot.Inline)]
        public static Lanes StateOf(Lanes variance, Lanes constant) => Vector512.Sqrt(variance);
    }
}
