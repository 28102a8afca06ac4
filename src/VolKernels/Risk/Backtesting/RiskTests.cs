using VolKernels.Statistics;

namespace VolKernels.Risk;

/// <summary>
/// Tests of any value at risk. It is a positive loss at the tail probability <c>level</c>, one per return, and a breach is a
/// return strictly below its negative. Inputs must be finite and not empty; every statistic is then finite.
/// </summary>
public static class RiskTests
{
    /// <summary>The lags of the dynamic quantile test in Engle and Manganelli's paper.</summary>
    internal const int UsualLags = 4;

    /// <summary>The number of breaches.</summary>
    public static int CountBreaches(ReadOnlySpan<double> returns, ReadOnlySpan<double> valueAtRisk)
    {
        Require(returns, valueAtRisk);
        int count = 0;
        for (int t = 0; t < returns.Length; t++)
        {
            count += IsBreach(returns[t], valueAtRisk[t]) ? 1 : 0;
        }

        return count;
    }

    /// <summary>Kupiec's likelihood ratio test that breaches come at the rate <paramref name="level"/>, against χ²(1).</summary>
    public static TestResult Kupiec(ReadOnlySpan<double> returns, ReadOnlySpan<double> valueAtRisk, double level) =>
        Kupiec(CountBreaches(returns, valueAtRisk), returns.Length, level);

    /// <inheritdoc cref="Kupiec(ReadOnlySpan{double}, ReadOnlySpan{double}, double)"/>
    public static TestResult Kupiec(int breaches, int observations, double level)
    {
        RequireCounts(breaches, observations, level);
        return TestResult.ChiSquare(Deviance(breaches, observations, level), 1);
    }

    /// <summary>Christoffersen's test that a breach is as likely after a breach as after any other day, against χ²(1).</summary>
    public static TestResult Independence(ReadOnlySpan<double> returns, ReadOnlySpan<double> valueAtRisk)
    {
        int breaches = CountBreaches(returns, valueAtRisk), pairs = returns.Length - 1, repeats = 0;
        for (int t = 1; t < returns.Length; t++)
        {
            repeats += IsBreach(returns[t - 1], valueAtRisk[t - 1]) && IsBreach(returns[t], valueAtRisk[t]) ? 1 : 0;
        }

        int leading = breaches - (IsBreach(returns[^1], valueAtRisk[^1]) ? 1 : 0), following = breaches - (IsBreach(returns[0], valueAtRisk[0]) ? 1 : 0);
        double rate = (double)following / Math.Max(pairs, 1);
        return TestResult.ChiSquare(Deviance(repeats, leading, rate) + Deviance(following - repeats, pairs - leading, rate), 1);
    }

    /// <summary>Christoffersen's joint test of the rate and of independence: the sum of the two statistics, against χ²(2).</summary>
    public static TestResult ConditionalCoverage(ReadOnlySpan<double> returns, ReadOnlySpan<double> valueAtRisk, double level) =>
        TestResult.ChiSquare(Kupiec(returns, valueAtRisk, level).Statistic + Independence(returns, valueAtRisk).Statistic, 2);

    /// <summary>
    /// Engle and Manganelli's test that a constant, the last <paramref name="lags"/> breaches and the day's value at risk do not
    /// predict a breach. The degrees of freedom are the rank of those regressors: lags + 2, or fewer if some do not vary.
    /// </summary>
    public static TestResult DynamicQuantile(ReadOnlySpan<double> returns, ReadOnlySpan<double> valueAtRisk, double level, int lags = UsualLags)
    {
        Require(returns, valueAtRisk);
        Guard.Probability(level);
        Guard.InRange(lags, 0, Math.Min(returns.Length - 1, 250));
        double[] hits = new double[returns.Length];
        for (int t = 0; t < hits.Length; t++)
        {
            hits[t] = (IsBreach(returns[t], valueAtRisk[t]) ? 1 : 0) - level;
        }

        List<double[]> basis = [];
        Extend(basis, [.. Enumerable.Repeat(1.0, hits.Length - lags)]);
        Extend(basis, Spans.Rescaled(valueAtRisk[lags..]));
        for (int lag = 1; lag <= lags; lag++)
        {
            Extend(basis, hits[(lags - lag)..^lag]);
        }

        double explained = 0;
        foreach (double[] direction in basis)
        {
            double projection = Spans.Dot(direction, hits.AsSpan(lags));
            explained += projection * projection;
        }

        return TestResult.ChiSquare(explained / (level * (1 - level)), basis.Count);
    }

    /// <summary>
    /// McNeil and Frey's test that on the days of a breach the loss is on average no more than the expected shortfall: a t ratio
    /// against its upper tail. Fewer than two breaches are no evidence, and give a statistic of 0 and a p-value of 1.
    /// </summary>
    /// <param name="returns">The returns that came.</param>
    /// <param name="valueAtRisk">The value at risk of each.</param>
    /// <param name="expectedShortfall">The expected shortfall of each, as a positive loss.</param>
    /// <param name="volatilities">The forecast standard deviations, by which each excess is divided; without them it is taken as it is.</param>
    public static TestResult Shortfall(ReadOnlySpan<double> returns, ReadOnlySpan<double> valueAtRisk, ReadOnlySpan<double> expectedShortfall, ReadOnlySpan<double> volatilities = default)
    {
        double[] excesses = new double[CountBreaches(returns, valueAtRisk)];
        Guard.Length(expectedShortfall, returns.Length);
        Guard.Finite(expectedShortfall);
        Guard.Length(volatilities, volatilities.IsEmpty ? 0 : returns.Length);
        Spans.RequirePositive(volatilities);
        for (int t = 0, found = 0; t < returns.Length; t++)
        {
            if (expectedShortfall[t] < valueAtRisk[t])
            {
                throw Guard.Error(nameof(expectedShortfall), $"expectedShortfall[{t}] is {expectedShortfall[t]}, below the value at risk of {valueAtRisk[t]}. Both are positive losses.");
            }

            if (IsBreach(returns[t], valueAtRisk[t]))
            {
                excesses[found++] = (-returns[t] - expectedShortfall[t]) / (volatilities.IsEmpty ? 1 : volatilities[t]);
            }
        }

        if (excesses.Length < 2)
        {
            return new TestResult(0, 0, 1);
        }

        double ratio = MeanRatio.Of(excesses, 0);
        return new TestResult(ratio, excesses.Length - 1, TailProbability.StudentT(ratio, excesses.Length - 1));
    }

    [MethodImpl(Hot.Inline)]
    internal static bool IsBreach(double value, double valueAtRisk) => value < -valueAtRisk;

    internal static void Require(ReadOnlySpan<double> returns, ReadOnlySpan<double> valueAtRisk)
    {
        Spans.Require(returns, 1);
        Guard.Length(valueAtRisk, returns.Length);
        Guard.Finite(valueAtRisk);
    }

    internal static void RequireCounts(int breaches, int observations, double level)
    {
        Guard.InRange(observations, 1, int.MaxValue);
        Guard.InRange(breaches, 0, observations);
        Guard.Probability(level);
    }

    /// <summary>
    /// Twice the log of the binomial likelihood ratio of the observed rate to <paramref name="rate"/>. It is taken in logs, as the
    /// likelihoods underflow on long series, with 0 ln 0 = 0; only rounding could make it negative.
    /// </summary>
    private static double Deviance(int hits, int trials, double rate)
    {
        static double Term(double count, double expected) => count == 0 ? 0 : count * Elementary.Log(count / expected);
        return Math.Max(0, 2 * (Term(hits, trials * rate) + Term(trials - hits, trials * (1 - rate))));
    }

    /// <summary>Adds a column to an orthonormal basis, unless it lies within it. The second sweep removes what rounding left of the first.</summary>
    private static void Extend(List<double[]> basis, double[] column)
    {
        double before = Spans.Dot(column, column);
        foreach (double[] direction in basis.Concat(basis))
        {
            Spans.AddScaled(-Spans.Dot(direction, column), direction, column);
        }

        double after = Spans.Dot(column, column), scale = 1 / Math.Sqrt(after);
        if (after > 1e-20 * before)
        {
            basis.Add(Array.ConvertAll(column, value => value * scale));
        }
    }
}
