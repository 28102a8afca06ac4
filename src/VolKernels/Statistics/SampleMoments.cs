using static VolKernels.Numerics.Simd;
using static VolKernels.Statistics.Spans;

namespace VolKernels.Statistics;

/// <summary>The first four moments and the range of a sample.</summary>
public readonly struct SampleMoments
{
    /// <summary>The number of values.</summary>
    public int Count { get; private init; }

    /// <summary>The arithmetic mean.</summary>
    public double Mean { get; private init; }

    /// <summary>The variance, with divisor n - 1.</summary>
    public double Variance => StandardDeviation * StandardDeviation;

    /// <summary>The square root of <see cref="Variance"/>.</summary>
    public double StandardDeviation { get; private init; }

    /// <summary>m₃ / m₂^1.5, from central moments with divisor n. NaN for a constant sample.</summary>
    public double Skewness { get; private init; }

    /// <summary>m₄ / m₂², which is 3 for the normal law. NaN for a constant sample.</summary>
    public double Kurtosis { get; private init; }

    /// <summary>The smallest value.</summary>
    public double Minimum { get; private init; }

    /// <summary>The largest value.</summary>
    public double Maximum { get; private init; }

    /// <summary>The moments of two or more finite values, from deviations about the mean. It allocates nothing.</summary>
    [MethodImpl(Hot.Loop)]
    public static SampleMoments Of(ReadOnlySpan<double> values)
    {
        Require(values, 2);
        int n = values.Length;
        double mean = Spans.Mean(values);
        double scale = UnitScale(values);
        Lanes low = Rest(values, n & -Width, values[0]);
        Lanes high = low;
        Lanes d = (Rest(values, n & -Width, mean) - All(mean)) * All(scale);
        Lanes second = d * d;
        Lanes third = second * d;
        Lanes fourth = second * second;
        for (int i = 0; i <= n - Width; i += Width)
        {
            Lanes x = At(values, i);
            low = Min(x, low);
            high = Max(x, high);
            d = (x - All(mean)) * All(scale);
            Lanes square = d * d;
            second += square;
            third = Fma(square, d, third);
            fourth = Fma(square, square, fourth);
        }

        double minimum = low[0];
        double maximum = high[0];
        for (int lane = 1; lane < Width; lane++)
        {
            minimum = Math.Min(minimum, low[lane]);
            maximum = Math.Max(maximum, high[lane]);
        }

        double m2 = Sum(second) / n;
        return new()
        {
            Count = n,
            Mean = mean,
            StandardDeviation = Math.Sqrt(Sum(second) / (n - 1)) / scale,
            Skewness = Sum(third) / n / (m2 * Math.Sqrt(m2)),
            Kurtosis = Sum(fourth) / n / (m2 * m2),
            Minimum = minimum,
            Maximum = maximum,
        };
    }
}
