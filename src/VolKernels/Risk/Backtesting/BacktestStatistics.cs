using VolKernels.Statistics;

namespace VolKernels.Risk;

/// <summary>Every test of <see cref="RiskTests"/> on one record of returns and risk figures.</summary>
public sealed class BacktestStatistics
{
    private BacktestStatistics(ReadOnlySpan<double> returns, ReadOnlySpan<double> valueAtRisk, double level, ReadOnlySpan<double> expectedShortfall, ReadOnlySpan<double> volatilities)
    {
        (Observations, Breaches) = (returns.Length, RiskTests.CountBreaches(returns, valueAtRisk));
        Kupiec = RiskTests.Kupiec(Breaches, Observations, level);
        ExpectedBreaches = Observations * level;
        Independence = RiskTests.Independence(returns, valueAtRisk);
        ConditionalCoverage = RiskTests.ConditionalCoverage(returns, valueAtRisk, level);
        DynamicQuantile = RiskTests.DynamicQuantile(returns, valueAtRisk, level, Math.Min(RiskTests.UsualLags, Observations - 1));
        TrafficLight = TrafficLight.Of(Breaches, Observations, level);
        int latest = Math.Min(TrafficLight.BaselDays, Observations);
        LatestTrafficLight = TrafficLight.Of(RiskTests.CountBreaches(returns[^latest..], valueAtRisk[^latest..]), latest, level);
        double[] losses = new double[Observations];
        ForecastLoss.Quantile(returns, valueAtRisk, level, losses);
        QuantileLoss = Spans.Mean(losses);
        if (!expectedShortfall.IsEmpty)
        {
            Shortfall = RiskTests.Shortfall(returns, valueAtRisk, expectedShortfall, volatilities);
            double lost = 0, expected = 0;
            for (int t = 0; t < returns.Length; t++)
            {
                (lost, expected) = RiskTests.IsBreach(returns[t], valueAtRisk[t]) ? (lost - returns[t], expected + expectedShortfall[t]) : (lost, expected);
            }

            ShortfallRatio = expected > 0 ? lost / expected : null;
        }
    }

    /// <summary>The days tested.</summary>
    public int Observations { get; }

    /// <summary>The days on which the loss exceeded the value at risk.</summary>
    public int Breaches { get; }

    /// <summary>The days times the level.</summary>
    public double ExpectedBreaches { get; }

    /// <summary>Whether breaches come at the right rate.</summary>
    public TestResult Kupiec { get; }

    /// <summary>Whether a breach makes another the next day more or less likely.</summary>
    public TestResult Independence { get; }

    /// <summary>The rate and independence together.</summary>
    public TestResult ConditionalCoverage { get; }

    /// <summary>Whether the last four days' breaches or the value at risk itself predict a breach.</summary>
    public TestResult DynamicQuantile { get; }

    /// <summary>Whether the losses on the days of a breach exceed the expected shortfall; null if none was given.</summary>
    public TestResult? Shortfall { get; }

    /// <summary>The sum of those losses over the sum of their expected shortfalls, ideally 1; null without a breach or a shortfall.</summary>
    public double? ShortfallRatio { get; }

    /// <summary>The Basel zone of the whole record.</summary>
    public TrafficLight TrafficLight { get; }

    /// <summary>The Basel zone of the last 250 days, or of all if there are fewer.</summary>
    public TrafficLight LatestTrafficLight { get; }

    /// <summary>The mean of <see cref="ForecastLoss.Quantile"/>.</summary>
    public double QuantileLoss { get; }

    /// <summary>Tests risk figures from any source.</summary>
    /// <param name="returns">The returns or profits that came, oldest first.</param>
    /// <param name="valueAtRisk">The forecast for each, as a positive loss.</param>
    /// <param name="level">Its tail probability, such as 0.01.</param>
    /// <param name="expectedShortfall">The expected shortfall at the same level, if there is one.</param>
    /// <param name="volatilities">The forecast standard deviations, which sharpen the shortfall test.</param>
    public static BacktestStatistics Of(
        ReadOnlySpan<double> returns, ReadOnlySpan<double> valueAtRisk, double level, ReadOnlySpan<double> expectedShortfall = default, ReadOnlySpan<double> volatilities = default) =>
        new(returns, valueAtRisk, level, expectedShortfall, volatilities);
}
