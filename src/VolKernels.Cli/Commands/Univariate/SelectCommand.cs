using System.CommandLine;

namespace VolKernels.Cli.Commands;

internal sealed class SelectCommand : ICommand
{
    private const int MostModels = 10_000;

    private static readonly Option<string[]> Models = Options.Texts("--model", "Variance models to try, or all; garch,gjr,egarch,aparch by default.", "NAME,...");
    private static readonly Option<string[]> Orders = Options.Texts("--order", "An order to try; 1,1 by default. May be repeated, and takes ranges: 1-2,0-2.", "P,Q");
    private static readonly Option<string[]> Distributions = Options.Texts("--dist", "Distributions to try, or all; normal,t,skew-t by default.", "NAME,...");
    private static readonly Option<string[]> ArmaOrders = Options.Texts("--arma", "An ARMA order to try; 0,0 by default. May be repeated, and takes ranges: 0-1,0-1.", "P,Q");
    private static readonly Option<string> Criterion = Options.Choice("--criterion", "What ranks the models; lower is better.", "bic", "bic", "aic", "hq");

    public string Name => "select";

    public string Description => "Fit a grid of models, orders and distributions in parallel, and rank it by an information criterion.";

    public IReadOnlyList<string> Examples =>
    [
        "volkernels select samples/data/dem2gbp.csv",
        "volkernels select samples/data/nyse.csv --input prices --model garch,gjr --order 1-2,1 --dist t --arma 0-1,0 --criterion aic",
    ];

    public IEnumerable<Symbol> Symbols =>
    [
        .. SharedOptions.Series, Models, Orders, Distributions, ArmaOrders, Criterion, ModelOptions.Mean, ModelOptions.InMeanKind, ModelOptions.X, ModelOptions.Vx,
        .. ModelOptions.Estimation, SharedOptions.Threads, .. SharedOptions.Results,
    ];

    public int Run(Invocation call)
    {
        IReadOnlyList<VolatilityModel> models = ReadGrid(call);
        var options = new SelectionOptions
        {
            Criterion = Enum.Parse<InformationCriterion>(call.Get(Criterion), ignoreCase: true),
            Fit = call.ReadFitOptions(),
            MaxThreads = call.Threads,
            CancellationToken = call.CancellationToken,
        };
        IReadOnlyList<Series> series = call.ReadSeries(models[0].RegressorNames);
        int failures = 0;
        Result Rank(Series one, IProgress<double>? progress)
        {
            try
            {
                var selection = ModelSelection.Of(one.Returns, models, options with { Regressors = one.RegressorsOf(models[0]), Progress = progress });
                failures += selection.Failures.Count;
                return Describe(one, options.Criterion, selection.Ranking, [.. selection.Failures.Select(failure => (failure.Model, failure.Reason))]);
            }
            catch (ArgumentException error) when (error.ParamName != "options")
            {
                string reason = Application.Explain(error)!;
                failures += series.Count > 1 ? models.Count : throw call.Unusable(one, reason);
                return Describe(one, options.Criterion, [], [.. models.Select(model => (model, reason))]);
            }
        }

        call.Write(call.WithProgress("Fitting", progress => series.Select((one, i) => Rank(one, progress.Part(i, 1, series.Count))).ToArray()));
        if (failures > 0)
        {
            call.Warn($"{failures:N0} of {Spelling.Count((long)models.Count * series.Count, "fit")} failed; the results say why.");
        }

        return failures > 0 ? ExitCode.FitFailed : ExitCode.Success;
    }

    private static IReadOnlyList<VolatilityModel> ReadGrid(Invocation call)
    {
        string[]? Names(Option<string[]> option, IEnumerable<string> all) => !call.Has(option) ? null : [.. call.Get(option)
            .SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries)).SelectMany(name => name.Equals("all", StringComparison.OrdinalIgnoreCase) ? all : [name]).Distinct()];
        (int, int)[]? Pairs(Option<string[]> option, int least) => call.Has(option) ? [.. call.Get(option).SelectMany(text => Expand(option, text, least)).Distinct()] : null;

        var grid = new ModelGrid { Mean = call.ReadMean(), VarianceRegressors = call.Get(ModelOptions.Vx) ?? [], ArmaOrders = Pairs(ArmaOrders, least: 0) };
        grid = grid with
        {
            Variances = Names(Models, VarianceModel.Names) ?? grid.Variances,
            Orders = Pairs(Orders, least: 1) ?? grid.Orders,
            Distributions = Names(Distributions, Distribution.All.Select(family => family.Name))?.Select(Distribution.FromName).ToArray() ?? grid.Distributions,
        };
        long size = (long)grid.Variances.Count * grid.Orders.Count * grid.Distributions.Count * (grid.ArmaOrders?.Count ?? 1);
        return size <= MostModels ? grid.Models() : throw new UsageException($"That grid has {size:N0} combinations, and the limit is {MostModels:N0}.");
    }

    /// <summary>Reads P,Q, where either may be a range such as 0-2.</summary>
    private static IEnumerable<(int, int)> Expand(Option option, string text, int least)
    {
        string[][] ends = [.. text.Split(',').Select(part => part.Split('-', 2))];
        (int lowP, int lowQ) = ModelOptions.ParseOrder(option, string.Join(',', ends.Select(end => end[0])), least);
        (int highP, int highQ) = ModelOptions.ParseOrder(option, string.Join(',', ends.Select(end => end[^1])), least);
        return lowP <= highP && lowQ <= highQ
            ? Enumerable.Range(lowP, highP - lowP + 1).SelectMany(p => Enumerable.Range(lowQ, highQ - lowQ + 1).Select(q => (p, q)))
            : throw new UsageException($"A range in {option.Name} runs from low to high, such as 1-2,0-2; not {Spelling.Quote(text)}.");
    }

    private static Result Describe(Series series, InformationCriterion criterion, IReadOnlyList<RankedFit> ranking, (VolatilityModel Model, string Reason)[] failures)
    {
        Result[] ranked = [.. ranking.Select((place, i) => new Result
        {
            { "rank", i + 1 }, { "model", SeriesFit.Describe(place.Fit.Model) }, { "status", place.Fit.Status }, { "logLikelihood", place.Fit.LogLikelihood },
            { "estimatedParameters", place.Fit.EstimatedParameterCount }, { "aic", place.Fit.Aic }, { "bic", place.Fit.Bic }, { "hq", place.Fit.Hq },
            { "difference", place.Difference }, { "weight", place.Weight }, { "activeConstraints", place.Fit.ActiveConstraints }, { "warnings", SeriesFit.Warnings(place.Fit) },
            { "parameters", place.Fit.Parameters },
        })];
        Result[] failed = [.. failures.Select(failure => new Result
        {
            { "model", SeriesFit.Describe(failure.Model) }, { "status", FitStatus.Failed }, { "failureReason", SeriesFit.WithLines(series, failure.Reason) },
        })];
        Dictionary<string, object?>[] rows = [.. ranked.Concat(failed).Select(entry => entry.Flatten().ToDictionary())];
        string[] columns = [.. rows.SelectMany(row => row.Keys).Distinct()];
        var result = new Result { { "series", series.Name }, { "observations", series.Returns.Length }, { "criterion", criterion }, { "ranking", ranked }, { "failures", failed } };
        result.Rows = new(null, columns, rows.Select(row => Array.ConvertAll(columns, row.GetValueOrDefault)));

        string name = criterion.ToString().ToUpperInvariant();
        object?[] Row(RankedFit place, int i) =>
        [
            i + 1, place.Fit.Model.Variance.ToString(), place.Fit.Model.Distribution.Name, place.Fit.Model.Mean.ToString(), place.Fit.EstimatedParameterCount,
            place.Fit.LogLikelihood, place.Value, Math.Round(place.Difference, 2), Math.Round(place.Weight, 3), place.Fit.Status,
        ];
        result.View =
        [
            $"{series.Name}: {Spelling.Count(ranking.Count + failures.Length, "model")} on {Spelling.Count(series.Returns.Length, "return")}, ranked by {name}",
            .. ranking.Count == 0 ? [] : new object[]
            {
                new ResultTable(null, ["rank", "variance", "errors", "mean", "k", "log-likelihood", name, "above best", "weight", "status"], [.. ranking.Select(Row)]),
                "Best: " + ModelOptions.Spell(ranking[0].Fit.Model),
            },
            .. failures.Zip(failed, (failure, entry) => $"Failed: {failure.Model}. {entry["failureReason"]}"),
        ];
        return result;
    }
}
