using VolKernels.Distributions;

namespace VolKernels.Kernels;

/// <summary>GARCH(p,q) whose alphas and betas add up to 1.</summary>
internal sealed class IgarchModel : GarchModel
{
    public IgarchModel(int p, int q)
        : base(p, q, "igarch") => Guard.InRange(q, 1, MaxOrder, "garchOrder");

    internal override IEnumerable<string> ConstraintNames => [];

    internal override bool IsIntegrated => true;

    internal override double OmegaFloor => 0;

    internal override Dual Persistence(ReadOnlySpan<Dual> parameters, in Shock shock) => 1;

    internal override void Constraints(ReadOnlySpan<Dual> parameters, in Shock shock, double maxPersistence, Span<Dual> destination)
    {
    }

    internal override void Start(in StartShape shape, Span<double> parameters) => base.Start(shape with { Beta = 1 - shape.Alpha }, parameters);

    /// <summary>The last beta; if that is fixed, the last coefficient that is not.</summary>
    internal override int ImpliedParameter(ReadOnlySpan<bool> isFixed) => isFixed.LastIndexOf(false) is > 0 and int last ? last : isFixed.Length - 1;

    internal override Dual ImpliedValue(ReadOnlySpan<Dual> parameters) => 1 - Sum(parameters[1..]);
}
