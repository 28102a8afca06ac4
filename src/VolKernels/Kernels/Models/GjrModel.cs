using VolKernels.Distributions;

namespace VolKernels.Kernels;

/// <summary>The model of Glosten, Jagannathan and Runkle. Parameters: omega, alpha…, gamma…, beta….</summary>
internal sealed class GjrModel(int p, int q) : LeverageModel("gjr", p, q)
{
    internal override IEnumerable<ParameterDomain> Parameters =>
        [new("omega", 0), .. ParameterDomain.Lags("alpha", ArchOrder, 0), .. ParameterDomain.Lags("gamma", ArchOrder), .. ParameterDomain.Lags("beta", GarchOrder, 0)];

    internal override IEnumerable<string> ConstraintNames => [PersistenceCap, .. Enumerable.Range(1, ArchOrder).Select(lag => $"alpha{lag} + gamma{lag} = 0")];

    internal override IEnumerable<VarianceModel> Nested => [Garch(ArchOrder, GarchOrder)];

    internal override StateForm Form => StateForm.Power;

    internal override TResult Accept<TResult>(IRecursionVisitor<TResult> visitor) => visitor.Visit<Recursion>();

    internal override void Coefficients(ReadOnlySpan<Dual> parameters, in Shock shock, Span<Dual> destination) => parameters.CopyTo(destination);

    [MethodImpl(Hot.Loop)]
    internal override Dual Persistence(ReadOnlySpan<Dual> parameters, in Shock shock) =>
        Sum(parameters[Alphas]) + (Sum(parameters[Gammas]) * shock.DownsideVariance) + Sum(parameters[Betas]);

    [MethodImpl(Hot.Loop)]
    internal override void Constraints(ReadOnlySpan<Dual> parameters, in Shock shock, double maxPersistence, Span<Dual> destination)
    {
        base.Constraints(parameters, shock, maxPersistence, destination);
        for (int lag = 0; lag < ArchOrder; lag++)
        {
            destination[1 + lag] = -(parameters[Alphas][lag] + parameters[Gammas][lag]);
        }
    }

    internal override NewsExpectation ExpectedNews(ReadOnlySpan<Dual> parameters, in Shock shock) => new(1, shock.DownsideVariance.Value);

    internal override void Start(in StartShape shape, Span<double> parameters)
    {
        shape.Spread(shape.Alpha * (1 - shape.Asymmetry), parameters[Alphas]);
        shape.Spread(2 * shape.Alpha * shape.Asymmetry, parameters[Gammas]);
        shape.Spread(shape.Beta, parameters[Betas]);
    }

    /// <summary>The news is e², and e² again where e is negative.</summary>
    private readonly struct Recursion : IRecursion
    {
        [MethodImpl(Hot.Inline)]
        public static News NewsAt(in Point point)
        {
            Lanes square = point.Residual * point.Residual;
            return new() { First = square, Second = square & Vector512.LessThan(point.Residual, Lanes.Zero) };
        }

        [MethodImpl(Hot.Inline)]
        public static Point Pull(in Point point, in News news, Lanes firstWeight, Lanes secondWeight) =>
            new() { Residual = (firstWeight + (secondWeight & Vector512.LessThan(point.Residual, Lanes.Zero))) * (point.Residual + point.Residual) };
    }
}
