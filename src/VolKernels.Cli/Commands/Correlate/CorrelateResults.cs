using VolKernels.Multivariate;

namespace VolKernels.Cli.Commands;

/// <summary>What <c>correlate</c> prints: one result for the whole panel, and the tables that the terminal and the report share.</summary>
internal sealed class CorrelateResults(CorrelateRun run)
{
    private const int MostAssetsInMatrix = 8;

    private readonly Invocation _call = run.Call;
    private readonly CorrelationFit? _fit = run.Fit;

    public CorrelateRun Run => run;

    public IReadOnlyList<PortfolioRisk> Risks => field ??= [.. Levels.Select(level => run.State.Next.Risk(run.Weights, level))];

    public string Headline => $"{run.Model}\n{Spelling.Count(run.Names.Count, "asset")}, {Spelling.Count(run.Observations, "day")}"
        + (run.Panel?.DaysLeftOut > 0 ? $", {run.Panel.DaysLeftOut} left out" : "")
        + (_fit is null ? " after the saved model" : "; " + Method);

    public string Method => (_fit!.PairCount > 0 ? $"composite likelihood of {Spelling.Count(_fit.PairCount, "pair")}" : "full likelihood")
        + (_fit.Shrinkage == TargetShrinkage.None ? "" : $", Ledoit-Wolf shrinkage of {ReportPage.Number(_fit.ShrinkageIntensity)}");

    public string PortfolioName => _call.Get(CorrelateOptions.Weights) is { } path ? $"the portfolio in {Path.GetFileName(path)}" : "an equally weighted portfolio";

    public IReadOnlyList<string> Notes => _fit?.Covariance(_call.CancellationToken).Notes ?? [];

    public ResultTable Estimates => new("Estimates")
    {
        { "parameter", Parameters.Names }, { "estimate", Parameters.AsSpan().ToArray() }, { "standardError", _fit?.StandardErrors(_call.CancellationToken).AsSpan().ToArray() },
    };

    public ResultTable RiskTable => field ??= new($"Next day's risk of {PortfolioName}")
    {
        { "level", Levels }, { "valueAtRisk", Risks.Select(risk => risk.ValueAtRisk) }, { "expectedShortfall", Risks.Select(risk => risk.ExpectedShortfall) },
    };

    /// <summary>A row per asset. The contributions are at the first level.</summary>
    public ResultTable Assets => field ??= AssetTable(run.State.Next);

    /// <summary>The risk of the sum of the returns over the horizon, or null if none was asked for.</summary>
    public ResultTable? HorizonRisk { get; private set; }

    private ParameterSet Parameters => _fit?.Parameters ?? run.State.Parameters;

    private double[] Levels => [.. _call.Get(SharedOptions.Levels).Distinct()];

    public Result Describe()
    {
        var result = new Result
        {
            { "assets", run.Names },
            { "status", _fit?.Status },
            { "observations", run.Observations },
            { "logLikelihood", _fit?.LogLikelihood },
            { "parameters", Parameters },
            { "standardErrors", new Result { { "robust", _fit?.StandardErrors(_call.CancellationToken) } } },
            { "model", new Result { { "correlation", run.Model.Name }, { "distribution", run.Model.Distribution.Name }, { "mean", run.Model.Mean.HasConstant ? "constant" : "zero" }, { "margins", run.Model.Margins is { } margins ? SeriesFit.Describe(margins) : null } } },
            { "activeConstraints", _fit?.ActiveConstraints ?? [] },
            { "failureReason", _fit?.FailureReason },
            { "likelihood", _fit?.Likelihood },
            { "pairs", _fit?.PairCount },
            { "compositeLogLikelihood", _fit?.CompositeLogLikelihood },
            { "shrinkage", _fit is null ? null : _fit.Shrinkage == TargetShrinkage.None ? "none" : "ledoit-wolf" },
            { "shrinkageIntensity", _fit?.ShrinkageIntensity },
            { "daysLeftOut", run.Panel?.DaysLeftOut ?? 0 },
            { "missingValues", run.Panel?.MissingValues ?? [] },
            { "assetsLeftOut", run.Panel?.AssetsLeftOut ?? [] },
            { "lastDate", run.LastDate },
            { "estimatedParameters", _fit?.EstimatedParameterCount },
            { "aic", _fit?.Aic },
            { "bic", _fit?.Bic },
            { "constantCorrelationTest", TestOutput.Describe(run.Test) },
            { "margins", Margins() },
            { "lastCorrelation", run.Last?.CorrelationMatrix() },
        };
        result.View = run.Failed ? [Headline, $"Failed: {_fit!.FailureReason}"] : AddUses(result);
        result.Add("notes", Notes);
        result.Add("warnings", run.Warnings);
        return result;
    }

    private Result[] Margins() => _fit is null
        ? [.. run.State.Margins.Select((margin, i) => new Result { { "series", run.Names[i] }, { "parameters", margin.Parameters } })]
        : [.. _fit.Margins.Select((margin, i) => new Result
        {
            { "series", run.Names[i] },
            { "status", margin.Status },
            { "logLikelihood", margin.LogLikelihood },
            { "parameters", margin.Parameters },
            { "standardErrors", new Result { { "robust", margin.StandardErrors() } } },
            { "activeConstraints", margin.ActiveConstraints },
            { "failureReason", margin.FailureReason },
            { "warnings", SeriesFit.Warnings(margin) },
        })];

    /// <summary>Adds all that needs estimates, and returns the view for a terminal.</summary>
    private List<object> AddUses(Result result)
    {
        JointForecast next = run.State.Next;
        result.Add("nextMean", next.Means.ToArray());
        result.Add("nextCorrelation", next.CorrelationMatrix());
        result.Add("nextCovariance", next.CovarianceMatrix());
        result.Add("portfolio", new Result { { "mean", Risks[0].Mean }, { "variance", Risks[0].Variance }, { "volatility", Risks[0].Volatility }, { "risk", RiskTable }, { "assets", Assets } });
        result.Rows = Assets;
        List<object> view = [Headline, .. FitLines(), .. Parameters.Count > 0 ? [Estimates] : Array.Empty<object>(), .. Notes];
        if (run.Names.Count <= MostAssetsInMatrix)
        {
            view.Add(new ResultTable("Next day's correlations", ["", .. run.Names], run.Names.Select((name, i) => (object?[])[name, .. run.Names.Select((_, j) => (object)Math.Round(next.Correlation(i, j), 4))])));
        }

        view.AddRange([RiskTable, Assets]);
        if (_call.Get(CorrelateOptions.Horizon) is int horizon)
        {
            result.Add("forecast", Forecast(horizon));
            view.Add(HorizonRisk!);
        }

        if (_call.Get(CorrelateOptions.Path) || _call.Has(CorrelateOptions.Pair))
        {
            result.Add("path", result.Rows = PathTable());
            view.Add(result.Rows);
        }

        return view;
    }

    private IEnumerable<string> FitLines()
    {
        if (_fit is not null)
        {
            yield return _fit.Status == FitStatus.Boundary ? $"Converged on a boundary: {string.Join("; ", _fit.ActiveConstraints)}" : "Converged";
            yield return double.IsNaN(_fit.LogLikelihood) ? $"Composite log-likelihood {_fit.CompositeLogLikelihood:F4}" : $"Log-likelihood {_fit.LogLikelihood:F4}   AIC {_fit.Aic:F2}   BIC {_fit.Bic:F2}";
        }

        if (run.Test is { } test)
        {
            yield return $"Test of constant correlation: {test}";
        }
    }

    private ResultTable AssetTable(JointForecast next) => new($"Assets, with their contributions at level {Levels[0]}")
    {
        { "asset", run.Names },
        { "weight", run.Weights },
        { "volatility", run.Names.Select((_, i) => next.Volatility(i)) },
        { "beta", next.Betas(run.Weights) },
        { "hedgeRatio", run.Optional(() => run.Names.Select((_, i) => next.HedgeRatios(run.Weights, [i])[0]).ToArray()) },
        { "valueAtRisk", Risks[0].ValueAtRiskContributions },
        { "expectedShortfall", Risks[0].ExpectedShortfallContributions },
        { "minimumVarianceWeight", run.Optional(() => next.MinimumVarianceWeights(_call.Get(CorrelateOptions.LongOnly))) ?? [.. run.Names.Select(_ => double.NaN)] },
    };

    private Result Forecast(int horizon)
    {
        CovarianceForecast forecast = run.State.Forecast(horizon, new() { MaxThreads = _call.Threads, CancellationToken = _call.CancellationToken });
        run.Warnings.AddRange(forecast.Warning is null ? [] : [forecast.Warning]);
        JointPaths? paths = _call.Get(CorrelateOptions.Paths) is not int count ? null : _call.WithProgress("Simulating", progress => run.Optional(() =>
            run.State.Simulate(horizon, new() { Paths = count, Seed = _call.Seed, MaxThreads = _call.Threads, Progress = progress, CancellationToken = _call.CancellationToken })));
        run.Warnings.AddRange(paths?.FailedPaths > 0 ? [$"In {paths.FailedPaths} of {paths.Paths} paths a variance overflowed, so there is no simulated risk."] : []);
        HorizonRisk = new($"Risk over {Spelling.Count(horizon, "day")}, " + (paths is null ? "with the tails of one day" : $"from {Spelling.Count(paths.Paths, "path")}"))
        {
            { "level", Levels },
            { "valueAtRisk", Array.ConvertAll(Levels, level => paths?.ValueAtRisk(run.Weights, level) ?? forecast.Cumulative.Risk(run.Weights, level).ValueAtRisk) },
            { "expectedShortfall", Array.ConvertAll(Levels, level => paths?.ExpectedShortfall(run.Weights, level) ?? forecast.Cumulative.Risk(run.Weights, level).ExpectedShortfall) },
        };
        double VarianceAt(int step)
        {
            _call.CancellationToken.ThrowIfCancellationRequested();
            return forecast.At(step).PortfolioVariance(run.Weights);
        }

        return new Result
        {
            { "horizon", horizon },
            { "portfolioVariance", Enumerable.Range(1, horizon).Select(VarianceAt).ToArray() },
            { "correlation", forecast.At(horizon).CorrelationMatrix() },
            { "cumulativeMean", forecast.Cumulative.Means.ToArray() },
            { "cumulativeCovariance", forecast.Cumulative.CovarianceMatrix() },
            { "paths", paths?.Paths },
            { "risk", HorizonRisk },
        };
    }

    private ResultTable PathTable()
    {
        var table = new ResultTable("Each day, given the days before it")
        {
            { "observation", Enumerable.Range(1, run.Observations) }, { "date", run.Panel!.Rows.Dates }, { "line", run.Panel.Rows.Lines },
            { "portfolioVariance", _fit!.PortfolioVariancePath(run.Weights) }, { "averageCorrelation", _fit.AverageCorrelationPath() },
        };
        foreach ((int first, int second) in run.Pairs)
        {
            table.Add($"{run.Names[first]}:{run.Names[second]}", _fit.CorrelationPath(first, second));
        }

        return table;
    }
}
