using VolKernels.Stochastic;

namespace VolKernels.Cli.Commands;

/// <summary>Lays an analysis out as fields and tables.</summary>
internal static class SvResults
{
    public static Result Describe(this SvAnalysis analysis)
    {
        (SvRequest request, SvFit? fit, ParticleResult? particles, SvPosterior? posterior) = (analysis.Request, analysis.Fit, analysis.Particles, analysis.Posterior);
        SvModel model = request.Model;
        SvPath? last = analysis.Filtered ?? analysis.Smoothed;
        var none = Result.From(model.ParameterNames.Select(name => KeyValuePair.Create(name, double.NaN)));
        var result = new Result
        {
            { "series", analysis.Series.Name },
            { "status", analysis.Status },
            { "observations", analysis.Observations },
            { "logLikelihood", analysis.LogLikelihood },
            { "parameters", (object?)analysis.Parameters() ?? none },
            {
                "standardErrors", posterior is not null
                    ? new Result { { "posterior", posterior.StandardDeviations } }
                    : new Result { { "hessian", (object?)fit?.StandardErrors(CovarianceKind.Hessian) ?? none }, { "opg", (object?)fit?.StandardErrors(CovarianceKind.OuterProduct) ?? none }, { "robust", (object?)fit?.StandardErrors(CovarianceKind.Robust) ?? none } }
            },
            { "model", Describe(model) },
            { "method", request.Method },
            { "failureReason", analysis.FailureReason },
            { "warnings", analysis.Warnings },
            { "aic", particles is null ? fit?.Aic : null },
            { "bic", particles is null ? fit?.Bic : null },
            { "lastLogVariance", last?.LogVariance[^1] },
            { "lastVolatility", last?.Volatility[^1] },
            { "confidence", request.Confidence },
        };
        if (particles is not null)
        {
            result.Add("logLikelihoodError", particles.LogLikelihoodError);
            result.Add("exactLogLikelihood", analysis.ExactLogLikelihood);
            result.Add("particles", request.Call.Get(SvOptions.Particles));
            result.Add("resamplings", particles.Resamplings);
            result.Add("minEffectiveSampleSize", particles.EffectiveSampleSize.Min());
            result.Add("collapses", particles.Collapses.Select(t => new Result
            {
                { "observation", t + 1 }, { "date", analysis.Series.Dates?[t] }, { "line", analysis.Series.Lines[t] }, { "return", analysis.Series.Returns[t] },
            }).ToArray());
        }

        if (posterior is not null)
        {
            result.Add("posterior", Result.From(analysis.Summaries().Select(summary => KeyValuePair.Create(summary.Field, summary.Values))));
        }

        List<object> view = [$"{analysis.Series.Name}: {model}, by {request.Method}", Summary(result), analysis.ParameterTable()];
        if (request.PrintsForecast && analysis.Forecast is { } forecast)
        {
            result.Add("forecast", Describe(forecast, request.Band));
            result.Rows = ForecastTable(forecast, request.Band);
            view.AddRange([VarianceTable(forecast, request.Band), .. forecast.Levels.Select(level => RiskTable(forecast, level))]);
        }

        if (request.PrintsPath && last is not null)
        {
            var path = new Result();
            path.AddColumns(analysis.PathTable());
            result.Add("path", path);
            view.Add(result.Rows = path.Rows!);
        }

        result.View = view;
        return result;
    }

    public static ResultTable ParameterTable(this SvAnalysis analysis)
    {
        var table = new ResultTable(null) { { "parameter", analysis.Request.Model.ParameterNames } };
        foreach ((_, string heading, ParameterSet? values) in analysis.Summaries())
        {
            table.Add(heading, values?.AsSpan().ToArray());
        }

        return table;
    }

    private static ResultTable VarianceTable(SvForecast forecast, double[] band) => new("Forecast")
    {
        { "step", Enumerable.Range(1, forecast.Mean.Count).ToArray() },
        { "mean", forecast.Mean },
        { "variance", forecast.Variance },
        { "volatility", forecast.Path.Volatility },
        { "volatilityLower", forecast.Path.Quantile(band[0]) },
        { "volatilityUpper", forecast.Path.Quantile(band[2]) },
    };

    private static ResultTable RiskTable(SvForecast forecast, double level) => new($"Risk at level {level}")
    {
        { "step", Enumerable.Range(1, forecast.Mean.Count).ToArray() },
        { "valueAtRisk", forecast.ValueAtRisk(level) },
        { "expectedShortfall", forecast.ExpectedShortfall(level) },
        { "cumulativeValueAtRisk", forecast.CumulativeValueAtRisk(level) },
        { "cumulativeExpectedShortfall", forecast.CumulativeExpectedShortfall(level) },
    };

    /// <summary>The columns after the step, by name.</summary>
    private static IEnumerable<KeyValuePair<string, System.Collections.IEnumerable>> Arrays(ResultTable table) =>
        table.Columns.Select((name, index) => KeyValuePair.Create(name, table.Column(index))).Skip(1);

    /// <summary>Everything side by side, for CSV. A risk column ends with its level.</summary>
    private static ResultTable ForecastTable(SvForecast forecast, double[] band)
    {
        ResultTable table = VarianceTable(forecast, band);
        foreach (double level in forecast.Levels)
        {
            Arrays(RiskTable(forecast, level)).ToList().ForEach(column => table.Add($"{column.Key}.{level}", column.Value));
        }

        return table;
    }

    private static ParameterSet? Parameters(this SvAnalysis analysis) => analysis.Posterior?.Means ?? analysis.Fit?.Parameters ?? analysis.Process?.Parameters;

    private static (string Field, string Heading, ParameterSet? Values)[] Summaries(this SvAnalysis analysis) => analysis.Posterior is { } posterior
        ?
        [
            ("mean", "mean", posterior.Means), ("sd", "sd", posterior.StandardDeviations),
            ("lower", $"{100 * analysis.Request.Band[0]:0.###}%", posterior.Quantile(analysis.Request.Band[0])), ("median", "median", posterior.Quantile(0.5)),
            ("upper", $"{100 * analysis.Request.Band[2]:0.###}%", posterior.Quantile(analysis.Request.Band[2])),
            ("effectiveSampleSize", "effective draws", posterior.EffectiveSampleSizes), ("rHat", "R-hat", posterior.RHats),
        ]
        : [("value", "value", analysis.Parameters()), ("error", "std. error", analysis.Fit is { EstimatedParameterCount: > 0 } fit ? fit.StandardErrors() : null)];

    private static Result Summary(Result result)
    {
        string[] shown = ["status", "failureReason", "observations", "logLikelihood", "logLikelihoodError", "exactLogLikelihood", "aic", "bic", "minEffectiveSampleSize", "lastVolatility"];
        return Result.From(shown.Where(name => result[name] is not (null or double.NaN)).Select(name => KeyValuePair.Create(name, result[name])));
    }

    private static Result Describe(SvModel model) => new()
    {
        { "variance", SvOptions.ModelNames.First(name => SvOptions.Dynamics(name) == model.Dynamics) },
        { "order", model.Dynamics == SvDynamics.Autoregressive ? model.Order : null },
        { "distribution", model.Distribution.Name },
        { "leverage", model.ParameterNames.Contains("rho") },
        { "mean", model.Intercept ? "constant" : "zero" },
    };

    private static Result Describe(SvForecast forecast, double[] band)
    {
        var result = Result.From(Arrays(VarianceTable(forecast, band)));
        result.Add("risk", forecast.Levels.Select(level => Result.From([new("level", level), .. Result.From(Arrays(RiskTable(forecast, level)))])).ToArray());
        return result;
    }

    private static ResultTable PathTable(this SvAnalysis analysis)
    {
        Series series = analysis.Series;
        var table = new ResultTable(null) { { "observation", Enumerable.Range(1, series.Returns.Length).ToArray() }, { "date", series.Dates }, { "return", series.Returns } };
        foreach ((string name, SvPath? path) in new[] { ("filtered", analysis.Filtered), ("smoothed", analysis.Smoothed) })
        {
            table.Add(name, path?.Volatility);
            table.Add(name + "Lower", path?.Quantile(analysis.Request.Band[0]));
            table.Add(name + "Median", path?.Quantile(0.5));
            table.Add(name + "Upper", path?.Quantile(analysis.Request.Band[2]));
        }

        table.Add("effectiveSampleSize", analysis.Particles?.EffectiveSampleSize);
        return table;
    }
}
