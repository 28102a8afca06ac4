using VolKernels.Risk;
using VolKernels.Statistics;

namespace VolKernels.Cli.Commands;

/// <summary>A backtest as JSON fields, CSV rows and tables for a person.</summary>
internal static class BacktestOutput
{
    /// <summary>The p-value below which the words call a test failed.</summary>
    public const double Significance = 0.05;

    public static Result Describe(SeriesBacktest run)
    {
        BacktestOptions options = run.Options;
        var result = new Result
        {
            { "series", run.Series.Name },
            { "status", run.Failed ? "failed" : run.Result.Failures.Count > 0 ? "partial" : "converged" },
            { "failureReason", run.FailureReason },
            { "warnings", run.Troubles() },
            { "observations", run.Series.Returns.Length },
            { "window", options.Window },
            { "expanding", options.Expanding },
            { "refit", options.RefitEvery },
            { "level", options.Level },
            { "method", options.Method == BacktestMethod.Parametric ? "parametric" : "filtered-historical" },
        };
        AddRecord(result, run, run.Result);
        result.Add("losses", run.Score is not { } score ? null : new Result
        {
            { "against", run.Realized is null ? "squaredResidual" : "realized" }, { "qlike", score.Qlike }, { "mse", score.Mse }, { "quantile", run.Result.Statistics.QuantileLoss },
        });
        result.Add("rival", run.Rival is null ? null : AddRecord(new Result { { "name", run.Rival.Name } }, run, run.RivalResult));
        result.Add("dieboldMariano", run.Comparison is not { } comparison ? null : new Result
        {
            { "qlike", Describe(comparison.Qlike) }, { "mse", Describe(comparison.Mse) }, { "quantile", Describe(comparison.Quantile) },
        });

        ResultTable days = Days(run);
        result.AddColumns(days);
        foreach ((int index, string name) in run.Result.Model.ParameterNames.Index())
        {
            // After the JSON arrays have been taken, so that only CSV has these.
            days.Add("parameters." + name, Enumerable.Range(0, run.Result.Days).Select(day => run.Result.ParametersOn(day)[index]));
        }

        result.View = [.. View(run)];
        return result;
    }

    /// <summary>Each test with its name and what it means to fail it.</summary>
    public static (string Name, TestResult Test, string Failure)[] Tests(BacktestStatistics statistics) =>
    [
        ("Kupiec coverage", statistics.Kupiec, statistics.Breaches > statistics.ExpectedBreaches ? "too many breaches" : "too few breaches"),
        ("Christoffersen independence", statistics.Independence, "a breach changes the odds of the next"),
        ("Conditional coverage", statistics.ConditionalCoverage, "wrong rate or dependent breaches"),
        ("Dynamic quantile", statistics.DynamicQuantile, "wrong rate or predictable breaches"),
        ("Expected shortfall", statistics.Shortfall!, "tail losses are larger than forecast"),
    ];

    public static ResultTable TestTable(BacktestStatistics statistics) => new(
        null,
        ["test", "statistic", "p-value", "at 5%"],
        Tests(statistics).Select(row => new object?[]
        {
            row.Name, row.Test.Statistic, TestOutput.Rounded(row.Test.PValue), row.Test.DegreesOfFreedom == 0 ? "too few breaches to test" : row.Test.PValue < Significance ? $"fails: {row.Failure}" : "passes",
        }));

    public static ResultTable ComparisonTable(SeriesBacktest run, BacktestComparison comparison) => new(
        $"Against {run.Rival!.Name}. A lower loss is better.",
        ["loss", "model", "rival", "Diebold-Mariano", "p-value", "better at 5%"],
        new (string Name, LossComparison Loss)[] { ("QLIKE", comparison.Qlike), ("MSE", comparison.Mse), ("Quantile", comparison.Quantile!) }.Where(row => row.Loss is not null).Select(row => new object?[]
        {
            row.Name, row.Loss.MeanLoss, row.Loss.RivalMeanLoss, row.Loss.DieboldMariano.Statistic, TestOutput.Rounded(row.Loss.DieboldMariano.PValue), Winner(row.Loss),
        }));

    public static string Winner(LossComparison loss) => loss.DieboldMariano.PValue >= Significance ? "neither" : loss.DieboldMariano.Statistic < 0 ? "model" : "rival";

    public static string Tally(BacktestStatistics statistics) =>
        $"{statistics.Breaches} {(statistics.Breaches == 1 ? "breach" : "breaches")} in {Spelling.Count(statistics.Observations, "day")}, against {ReportPage.Number(statistics.ExpectedBreaches)} expected.";

    public static string Losses(SeriesBacktest run) =>
        $"Against {(run.Realized is null ? "squared residuals" : "the realized variance")}, the variance forecasts have QLIKE {ReportPage.Number(run.Score!.Qlike)} and MSE {ReportPage.Number(run.Score.Mse)}.";

    private static IEnumerable<object> View(SeriesBacktest run)
    {
        yield return $"{run.Series.Name}: {run.Result.Model}\n{run.Design}";
        if (run.Failed)
        {
            yield return $"Failed: {run.FailureReason}";
            yield break;
        }

        BacktestStatistics statistics = run.Result.Statistics;
        TrafficLight latest = statistics.LatestTrafficLight;
        yield return $"{Tally(statistics)}\nBasel traffic light: {ValueText.Exact(statistics.TrafficLight.Zone)} over all days; {ValueText.Exact(latest.Zone)} over the last {latest.Observations}, with {latest.Breaches}.";
        yield return TestTable(statistics);
        yield return Losses(run);
        if (run.Comparison is { } comparison)
        {
            yield return ComparisonTable(run, comparison);
        }

        yield return $"{Spelling.Count(run.Result.Refits, "refit")}: {run.Result.BoundaryRefits} on a boundary, {run.Result.Failures.Count} failed. --format csv prints every day.";
    }

    private static Result AddRecord(Result result, SeriesBacktest run, BacktestResult? record)
    {
        if (record is not null)
        {
            result.Add("model", SeriesFit.Describe(record.Model));
            result.Add("days", record.Days);
            result.Add("staleDays", SeriesBacktest.Count(record, BacktestDayStatus.Stale));
            result.Add("missingDays", SeriesBacktest.Count(record, BacktestDayStatus.Missing));
            result.Add("refits", record.Refits);
            result.Add("boundaryRefits", record.BoundaryRefits);
            result.Add("refitFailures", Notices(run, record.Failures));
            result.Add("refitWarnings", Notices(run, record.Warnings));
            result.Add("parameters", record.Days == 0 ? null : record.ParametersOn(record.Days - 1));
            result.Add("statistics", record.FailureReason is null ? Describe(record.Statistics) : null);
        }

        return result;
    }

    private static ResultTable Notices(SeriesBacktest run, IReadOnlyList<BacktestNotice> notices) =>
        new(null, ["observation", "date", "message"], notices.Select(notice => new object?[] { run.Options.Window + notice.Day + 1, run.Dates?[notice.Day], notice.Message }));

    private static Result Describe(BacktestStatistics statistics) => new()
    {
        { "observations", statistics.Observations },
        { "breaches", statistics.Breaches },
        { "expectedBreaches", statistics.ExpectedBreaches },
        { "kupiec", TestOutput.Describe(statistics.Kupiec) },
        { "independence", TestOutput.Describe(statistics.Independence) },
        { "conditionalCoverage", TestOutput.Describe(statistics.ConditionalCoverage) },
        { "dynamicQuantile", TestOutput.Describe(statistics.DynamicQuantile) },
        { "shortfall", TestOutput.Describe(statistics.Shortfall) },
        { "shortfallRatio", statistics.ShortfallRatio },
        { "trafficLight", Describe(statistics.TrafficLight) },
        { "latestTrafficLight", Describe(statistics.LatestTrafficLight) },
    };

    private static Result Describe(TrafficLight light) => new()
    {
        { "zone", light.Zone }, { "observations", light.Observations }, { "breaches", light.Breaches }, { "cumulativeProbability", light.CumulativeProbability }, { "plusFactor", light.PlusFactor },
    };

    private static Result? Describe(LossComparison? loss) => loss is null ? null : new()
    {
        { "statistic", loss.DieboldMariano.Statistic },
        { "pValue", loss.DieboldMariano.PValue },
        { "observations", loss.Observations },
        { "lags", loss.Lags },
        { "meanLoss", loss.MeanLoss },
        { "rivalMeanLoss", loss.RivalMeanLoss },
    };

    private static ResultTable Days(SeriesBacktest run) => new()
    {
        { "observation", run.Daily(day => run.Options.Window + day + 1) },
        { "date", run.Dates },
        { "return", run.Result.Returns.ToArray() },
        { "mean", run.Result.Means.ToArray() },
        { "variance", run.Result.Variances.ToArray() },
        { "valueAtRisk", run.Result.ValueAtRisk.ToArray() },
        { "expectedShortfall", run.Result.ExpectedShortfall.ToArray() },
        { "breach", run.Daily<bool?>(day => run.Result.Statuses[day] == BacktestDayStatus.Missing ? null : run.Result.IsBreach(day)) },
        { "forecastStatus", run.Result.Statuses.ToArray() },
        { "realized", run.Realized },
        { "rivalVariance", run.RivalVariances },
        { "rivalValueAtRisk", run.RivalResult?.ValueAtRisk.ToArray() },
    };
}
