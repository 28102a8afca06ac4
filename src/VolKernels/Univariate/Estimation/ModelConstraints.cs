using VolKernels.Kernels;

namespace VolKernels.Estimation;

/// <summary>A model's constraints beyond its bounds: the variance model's, then a stationary AR part, then an invertible MA part.</summary>
internal static class ModelConstraints
{
    public static IEnumerable<string> Names(ModelStructure model) => model.Variance.ConstraintNames
        .Concat(Enumerable.Repeat("an AR root on the unit circle", model.Mean.ArOrder))
        .Concat(Enumerable.Repeat("an MA root on the unit circle", model.Mean.MaOrder));

    /// <summary>Writes one value for each of <see cref="Names"/>, at most 0 where the constraint holds.</summary>
    [MethodImpl(Hot.Loop)]
    public static void Evaluate(ModelStructure model, ReadOnlySpan<Dual> parameters, double maxPersistence, Span<Dual> destination)
    {
        MeanModel mean = model.Mean;
        Span<Dual> roots = destination[^(mean.ArOrder + mean.MaOrder)..];
        model.Variance.Constraints(parameters[model.VarianceRange], model.ShockAt(parameters), maxPersistence, destination[..^roots.Length]);
        if (!roots.IsEmpty)
        {
            LagPolynomial.Constraints(parameters[mean.ArOffset..mean.MaOffset], 1, 1 - ParameterDomain.OpenMargin, roots);
            LagPolynomial.Constraints(parameters[mean.MaOffset..mean.RegressorOffset], -1, 1 - ParameterDomain.OpenMargin, roots[mean.ArOrder..]);
        }
    }
}
