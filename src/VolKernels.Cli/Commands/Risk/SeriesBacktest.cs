using VolKernels.Risk;

namespace VolKernels.Cli.Commands;

/// <summary>A series from the file, its backtest, and the comparison with a rival if there is one.</summary>
internal sealed class SeriesBacktest
{
    public SeriesBacktest(Series series, BacktestOptions options, BacktestResult result, double[]? realized, BacktestRival? rival, BacktestResult? rivalResult)
    {
        (Series, Options, Result, Rival, RivalResult) = (series, options, result, rival, rivalResult);
        (Dates, Realized) = (series.Dates?[^result.Days..], realized?[^result.Days..]);
        RivalVariances = rival is null ? null
            : rivalResult?.Variances.ToArray() ?? (result.Days == 0 ? [] : Backtest.HarForecasts(realized, options, rival.Har));
        if (!Failed)
        {
            Score = result.Score(realized);
            bool overlap = RivalVariances?.Where((variance, day) => variance > 0 && result.Variances[day] > 0).Any() == true;
            Comparison = !overlap ? null : rivalResult is null ? result.Compare(RivalVariances, realized) : result.Compare(rivalResult, realized);
        }
    }

    public Series Series { get; }

    public BacktestOptions Options { get; }

    public BacktestResult Result { get; }

    public BacktestRival? Rival { get; }

    /// <summary>Null if the rival is not a model of the returns.</summary>
    public BacktestResult? RivalResult { get; }

    /// <summary>Of the forecast days, as are <see cref="Realized"/> and <see cref="RivalVariances"/>.</summary>
    public DateTime[]? Dates { get; }

    public double[]? Realized { get; }

    public double[]? RivalVariances { get; }

    public VarianceScore? Score { get; }

    public BacktestComparison? Comparison { get; }

    /// <summary>Whether there is no forecast at all.</summary>
    public bool Failed => Result.FailureReason is not null;

    public bool HasFailure => Failed || Result.Failures.Count > 0 || RivalResult?.Failures.Count > 0 || (Rival is not null && Comparison is null);

    public string? FailureReason => Result.FailureReason is { } reason ? SeriesFit.WithLines(Series, reason) : null;

    /// <summary>The schedule in words.</summary>
    public string Design => $"{Percent(1 - Options.Level)} {(Options.Method == BacktestMethod.Parametric ? "parametric" : "filtered historical")} value at risk; "
        + $"{(Options.Expanding ? "window expanding from" : "moving window of")} {Spelling.Count(Options.Window, "return")}; "
        + $"refitted every {(Options.RefitEvery == 1 ? "day" : Spelling.Count(Options.RefitEvery, "day"))}";

    public static string Percent(double fraction) => FormattableString.Invariant($"{100 * fraction:0.####}%");

    public static int Count(BacktestResult result, BacktestDayStatus status) => result.Statuses.Count(status);

    /// <summary>One value for each forecast day.</summary>
    public T[] Daily<T>(Func<int, T> value) => [.. Enumerable.Range(0, Result.Days).Select(value)];

    /// <summary>What a reader must know before trusting the figures, a sentence or two each.</summary>
    public IEnumerable<string> Troubles() => Failed ? [FailureReason!] :
    [
        .. Troubles(Result, "refit"),
        .. RivalResult is null ? [] : Troubles(RivalResult, "rival refit"),
        .. Rival is null || Comparison?.Qlike.Observations == Score!.Observations
            ? Array.Empty<string>()
            : [$"The comparison leaves out {Spelling.Count(Score!.Observations - (Comparison?.Qlike.Observations ?? 0), "day")} on which the rival has no positive forecast."],
    ];

    private IEnumerable<string> Troubles(BacktestResult result, string noun)
    {
        if (result.Failures is [var failure, ..])
        {
            yield return $"{result.Failures.Count} of {Spelling.Count(result.Refits, noun)} failed, which leaves {Spelling.Count(Count(result, BacktestDayStatus.Stale), "day")} on the last good parameters "
                + $"and {Count(result, BacktestDayStatus.Missing)} without a forecast. The first, {Locate(failure)}";
        }

        if (result.Warnings is [var warning, ..])
        {
            yield return $"{Spelling.Count(result.Warnings.Count, "warning")} came with the {noun}s. The first, {Locate(warning)}";
        }
    }

    private string Locate(BacktestNotice notice) => $"for {(Dates is null ? $"line {Series.Lines[Options.Window + notice.Day]}" : ValueText.Exact(Dates[notice.Day]))}: {notice.Message}";
}
