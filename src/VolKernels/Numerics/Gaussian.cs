namespace VolKernels.Numerics;

/// <summary>The standard normal law, one value at a time.</summary>
internal static class Gaussian
{
    public static double Density(double z) => Elementary.Exp(-0.5 * ((z * z) + Elementary.Ln2Pi));

    /// <summary>Φ(z), with a relative error of at most 2e-14 + 2e-16 z² down to the smallest normal number.</summary>
    public static double Cdf(double z)
    {
        double tail = 0.5 * GammaFunctions.IncompleteGamma(0.5, 0.5 * z * z).Upper;
        return z < 0 ? tail : 1 - tail;
    }

    /// <summary>Φ⁻¹(p), within 1e-14 · max(1, |z|) for p from 1e-300 up.</summary>
    public static double Quantile(double p)
    {
        if (!(p > 0 && p < 1) || p == 0.5)
        {
            return p == 0.5 ? 0 : p == 0 ? double.NegativeInfinity : p == 1 ? double.PositiveInfinity : double.NaN;
        }

        // Abramowitz and Stegun 26.2.22 is within 3e-3, and each Halley step cubes the error.
        double tail = Math.Min(p, 1 - p);
        double t = Math.Sqrt(-2 * Elementary.Log(tail));
        double z = ((2.30753 + (0.27061 * t)) / (1 + (t * (0.99229 + (0.04481 * t))))) - t;
        for (int step = 0; step < 4; step++)
        {
            double newton = (Cdf(z) - tail) / Density(z);
            z -= newton / (1 + (0.5 * z * newton));
        }

        return p < 0.5 ? z : -z;
    }
}
