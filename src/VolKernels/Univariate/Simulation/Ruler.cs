using static VolKernels.Numerics.Simd;

namespace VolKernels.Simulation;

/// <summary>
/// The bins of a histogram that are even near the centre and grow in proportion in the tails. A value's bin is the
/// exponent and the first six bits of 1 + |value - centre| / scale, so finding it takes no logarithm.
/// </summary>
internal readonly record struct Ruler(double Center, double Scale)
{
    public const int Bins = 2 * Half;

    // Sixteen octaves each way. The outermost bins take all that lies beyond.
    private const int Half = 16 << Bits;
    private const int Bits = 6;
    private const ulong One = 1023UL << Bits;

    /// <summary>A ruler around the median of a pilot sample, which it overwrites, scaled by the median absolute deviation.</summary>
    public static Ruler Of(Span<double> pilot)
    {
        pilot.Sort();
        double center = double.IsFinite(pilot[pilot.Length / 2]) ? pilot[pilot.Length / 2] : 0;
        foreach (ref double value in pilot)
        {
            value = Math.Abs(value - center);
        }

        pilot.Sort();
        double scale = pilot[pilot.Length / 2] > 0 ? pilot[pilot.Length / 2] : pilot[^1] > 0 ? pilot[^1] : Math.Abs(center) / 64;
        return new(center, double.IsNormal(scale) ? scale : 1);
    }

    /// <summary>The bins of deviations from the centre. NaN goes to the last.</summary>
    [MethodImpl(Hot.Inline)]
    public static Vector512<ulong> BinsOf(Lanes deviations, Lanes inverseScale)
    {
        Lanes size = Min(Fma(Vector512.Abs(deviations), inverseScale, Lanes.One), All(65535));
        Vector512<ulong> outwards = (size.AsUInt64() >>> (52 - Bits)) - Vector512.Create(One);
        return Vector512.Create((ulong)Half) + (outwards ^ Vector512.LessThan(deviations, Lanes.Zero).AsUInt64());
    }

    /// <summary>The value below which <paramref name="rank"/> of the counted values lie.</summary>
    [MethodImpl(Hot.Loop)]
    public double Quantile(ReadOnlySpan<int> counts, double rank, double minimum, double maximum)
    {
        const int Stride = 16;
        int bin = 0, below = 0;
        for (int sum; bin < Bins - Stride && below + (sum = Total(counts[bin..])) < rank; bin += Stride)
        {
            below += sum;
        }

        for (; bin < Bins - 1 && below + counts[bin] < rank; bin++)
        {
            below += counts[bin];
        }

        double low = bin == 0 ? minimum : Math.Max(Edge(bin), minimum), high = bin == Bins - 1 ? maximum : Math.Min(Edge(bin + 1), maximum);
        return low <= high ? low + ((high - low) * (rank - below) / counts[bin]) : double.NaN;
    }

    [MethodImpl(Hot.Inline)]
    private static int Total(ReadOnlySpan<int> sixteen) => Vector256.Sum(Vector256.Create(sixteen) + Vector256.Create(sixteen[8..]));

    private double Edge(int bin) =>
        Center + (Math.Sign(bin - Half) * Scale * (BitConverter.UInt64BitsToDouble((One + (ulong)Math.Abs(bin - Half)) << (52 - Bits)) - 1));
}

/// <summary>The sum and the sum of squares of deviations from a ruler's centre, and the extremes of the values.</summary>
internal record struct Totals(double Sum, double Squares, double Minimum, double Maximum)
{
    public static Totals Empty => new(0, 0, double.PositiveInfinity, double.NegativeInfinity);

    public readonly Totals Plus(in Totals other) => new(Sum + other.Sum, Squares + other.Squares, Math.Min(Minimum, other.Minimum), Math.Max(Maximum, other.Maximum));
}
