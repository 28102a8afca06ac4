namespace VolKernels.Distributions;

/// <summary>The coefficients of a log density and their derivatives by nu and xi, for each lane.</summary>
internal struct DensityConstants
{
    public Coefficient Constant;
    public Coefficient A;
    public Coefficient B;
    public Coefficient Scale;
    public Coefficient Shift;
    public Lanes Xi;

    /// <summary>Sets the lanes of the mask <paramref name="lanes"/>.</summary>
    [MethodImpl(Hot.Loop)]
    public void Set(Distribution distribution, double nu, double xi, Lanes lanes)
    {
        var shock = new Shock(distribution, Dual.Variable(nu, 0), Dual.Variable(xi, 1));
        LawCoefficients law = distribution.Law.Coefficients(shock.Nu);
        A.Set(law.A, lanes);
        B.Set(law.B, lanes);
        if (!distribution.IsSkewed)
        {
            Constant.Set(law.Constant, lanes);
            return;
        }

        Skew skew = shock.Skew;
        Constant.Set(law.Constant + Dual.Log(skew.Weight * skew.Scale), lanes);
        Scale.Set(skew.Scale, lanes);
        Shift.Set(skew.Shift, lanes);
        Xi = Simd.Select(lanes, Simd.All(xi), Xi);
    }

    internal struct Coefficient
    {
        public Lanes Value;
        public Lanes ByNu;
        public Lanes ByXi;

        [MethodImpl(Hot.Loop)]
        public void Set(in Dual source, Lanes lanes)
        {
            Value = Simd.Select(lanes, Simd.All(source.Value), Value);
            ByNu = Simd.Select(lanes, Simd.All(source.Tangent[0]), ByNu);
            ByXi = Simd.Select(lanes, Simd.All(source.Tangent[1]), ByXi);
        }
    }
}
