using static VolKernels.Numerics.Simd;

namespace VolKernels.Multivariate;

/// <summary>The multivariate normal or unit-variance t, as a function of the squared Mahalanobis distance m.</summary>
internal readonly struct JointLaw
{
    private readonly double _constant;
    private readonly double _constantByNu;
    private readonly double _inverseScale;
    private readonly double _power;

    public JointLaw(bool isStudent, double nu, int dimension)
    {
        IsStudent = isStudent;
        _constant = -0.5 * dimension * Elementary.Log(Math.PI * (isStudent ? nu - 2 : 2));
        if (isStudent)
        {
            (_inverseScale, _power) = (1 / (nu - 2), 0.5 * (nu + dimension));
            _constant += GammaFunctions.LogGamma(_power) - GammaFunctions.LogGamma(0.5 * nu);
            _constantByNu = 0.5 * (GammaFunctions.Digamma(_power) - GammaFunctions.Digamma(0.5 * nu) - (dimension * _inverseScale));
        }
    }

    public bool IsStudent { get; }

    /// <summary>The log density without its determinant. <paramref name="weight"/> is -2 times its derivative by m.</summary>
    [MethodImpl(Hot.Inline)]
    public Lanes LogDensity(Lanes distance, out Lanes weight, out Lanes byNu)
    {
        if (!IsStudent)
        {
            (weight, byNu) = (Lanes.One, Lanes.Zero);
            return Fma(All(-0.5), distance, All(_constant));
        }

        Lanes ratio = distance * All(_inverseScale), log = Elementary.LogOfPositive(Lanes.One + ratio);
        weight = All(2 * _power * _inverseScale) / (Lanes.One + ratio);
        byNu = Fma(All(0.5), Fma(weight, ratio, -log), All(_constantByNu));

        // 0 · m keeps a NaN or an infinity, which this logarithm would lose.
        return Fma(Lanes.Zero, distance, Fma(All(-_power), log, All(_constant)));
    }
}
