using VolKernels.Kernels;

namespace VolKernels.Estimation;

/// <summary>The bounds, by parameter, and the other constraints, by number, that hold with equality. Bits, so that nothing allocates.</summary>
internal record struct ActiveSet
{
    public UInt128 AtLower;
    public UInt128 AtUpper;
    public UInt128 Constraints;

    /// <summary>Whether the mean's parameters rest on a cusp or a jump of the likelihood.</summary>
    public bool AtZeroResidual;

    [MethodImpl(Hot.Inline)]
    public static UInt128 Bit(int index) => UInt128.One << index;

    public readonly bool IsOnBound(int parameter) => ((AtLower | AtUpper) & Bit(parameter)) != 0;

    public readonly IReadOnlyList<string> Describe(ModelStructure model)
    {
        List<string> names = [];
        for (int i = 0; i < model.Count; i++)
        {
            if (IsOnBound(i))
            {
                names.Add($"{model.Names[i]} at its {((AtLower & Bit(i)) != 0 ? "lower" : "upper")} bound");
            }
        }

        UInt128 constraints = Constraints;
        names.AddRange(ModelConstraints.Names(model).Where((_, c) => (constraints & Bit(c)) != 0));
        if (AtZeroResidual)
        {
            names.Add("a residual at zero, where the likelihood is not smooth");
        }

        return [.. names.Distinct()];
    }
}
