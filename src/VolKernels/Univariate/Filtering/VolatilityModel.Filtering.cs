using VolKernels.Kernels;

namespace VolKernels;

public sealed partial class VolatilityModel
{
    internal Stepper Stepper => field ??= Stepper.Create(Structure);

    internal Density DensityAt(ReadOnlySpan<double> parameters) => Distribution.With(parameters[Structure.ShapeOffset..]);
}
