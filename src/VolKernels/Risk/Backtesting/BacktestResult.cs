using System.Runtime.InteropServices;

namespace VolKernels.Risk;

/// <summary>
/// The forecasts of a rolling backtest. Day 0 is the first return after the first window, and every span has one value per
/// day. It is immutable, and any number of threads may read it.
/// </summary>
public sealed partial class BacktestResult
{
    private readonly BacktestRecord _record;
    private BacktestStatistics? _statistics;

    internal BacktestResult(VolatilityModel model, BacktestOptions options, BacktestRecord record, string? failureReason) =>
        (Model, Window, Level, _record, FailureReason) = (model, options.Window, options.Level, record, failureReason);

    /// <summary>The model that made the forecasts.</summary>
    public VolatilityModel Model { get; }

    /// <summary>The length of the first window, which is the index of day 0 among the returns.</summary>
    public int Window { get; }

    /// <summary>The tail probability of <see cref="ValueAtRisk"/> and <see cref="ExpectedShortfall"/>.</summary>
    public double Level { get; }

    /// <summary>Why there is no forecast at all; otherwise null.</summary>
    public string? FailureReason { get; }

    /// <summary>The number of days, with any that are <see cref="BacktestDayStatus.Missing"/>.</summary>
    public int Days => _record.Returns.Length;

    /// <summary>The return that came.</summary>
    public ReadOnlySpan<double> Returns => _record.Returns;

    /// <summary>The forecast of its mean.</summary>
    public ReadOnlySpan<double> Means => _record.Means;

    /// <summary>The forecast of its variance.</summary>
    public ReadOnlySpan<double> Variances => _record.Variances;

    /// <summary>The loss that it was to exceed with probability <see cref="Level"/>, as a positive number.</summary>
    public ReadOnlySpan<double> ValueAtRisk => _record.ValueAtRisk;

    /// <summary>The mean loss that was expected beyond the value at risk.</summary>
    public ReadOnlySpan<double> ExpectedShortfall => _record.ExpectedShortfall;

    /// <summary>How each forecast was made.</summary>
    public ReadOnlySpan<BacktestDayStatus> Statuses => _record.Statuses;

    /// <summary>The number of fits that were tried.</summary>
    public int Refits => _record.Refits;

    /// <summary>The number of them that ended on a constraint, which is a valid result.</summary>
    public int BoundaryRefits => _record.BoundaryRefits;

    /// <summary>The number of them for which a full search was called.</summary>
    public int Searches => _record.Searches;

    /// <summary>The fits that failed, each with its reason.</summary>
    public IReadOnlyList<BacktestNotice> Failures => _record.Failures.AsReadOnly();

    /// <summary>The reservations about fits that did not fail, and the days on which a runaway recursion forced a refit.</summary>
    public IReadOnlyList<BacktestNotice> Warnings => _record.Warnings.AsReadOnly();

    /// <summary>The tests of the value at risk and the expected shortfall, over the days that have a forecast.</summary>
    /// <exception cref="InvalidOperationException">No day has one: see <see cref="FailureReason"/>.</exception>
    public BacktestStatistics Statistics => _statistics ??= Test();

    /// <summary>Whether the day's loss exceeded its value at risk. False on a day without a forecast.</summary>
    public bool IsBreach(int day) => RiskTests.IsBreach(Returns[day], ValueAtRisk[day]);

    /// <summary>The parameters of the last good fit up to a day; NaN before the first.</summary>
    public ParameterSet ParametersOn(int day) => new(Model.ParameterNames, FitOn(day)[..^1]);

    /// <summary>The log-likelihood of that fit on its own window; NaN before the first.</summary>
    public double LogLikelihoodOn(int day) => FitOn(day)[^1];

    private static double[] Pick(ReadOnlySpan<double> values, int[] days)
    {
        double[] picked = new double[days.Length];
        for (int i = 0; i < days.Length; i++)
        {
            picked[i] = values[days[i]];
        }

        return picked;
    }

    private ReadOnlySpan<double> FitOn(int day)
    {
        Guard.InRange(day, 0, Days - 1);
        int found = _record.FitDays.BinarySearch(day), row = found >= 0 ? found : ~found - 1, size = Model.ParameterCount + 1;
        return row < 0 ? Enumerable.Repeat(double.NaN, size).ToArray() : CollectionsMarshal.AsSpan(_record.Fits).Slice(row * size, size);
    }

    private int[] ForecastDays() => FailureReason is null
        ? [.. Enumerable.Range(0, Days).Where(day => _record.Statuses[day] != BacktestDayStatus.Missing)]
        : throw new InvalidOperationException($"The backtest has no forecast. {FailureReason}");

    private BacktestStatistics Test()
    {
        int[] days = ForecastDays();
        return BacktestStatistics.Of(Pick(Returns, days), Pick(ValueAtRisk, days), Level, Pick(ExpectedShortfall, days), Array.ConvertAll(Pick(Variances, days), Math.Sqrt));
    }
}
