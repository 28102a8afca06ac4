using VolKernels.Distributions;

namespace VolKernels.Kernels;

/// <summary>GARCH(p,q). Parameters: omega, alpha…, beta….</summary>
internal class GarchModel(int p, int q, string name = "garch") : VarianceModel(name, p, q)
{
    internal override IEnumerable<ParameterDomain> Parameters =>
        [new("omega", 0), .. ParameterDomain.Lags("alpha", ArchOrder, 0), .. ParameterDomain.Lags("beta", GarchOrder, 0)];

    internal override IEnumerable<Term> StateTerms => [.. Term.Lags(Channel.FirstNews, ArchOrder), .. Term.Lags(Channel.State, GarchOrder)];

    internal override StateForm Form => StateForm.Power;

    internal override TResult Accept<TResult>(IRecursionVisitor<TResult> visitor) => visitor.Visit<Recursion>();

    internal override void Coefficients(ReadOnlySpan<Dual> parameters, in Shock shock, Span<Dual> destination) => parameters.CopyTo(destination);

    [MethodImpl(Hot.Loop)]
    internal override Dual Persistence(ReadOnlySpan<Dual> parameters, in Shock shock) => Sum(parameters[1..]);

    internal override NewsExpectation ExpectedNews(ReadOnlySpan<Dual> parameters, in Shock shock) => new(1);

    internal override void Start(in StartShape shape, Span<double> parameters)
    {
        shape.Spread(shape.Alpha, parameters.Slice(1, ArchOrder));
        shape.Spread(shape.Beta, parameters[(1 + ArchOrder)..]);
    }

    /// <summary>The news is e².</summary>
    internal readonly struct Recursion : IRecursion
    {
        public static bool HasSecondNews => false;

        [MethodImpl(Hot.Inline)]
        public static News NewsAt(in Point point) => new() { First = point.Residual * point.Residual };

        [MethodImpl(Hot.Inline)]
        public static Point Pull(in Point point, in News news, Lanes firstWeight, Lanes secondWeight) =>
            new() { Residual = firstWeight * (point.Residual + point.Residual) };
    }
}
