using VolKernels.Kernels;

namespace VolKernels;

// What the moments of a model follow from. A model that declares no form still has a persistence, a steady state and a news impact curve.
public abstract partial class VarianceModel
{
    /// <summary>The class of recursions that this one belongs to.</summary>
    internal virtual StateForm Form => StateForm.Other;

    /// <summary>The power of the conditional standard deviation that the state of a <see cref="StateForm.Power"/> model is.</summary>
    internal virtual double StatePower(ReadOnlySpan<double> parameters) => 2;
}
