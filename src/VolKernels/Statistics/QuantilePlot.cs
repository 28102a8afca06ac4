namespace VolKernels.Statistics;

/// <summary>The points of a QQ plot, in rising order. They lie near the diagonal when the sample follows the law.</summary>
public sealed class QuantilePlot
{
    private QuantilePlot(double[] theoretical, double[] sample) => (Theoretical, Sample) = (theoretical, sample);

    /// <summary>The law's quantiles at (i - ½) / n.</summary>
    public IReadOnlyList<double> Theoretical { get; }

    /// <summary>The sorted values.</summary>
    public IReadOnlyList<double> Sample { get; }

    /// <summary>Pairs each value with a quantile of the law that it should follow.</summary>
    /// <param name="values">The sample, which is not standardized here.</param>
    /// <param name="quantile">The law's quantile function; the standard normal's by default.</param>
    public static QuantilePlot Of(ReadOnlySpan<double> values, Func<double, double>? quantile = null)
    {
        Spans.Require(values, 1);
        quantile ??= Gaussian.Quantile;
        double[] sample = values.ToArray();
        Array.Sort(sample);
        return new([.. sample.Select((_, i) => quantile((i + 0.5) / sample.Length))], sample);
    }
}
