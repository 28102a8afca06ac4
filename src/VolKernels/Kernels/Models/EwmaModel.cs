using VolKernels.Distributions;

namespace VolKernels.Kernels;

/// <summary>The exponentially weighted moving average: IGARCH(1,1) without omega. Its one parameter is lambda.</summary>
internal sealed class EwmaModel() : GarchModel(1, 1, "ewma")
{
    internal override IEnumerable<ParameterDomain> Parameters => [new("lambda", ParameterDomain.OpenMargin, 1 - ParameterDomain.OpenMargin)];

    internal override IEnumerable<string> ConstraintNames => [];

    internal override bool HasOmega => false;

    internal override bool IsIntegrated => true;

    // A constant variance, at lambda = 1, is nearly always a local maximum.
    internal override bool IsMultimodal => true;

    internal override void Coefficients(ReadOnlySpan<Dual> parameters, in Shock shock, Span<Dual> destination)
    {
        destination[1] = 1 - parameters[0];
        destination[2] = parameters[0];
    }

    internal override Dual Persistence(ReadOnlySpan<Dual> parameters, in Shock shock) => 1;

    internal override void Constraints(ReadOnlySpan<Dual> parameters, in Shock shock, double maxPersistence, Span<Dual> destination)
    {
    }

    internal override void Start(in StartShape shape, Span<double> parameters) => parameters[0] = 1 - shape.Alpha;
}
