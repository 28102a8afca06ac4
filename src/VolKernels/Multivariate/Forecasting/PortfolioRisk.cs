using VolKernels.Statistics;

namespace VolKernels.Multivariate;

/// <summary>
/// A portfolio's risk over one period, with losses positive. An asset's contribution is its weight times the derivative of
/// the figure by that weight, so the contributions add up to the figure; a hedge's is negative.
/// </summary>
public sealed class PortfolioRisk
{
    internal PortfolioRisk(double[] weights, double[] means, double[] covariances, Density density, double level)
    {
        (Level, Mean, Variance) = (level, Spans.Dot(weights, means), Spans.Dot(weights, covariances));
        (double quantile, double tailMean) = (density.Quantile(level), density.TailMean(level));
        (ValueAtRisk, ExpectedShortfall) = (-(Volatility * quantile) - Mean, -(Volatility * tailMean) - Mean);
        double[] shares = [.. weights.Select((weight, i) => Variance == 0 ? 0 : weight * covariances[i] / Volatility)];
        IReadOnlyList<double> Losses(double tail) => [.. shares.Select((share, i) => 0 - (share * tail) - (weights[i] * means[i]))];
        (VolatilityContributions, ValueAtRiskContributions, ExpectedShortfallContributions) = (shares.AsReadOnly(), Losses(quantile), Losses(tailMean));
    }

    /// <summary>The tail probability.</summary>
    public double Level { get; }

    /// <summary>The expected return.</summary>
    public double Mean { get; }

    /// <summary>The variance of the return.</summary>
    public double Variance { get; }

    /// <summary>The standard deviation of the return.</summary>
    public double Volatility => Math.Sqrt(Variance);

    /// <summary>The loss that is exceeded with probability <see cref="Level"/>.</summary>
    public double ValueAtRisk { get; }

    /// <summary>The mean loss beyond <see cref="ValueAtRisk"/>.</summary>
    public double ExpectedShortfall { get; }

    /// <summary>Each asset's contribution to <see cref="Volatility"/>.</summary>
    public IReadOnlyList<double> VolatilityContributions { get; }

    /// <summary>Each asset's contribution to <see cref="ValueAtRisk"/>.</summary>
    public IReadOnlyList<double> ValueAtRiskContributions { get; }

    /// <summary>Each asset's contribution to <see cref="ExpectedShortfall"/>.</summary>
    public IReadOnlyList<double> ExpectedShortfallContributions { get; }
}
