using System.CommandLine;
using System.Text.RegularExpressions;
using VolKernels.Stochastic;

namespace VolKernels.Cli.Commands;

internal sealed partial class SimulateCommand : ICommand
{
    private const long MostRows = 100_000_000;

    private static readonly Option<string> Model = Options.Choice(
        "--model", "The variance model. The last three take their parameters from --fix or --load.", "garch", [.. VarianceModel.Names, "tgarch", .. SvOptions.ModelNames]);

    private static readonly Option<int> Horizon = Options.Integer("--horizon", "The steps in each path.", 250, 1, Limits.Horizon);
    private static readonly Option<int?> Paths = Options.OptionalInteger("--paths", "The number of paths: by default 1, or up to 100,000 for a summary.", 1, Limits.Paths);
    private static readonly Option<bool> Summary = Options.Flag("--summary", "Print each step's moments and quantiles instead of the paths, which are then not stored.");
    private static readonly Option<double[]> Quantiles = Options.Numbers("--quantiles", "The probabilities of a summary's quantiles.", [0.01, 0.05, 0.5, 0.95, 0.99], NumberRange.Fraction);
    private static readonly Option<bool> Stationary = Options.Flag("--stationary", "Start from the stationary distribution, not from the state after the last return.");
    private static readonly Option<int?> BurnIn = Options.OptionalInteger("--burn-in", "Steps to draw and discard first. By default only a stationary start has any.", 0, Limits.Horizon);
    private static readonly Option<int> Aggregate = Options.Integer("--aggregate", "Sum this many steps into each printed one: 5 turns days into weeks.", 1, 1, Limits.Horizon);
    private static readonly Option<string> Method = Options.Choice("--method", "Draw shocks from the model's law, or from its standardized residuals.", "simulation", "simulation", "filtered-historical");

    public string Name => "simulate";

    public string Description => "Draw return paths, or a summary of many, from a fresh fit, a saved model or given parameters.";

    public IReadOnlyList<string> Examples =>
    [
        "volkernels simulate samples/data/dem2gbp.csv --horizon 10 --paths 100000 --summary",
        "volkernels simulate --fix mu=0 --fix omega=0.02 --fix alpha1=0.08 --fix beta1=0.9 --horizon 1000 --format csv",
        "volkernels simulate --model sv --fix mu=0 --fix phi=0.97 --fix sigma=0.2 --horizon 20",
    ];

    public IEnumerable<Symbol> Symbols =>
    [
        .. LiveOptions.Origins.Select(symbol => symbol == ModelOptions.Model ? Model : symbol), LiveOptions.Variance, Horizon, Paths, Summary, Quantiles, Stationary, BurnIn, Aggregate, Method,
        .. SvSimulationTable.Symbols, SharedOptions.Seed, SharedOptions.Threads, .. SharedOptions.Results,
    ];

    public int Run(Invocation call)
    {
        (int horizon, bool loads) = (call.Get(Horizon), call.Has(SavedModels.Load));
        call.RefuseUnless(!loads, [Model], SavedModels.Settled);
        call.RefuseUnless(call.Has(Summary), [Quantiles], "goes with --summary");
        if (!call.Has(Summary) && (long)(call.Get(Paths) ?? 1) * (horizon / call.Get(Aggregate)) > MostRows)
        {
            throw new UsageException($"That would print more than {MostRows:N0} rows. Add --summary, which stores no path, or draw fewer.");
        }

        if (loads ? call.ReadSaved(SvKind().IsMatch) : SvOptions.ModelNames.Contains(call.Get(Model)))
        {
            call.Write(SvSimulationTable.Draw(call, StochasticProcess(call, loads), horizon, call.Get(Paths) ?? 1));
            return ExitCode.Success;
        }

        call.Refuse(SvSimulationTable.Symbols, "is for --model heston");
        IReadOnlyList<Origin> origins = call.ReadOrigins(call.Get(Model), horizon);
        if (call.Has(Summary))
        {
            Result[] results = [.. origins.Select(origin => Summarize(call, origin))];
            call.SaveModel(origins[0]);
            call.Write(results);
        }
        else
        {
            Origin origin = origins is [Origin only] ? only : throw new UsageException("Paths are printed for one series at a time. Choose it with --column NAME, or add --summary.");
            WritePaths(call, origin);
        }

        return LiveOptions.ExitCodeOf(origins);
    }

    private static SvProcess StochasticProcess(Invocation call, bool loads)
    {
        IEnumerable<Option> used = loads ? [SavedModels.Load] : [SharedOptions.Fix, ModelOptions.Dist];
        Option[] others = [.. LiveOptions.Origins.OfType<Option>().Except(used), LiveOptions.Variance, Summary, BurnIn, Aggregate, Method, .. loads ? SvOptions.Heston : []];
        call.Refuse(others, "does not apply to this stochastic volatility model");
        string law = call.Fixed.ContainsKey("nu") ? "t" : "normal";
        return call.HasFile ? throw new UsageException("simulate does not fit stochastic volatility to a FILE. Fit it with 'volkernels sv FILE --save MODEL.json', and --load that.")
            : call.Has(ModelOptions.Dist) && call.Get(ModelOptions.Dist) != law ? throw new UsageException($"These parameters give {law} errors: this model has t errors with --fix nu=X, and normal ones without.")
            : loads ? call.ReadSaved(SvProcess.FromJson)
            : SvSimulationTable.Process(call, call.Get(Model));
    }

    private static SimulationOptions ReadOptions(Invocation call, ModelState state) => new()
    {
        Paths = call.Get(Paths),
        Seed = call.Seed,
        Regressors = call.ReadFuture(state.Model.RegressorNames, call.Get(Horizon)),
        FilteredHistorical = call.Get(Method) == "filtered-historical",
        Stationary = call.Has(Stationary) || (call.HasOnlyParameters() && !call.Has(LiveOptions.Variance)),
        BurnIn = call.Get(BurnIn),
        Aggregation = call.Get(Aggregate),
        Probabilities = [.. call.Get(Quantiles).Distinct()],
        MaxThreads = call.Threads,
        CancellationToken = call.CancellationToken,
    };

    private static void WritePaths(Invocation call, Origin origin)
    {
        SimulatedPaths? paths = origin.State is { } state
            ? call.WithProgress("Simulating", progress => state.Simulate(call.Get(Horizon), ReadOptions(call, state) with { Progress = progress }))
            : null;
        call.SaveModel(origin);
        if (paths is null)
        {
            origin.Result.View = [origin.Headline];
            call.Write(origin.Result);
            return;
        }

        WarnOfFailures(call, paths.FailedPaths);
        int stride = call.Get(Aggregate);
        call.Write(new ResultTable(null, ["path", "step", "return", "variance"], Enumerable.Range(0, paths.Paths).SelectMany(path =>
            paths.Returns(path).Zip(paths.Variances(path)).Select(object?[] (drawn, period) => [path + 1, (period + 1) * stride, drawn.First, drawn.Second]))));
    }

    private static Result Summarize(Invocation call, Origin origin)
    {
        Result result = origin.Result;
        List<object> view = [origin.Headline];
        result.View = view;
        if (origin.State is not { } state)
        {
            return result;
        }

        SimulationSummary summary = call.WithProgress("Simulating", progress => state.Summarize(call.Get(Horizon), ReadOptions(call, state) with { Progress = progress }));
        WarnOfFailures(call, summary.FailedPaths);
        int[] steps = [.. Enumerable.Range(1, summary.Periods).Select(period => period * call.Get(Aggregate))];
        result.Add("paths", summary.Paths);
        result.Add("failedPaths", summary.FailedPaths);
        result.Add("step", steps);
        result.Rows = new ResultTable { { "step", steps } };
        foreach ((string name, string caption, StepStatistics statistics) in new[]
        {
            ("return", "Return", summary.Returns), ("cumulativeReturn", "Cumulative return", summary.CumulativeReturns), ("variance", "Conditional variance", summary.Variances),
        })
        {
            var columns = new OrderedDictionary<string, IReadOnlyList<double>> { ["mean"] = statistics.Mean, ["meanError"] = statistics.MeanError, ["variance"] = statistics.Variance };
            statistics.Probabilities.ToList().ForEach(probability => columns.Add($"q{probability}", statistics.Quantiles(probability)));
            var table = new ResultTable($"{caption} over {Spelling.Count(summary.Paths, "path")}") { { "step", steps } };
            foreach ((string column, IReadOnlyList<double> values) in columns)
            {
                table.Add(column, values);
                result.Rows.Add($"{name}.{column}", values);
            }

            result.Add(name, Result.From(columns));
            view.Add(table);
        }

        return result;
    }

    private static void WarnOfFailures(Invocation call, int failed)
    {
        if (failed > 0)
        {
            call.Warn($"in {Spelling.Count(failed, "path")} the variance overflowed or turned negative, so there are no figures from there.");
        }
    }

    [GeneratedRegex("\"kind\"\\s*:\\s*\"sv-process\"")]
    private static partial Regex SvKind();
}
