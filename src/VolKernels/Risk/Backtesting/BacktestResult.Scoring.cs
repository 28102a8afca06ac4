using VolKernels.Statistics;

namespace VolKernels.Risk;

public sealed partial class BacktestResult
{
    /// <summary>The mean losses of the variance forecasts.</summary>
    /// <param name="realized">
    /// A realized variance for every return, those of the first window too, in the square of their unit, with NaN where there
    /// is none. Without it, the yardstick is the square of each return less its forecast mean.
    /// </param>
    /// <exception cref="InvalidOperationException">No day has a forecast.</exception>
    public VarianceScore Score(ReadOnlySpan<double> realized = default)
    {
        double[] yardstick = Yardstick(realized);
        int[] days = ScoredDays(yardstick, _record.Variances);
        return new(days.Length, Spans.Mean(Losses(ForecastLoss.Qlike, Variances, yardstick, days)), Spans.Mean(Losses(ForecastLoss.SquaredError, Variances, yardstick, days)));
    }

    /// <summary>Tests whether this backtest and another of the same returns and window forecast equally well, on the days that both cover.</summary>
    /// <param name="rival">The other backtest.</param>
    /// <param name="realized">As for <see cref="Score"/>.</param>
    /// <exception cref="InvalidOperationException">One of them has no forecast.</exception>
    public BacktestComparison Compare(BacktestResult rival, ReadOnlySpan<double> realized = default)
    {
        ArgumentNullException.ThrowIfNull(rival);
        int[] shared = [.. ForecastDays().Intersect(rival.ForecastDays())];
        if (rival.Window != Window || !rival.Returns.SequenceEqual(Returns))
        {
            throw Guard.Error(nameof(rival), $"The rival forecasts other days; both backtests need the same returns and the same first window.");
        }

        BacktestComparison comparison = Compare(rival.Variances, Yardstick(realized), rival.Yardstick(realized));
        return rival.Level != Level ? comparison : new(comparison.Qlike, comparison.Mse, LossComparison.Of(QuantileLosses(shared), rival.QuantileLosses(shared)));
    }

    /// <summary>Tests this backtest against any other variance forecasts, such as those of <see cref="Backtest.HarForecasts"/>.</summary>
    /// <param name="rivalVariances">One per day. A day on which it is NaN or not positive is left out.</param>
    /// <param name="realized">As for <see cref="Score"/>.</param>
    /// <exception cref="InvalidOperationException">No day has a forecast.</exception>
    public BacktestComparison Compare(ReadOnlySpan<double> rivalVariances, ReadOnlySpan<double> realized = default)
    {
        double[] yardstick = Yardstick(realized);
        Guard.Length(rivalVariances, Days);
        return Compare(rivalVariances, yardstick, yardstick);
    }

    private static double[] Losses(Action<ReadOnlySpan<double>, ReadOnlySpan<double>, Span<double>> loss, ReadOnlySpan<double> variances, double[] yardstick, int[] days)
    {
        double[] losses = new double[days.Length];
        loss(Pick(variances, days), Pick(yardstick, days), losses);
        return losses;
    }

    private BacktestComparison Compare(ReadOnlySpan<double> rivalVariances, double[] yardstick, double[] rivalYardstick)
    {
        int[] days = ScoredDays(yardstick, rivalVariances.ToArray());
        return new(
            LossComparison.Of(Losses(ForecastLoss.Qlike, Variances, yardstick, days), Losses(ForecastLoss.Qlike, rivalVariances, rivalYardstick, days)),
            LossComparison.Of(Losses(ForecastLoss.SquaredError, Variances, yardstick, days), Losses(ForecastLoss.SquaredError, rivalVariances, rivalYardstick, days)),
            null);
    }

    private int[] ScoredDays(double[] realized, double[] rivalVariances) =>
        Array.FindAll(ForecastDays(), day => !double.IsNaN(realized[day]) && rivalVariances[day] > 0) is { Length: > 0 } days
            ? days
            : throw Guard.Error(nameof(realized), $"No day has both a forecast and a value to score it against.");

    private double[] QuantileLosses(int[] days)
    {
        double[] losses = new double[days.Length];
        ForecastLoss.Quantile(Pick(Returns, days), Pick(ValueAtRisk, days), Level, losses);
        return losses;
    }

    private double[] Yardstick(ReadOnlySpan<double> realized)
    {
        if (realized.IsEmpty || FailureReason is not null)
        {
            return [.. _record.Returns.Zip(_record.Means, (value, mean) => (value - mean) * (value - mean))];
        }

        Guard.Length(realized, Window + Days);
        RollingHar.RequireMeasures(realized, allowZero: true);
        return realized[Window..].ToArray();
    }
}
