using static VolKernels.Numerics.Simd;

namespace VolKernels.Numerics;

/// <summary>
/// R(z) = Φ(-z) / φ(z), the normal tail without its exponential factor, as one rational function with no branch.
/// The coefficients are a least-squares fit of the relative error on [-0.75, ∞), where that error is below 1e-17.
/// </summary>
internal static class MillsRatio
{
    /// <summary>The smallest argument. The largest is 1e12, beyond which a product of the polynomials overflows.</summary>
    public const double Lowest = -0.75;

    // Highest power first. All are positive, so nothing cancels for z ≥ 0.
    private static ReadOnlySpan<double> Numerator =>
    [
        7.421809541838278e-08, 2.737051699420029e-06, 4.9179981310667895e-05, 0.0005642947663196897, 0.0045728532258878865,
        0.027404380910641877, 0.1237866566077114, 0.42164938259110746, 1.0639376370565168, 1.903480735353748,
        2.192909062309811, 1.2533141373155003,
    ];

    private static ReadOnlySpan<double> Denominator =>
    [
        7.421809541838278e-08, 2.7370516994200282e-06, 4.925419940608695e-05, 0.0005670318180189537, 0.004621884771025792,
        0.027963201572314734, 0.1282618921088086, 0.44795254265245227, 1.179064938844985, 2.2757609487328727,
        3.0514269309624997, 2.5475728448645523, 1.0,
    ];

    /// <summary>R(z), within 1e-15 relative for z ≥ 0 and 3e-15 below.</summary>
    [MethodImpl(Hot.Inline)]
    public static double Of(double z)
    {
        double p = 0;
        double q = Denominator[0];
        for (int i = 0; i < Numerator.Length; i++)
        {
            p = Math.FusedMultiplyAdd(p, z, Numerator[i]);
            q = Math.FusedMultiplyAdd(q, z, Denominator[i + 1]);
        }

        return p / q;
    }

    /// <summary>
    /// R(z) - R(z + width) within 2e-14 relative, however small the width: Horner's rule carries each polynomial's
    /// divided difference along with its value, so the two ratios are never subtracted. Also gives R(z).
    /// </summary>
    [MethodImpl(Hot.Inline)]
    public static Lanes Drop(Lanes z, Lanes width, out Lanes ratio)
    {
        Lanes end = z + width;
        Lanes p = Lanes.Zero;
        Lanes q = All(Denominator[0]);
        Lanes pSlope = Lanes.Zero;
        Lanes qSlope = Lanes.Zero;
        for (int i = 0; i < Numerator.Length; i++)
        {
            pSlope = Fma(pSlope, end, p);
            qSlope = Fma(qSlope, end, q);
            p = Fma(p, z, All(Numerator[i]));
            q = Fma(q, z, All(Denominator[i + 1]));
        }

        ratio = p / q;
        return width * (Fma(ratio, qSlope, -pSlope) / Fma(width, qSlope, q));
    }
}
