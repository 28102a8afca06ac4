using System.CommandLine;
using VolKernels.Statistics;

namespace VolKernels.Cli.Commands;

internal sealed class DiagnoseCommand : ICommand
{
    private const int MostLags = 1000;

    private static readonly Option<int?> Lags = Options.OptionalInteger("--lags", "Lags of the Ljung-Box tests; 10 by default.", 1, MostLags);
    private static readonly Option<int?> ArchLags = Options.OptionalInteger("--arch-lags", "Lags of Engle's test and of the regression of squares; 5 by default.", 1, MostLags / 10);
    private static readonly Option<int?> CorrelogramLags = Options.OptionalInteger("--acf-lags", "Lags of the correlograms, and of a fit's implied autocorrelations and weights; 20 by default.", 1, MostLags);
    private static readonly Option<int?> NeweyWestLags = Options.OptionalInteger("--newey-west-lags", "Lags of the Newey-West errors; by default they grow with the sample.", 0, MostLags);

    public string Name => "diagnose";

    public string Description => "Test a series for fat tails, autocorrelation, ARCH effects and asymmetry; with --model, test what a fit leaves unexplained.";

    public IReadOnlyList<string> Examples =>
    [
        "volkernels diagnose samples/data/dem2gbp.csv",
        "volkernels diagnose samples/data/nyse.csv --input prices --arma 1,0",
        "volkernels diagnose samples/data/nyse.csv --input prices --model gjr --dist t",
    ];

    public IEnumerable<Symbol> Symbols => [.. SharedOptions.Series, .. ModelOptions.All, Lags, ArchLags, CorrelogramLags, NeweyWestLags, SharedOptions.Threads, .. SharedOptions.Results];

    public int Run(Invocation call)
    {
        VolatilityModel model = call.ReadModel();
        var options = new DiagnosisOptions { Lags = call.Get(Lags), ArchLags = call.Get(ArchLags), CorrelogramLags = call.Get(CorrelogramLags) };
        IReadOnlyList<Series> series = call.ReadSeries(model.RegressorNames);
        int refused = 0;
        Result Guarded(Series one, Func<Result> diagnose)
        {
            call.CancellationToken.ThrowIfCancellationRequested();
            try
            {
                return diagnose();
            }
            catch (ArgumentException error)
            {
                string reason = Application.Explain(error)!;
                Interlocked.Add(ref refused, series.Count > 1 ? 1 : throw call.Unusable(one, reason));
                var failed = new Result { { "series", one.Name }, { "status", FitStatus.Failed }, { "failureReason", SeriesFit.WithLines(one, reason) } };
                failed.View = [$"{one.Name}: {failed["failureReason"]}"];
                return WithFailureRow(failed);
            }
        }

        // Least squares estimates an intercept, autoregressive lags and regressors. Anything else asks for a fit.
        bool needsFit = model.Mean.MaOrder > 0 || ModelOptions.All.Except([ModelOptions.Mean, ModelOptions.Arma, ModelOptions.X]).Any(call.Has);
        (Result[] results, int exitCode) = needsFit
            ? call.FitEach(series, model, call.ReadFitOptions(), fitted => Guarded(fitted.Series, () => OfFit(call, fitted, options)))
            : ([.. series.Select(one => Guarded(one, () => OfSeries(call, one, model.Mean, options)))], ExitCode.Success);
        if (refused > 0)
        {
            call.Warn($"{refused:N0} of the {series.Count:N0} series could not be tested; the results say why.");
        }

        call.Write(results);
        return refused > 0 ? ExitCode.FitFailed : exitCode;
    }

    private static Result WithFailureRow(Result failed)
    {
        failed.Rows = new(null, ["test", "statistic", "degreesOfFreedom", "pValue", "failureReason"], [[null, null, null, null, failed["failureReason"]]]);
        return failed;
    }

    private static Result OfSeries(Invocation call, Series series, MeanModel mean, DiagnosisOptions options)
    {
        var diagnosis = Diagnosis.Of(series.Returns, options);
        LeastSquaresFit? regression = Regress(series, mean);
        bool ofResiduals = mean.ArOrder + mean.RegressorNames.Count > 0;
        diagnosis = ofResiduals ? Diagnosis.OfResiduals(regression!, mean.ArOrder, options) : diagnosis;
        var result = new Result { { "series", series.Name }, { "observations", series.Returns.Length } };
        result.View = [$"{series.Name}: {Spelling.Count(series.Returns.Length, "return")}"];
        (string key, string words) = ofResiduals ? ("residuals", "least-squares residuals") : ("returns", "returns");
        return Complete(call, result, diagnosis, new(key, words, [.. (ofResiduals ? regression!.Residuals : series.Returns).ToArray().Select(value => value - diagnosis.Moments.Mean)], regression, null));
    }

    private static Result OfFit(Invocation call, SeriesFit fitted, DiagnosisOptions options)
    {
        Result result = fitted.Describe();
        result.View = [fitted.Headline()];
        if (fitted.Failed)
        {
            return WithFailureRow(result);
        }

        FitResult fit = fitted.Fit;
        Diagnosis diagnosis = fit.Diagnose(options);
        Result implied = ImpliedOutput.InFull(fit, diagnosis.Correlogram.Autocorrelations.Count);
        result.Add("implied", implied);
        result.View = [$"{fitted.Headline()}\n{fit.Parameters}", "", .. ImpliedOutput.View(fit)];
        var subject = new Subject("standardizedResiduals", "standardized residuals", fit.StandardizedResiduals.ToArray(), Regress(fitted.Series, fit.Model.Mean), implied["autocorrelationsOfSquares"] as double[]);
        return Complete(call, result, diagnosis, subject);
    }

    private static Result Complete(Invocation call, Result result, Diagnosis diagnosis, Subject subject)
    {
        result.Add("subject", subject.Key);
        DiagnosisOutput.AddTo(result, diagnosis);
        List<object> view = [.. result.View!, .. DiagnosisOutput.View(diagnosis, subject.Words, subject.ImpliedAutocorrelations)];
        void AddRegression(string key, string caption, LeastSquaresFit? regression)
        {
            (Result Fields, ResultTable Table)? described = regression is null ? null : DiagnosisOutput.Describe(caption, regression, call.Get(NeweyWestLags));
            result.Add(key, described?.Fields);
            view.AddRange(described is { } some ? [some.Table] : []);
        }

        AddRegression("leastSquares", "The mean of the returns by least squares", subject.Regression);
        AddRegression("regressionOfSquares", $"The squared {subject.Words} on their own lags", diagnosis.ArchLm is null ? null : LeastSquares.Autoregression([.. subject.Values.Select(value => value * value)], diagnosis.ArchLags));
        if (call.Format == OutputFormat.Json)
        {
            result.Add("quantiles", new Result { { "theoretical", diagnosis.Quantiles.Theoretical }, { "sample", diagnosis.Quantiles.Sample } });
        }

        result.Add("notes", diagnosis.Notes);
        result.Rows = DiagnosisOutput.Rows(diagnosis);
        result.View = call.Format == OutputFormat.Table ? [.. view, .. diagnosis.Notes] : null;
        return result;
    }

    /// <summary>The returns on the intercept, lags and regressors of the mean; null if it has none.</summary>
    private static LeastSquaresFit? Regress(Series series, MeanModel mean)
    {
        int lags = mean.ArOrder;
        if (series.Returns.Length <= lags)
        {
            throw new ArgumentException($"The series is too short for {Spelling.Count(lags, "lag")}.", nameof(series));
        }

        (string Name, double[] Values)[] columns =
        [
            .. Enumerable.Range(1, lags).Select(lag => ($"ar{lag}", series.Returns[(lags - lag)..^lag])),
            .. mean.RegressorNames.Select(name => ("x:" + name, series.Auxiliary(name)[lags..])),
        ];
        return columns.Length == 0 && !mean.HasConstant
            ? null
            : LeastSquares.Fit(series.Returns.AsSpan(lags), [.. columns.Select(column => column.Values)], [.. columns.Select(column => column.Name)], mean.HasConstant);
    }

    /// <summary>What was tested: its name in JSON and for a person, and its values about their mean.</summary>
    private sealed record Subject(string Key, string Words, double[] Values, LeastSquaresFit? Regression, double[]? ImpliedAutocorrelations);
}
