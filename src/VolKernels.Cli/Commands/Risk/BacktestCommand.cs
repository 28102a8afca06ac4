using System.CommandLine;
using VolKernels.Risk;

namespace VolKernels.Cli.Commands;

/// <summary>Rolling out-of-sample value at risk, with its tests.</summary>
internal sealed class BacktestCommand : ICommand
{
    private const int MostWarnings = 10;

    private static readonly BacktestOptions Defaults = new();
    private static readonly Option<int> Window = Options.Integer("--window", "The returns in each fit.", Defaults.Window, 1, Limits.Rows);
    private static readonly Option<int> Refit = Options.Integer("--refit", "The days from one fit to the next.", Defaults.RefitEvery, 1, Limits.Rows);
    private static readonly Option<bool> Expanding = Options.Flag("--expanding", "Start every fit at the first return; --window is then the length of the first.");
    private static readonly Option<string> Method = Options.Choice(
        "--method", "Take the tail from the fitted distribution, or from the window's standardized residuals.", "parametric", "parametric", "filtered-historical");

    private static readonly Option<int> SearchEvery = Options.Integer(
        "--search-every", "The most days between full searches for the highest maximum; 1 searches at every refit.", Defaults.SearchEvery, 1, Limits.Rows);

    public string Name => "backtest";

    public string Description => "Forecast each day's risk from the days before it, and test the value at risk against what happened.";

    public IReadOnlyList<string> Examples =>
    [
        "volkernels backtest samples/data/dem2gbp.csv --window 1000 --refit 1 --level 0.01",
        "volkernels backtest samples/data/nyse.csv --input prices --model gjr --dist t --refit 20 --versus garch --report backtest.html",
        "volkernels backtest samples/data/eustocks.csv --all --input prices --method filtered-historical --format csv",
        "volkernels backtest samples/data/simulated-bars.csv --column close --input prices --window 500 --realized rv --realized-scale 1e4 --versus har",
    ];

    public IEnumerable<Symbol> Symbols =>
    [
        .. SharedOptions.Series, Window, Refit, SharedOptions.Level, Expanding, Method, SearchEvery, .. ModelOptions.All, .. BacktestRival.Settings, .. BacktestYardstick.Settings,
        SharedOptions.Threads, SharedOptions.Report, .. SharedOptions.Results,
    ];

    public int Run(Invocation call)
    {
        VolatilityModel model = call.ReadModel();
        BacktestOptions options = ReadOptions(call);
        BacktestRival? rival = BacktestRival.Read(call, model, options);
        IReadOnlyList<Series> series = call.ReadSeries([.. model.RegressorNames, .. BacktestYardstick.Columns(call)]);
        double[]?[] realized = BacktestYardstick.Read(call, series, mustBePositive: rival?.Har?.Logarithmic == true);
        IReadOnlyList<BacktestResult> results = RunAll(call, "Backtesting", series, model, options);
        if (results is [{ Days: 0 } refused])
        {
            throw call.Unusable(series[0], refused.FailureReason! + (series[0].Returns.Length <= options.Window ? " Give a shorter --window." : ""));
        }

        IReadOnlyList<BacktestResult>? rivals = rival?.Model is null ? null : RunAll(call, "Backtesting the rival", series, rival.Model, rival.Options);
        SeriesBacktest[] runs = [.. series.Select((one, i) => new SeriesBacktest(one, options, results[i], realized[i], rival, rivals?[i]))];
        string[] troubles = [.. runs.SelectMany(run => run.Troubles().Select(trouble => $"{Spelling.Quote(run.Series.Name)}: {trouble}"))];
        Array.ForEach(troubles[..Math.Min(MostWarnings, troubles.Length)], call.Warn);
        if (troubles.Length > MostWarnings)
        {
            call.Warn($"{Spelling.Count(troubles.Length - MostWarnings, "more warning")}; the results have them all.");
        }

        if (call.ReportPath is not null)
        {
            call.WriteReport(BacktestReport.Of(call.FileName, runs));
        }

        call.Write(runs.Select(BacktestOutput.Describe));
        return runs.Any(run => run.HasFailure) ? ExitCode.FitFailed : ExitCode.Success;
    }

    private static BacktestOptions ReadOptions(Invocation call) => new()
    {
        Window = call.Get(Window),
        Expanding = call.Get(Expanding),
        RefitEvery = call.Get(Refit),
        SearchEvery = call.Get(SearchEvery),
        Level = call.Get(SharedOptions.Level),
        Method = call.Get(Method) == "parametric" ? BacktestMethod.Parametric : BacktestMethod.FilteredHistorical,
        Fit = call.ReadFitOptions(),
        MaxThreads = call.Threads,
        CancellationToken = call.CancellationToken,
    };

    private static IReadOnlyList<BacktestResult> RunAll(Invocation call, string task, IReadOnlyList<Series> series, VolatilityModel model, BacktestOptions options) => call.WithProgress(
        task, progress => Backtest.RunPanel(model, [.. series.Select(one => one.Returns)], [.. series.Select(one => one.RegressorsOf(model))], options with { Progress = progress }));
}
