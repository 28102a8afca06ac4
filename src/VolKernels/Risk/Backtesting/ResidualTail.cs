using static VolKernels.Numerics.Simd;

namespace VolKernels.Risk;

/// <summary>The quantile of the standardized residuals at a tail probability, and their mean below it.</summary>
internal sealed class ResidualTail(double level, int maxLength)
{
    private readonly double[] _lowest = new double[maxLength + Width];
    private Density _density;

    // Only the residuals below this are sorted. It is a guess from the last window, and has no effect on the result.
    private double _cut = double.PositiveInfinity;

    public double Quantile { get; private set; }

    public double Mean { get; private set; }

    public void Set(Density density)
    {
        if (density != _density)
        {
            (_density, Quantile, Mean) = (density, density.Quantile(level), density.TailMean(level));
        }
    }

    /// <summary>The empirical law of <paramref name="count"/> residuals, in any order and padded with +∞.</summary>
    [MethodImpl(Hot.Loop)]
    public void Set(ReadOnlySpan<Lanes> residuals, int count)
    {
        // The slack keeps 100 × 0.07, which rounds to just above 7, at rank 7.
        double mass = count * level;
        int rank = (int)Math.Ceiling(mass * (1 - 1e-12));
        Span<double> lowest = Below(residuals, _cut);
        lowest = lowest.Length >= rank ? lowest : Below(residuals, double.PositiveInfinity);
        lowest.Sort();

        // Summing distances below the quantile keeps the mean from rounding to above it.
        double quantile = lowest[rank - 1], excess = 0;
        foreach (double residual in lowest[..(rank - 1)])
        {
            excess += residual - quantile;
        }

        (Quantile, Mean, _cut) = (quantile, quantile + (excess / mass), quantile + 0.25);
    }

    [MethodImpl(Hot.Loop)]
    private Span<double> Below(ReadOnlySpan<Lanes> residuals, double cut)
    {
        int found = 0;
        foreach (ref readonly Lanes row in residuals)
        {
            for (ulong lanes = Vector512.LessThan(row, All(cut)).ExtractMostSignificantBits(); lanes != 0; lanes &= lanes - 1)
            {
                _lowest[found++] = Element(ref Unsafe.AsRef(in row), (int)ulong.TrailingZeroCount(lanes));
            }
        }

        return _lowest.AsSpan(0, found);
    }
}
