using VolKernels.Statistics;

namespace VolKernels.Cli.Commands;

/// <summary>A diagnosis and the regressions beside it, as fields and as tables.</summary>
internal static class DiagnosisOutput
{
    public static void AddTo(Result result, Diagnosis diagnosis)
    {
        SampleMoments moments = diagnosis.Moments;
        result.Add("moments", new Result
        {
            { "mean", moments.Mean }, { "standardDeviation", moments.StandardDeviation }, { "skewness", moments.Skewness },
            { "kurtosis", moments.Kurtosis }, { "minimum", moments.Minimum }, { "maximum", moments.Maximum },
        });
        result.Add("lags", diagnosis.Lags);
        result.Add("archLags", diagnosis.ArchLags);
        result.Add("tests", Result.From(Tests(diagnosis).Select(test => KeyValuePair.Create(test.Key, TestOutput.Describe(test.Result)))));
        result.Add("nyblomByParameter", Result.From(Stability(diagnosis).Select(test => KeyValuePair.Create(test.Name, TestOutput.Describe(test.Result)))));
        result.Add("durbinWatson", diagnosis.DurbinWatson);
        result.Add("correlogram", Describe(diagnosis.Correlogram));
        result.Add("correlogramOfSquares", Describe(diagnosis.CorrelogramOfSquares));
    }

    /// <summary>One row per test, for CSV.</summary>
    public static ResultTable Rows(Diagnosis diagnosis) => new(null, ["test", "statistic", "degreesOfFreedom", "pValue"],
    [
        .. Tests(diagnosis).Select(test => (Name: test.Key, test.Result)).Concat(Stability(diagnosis).Select(test => ("nyblom." + test.Name, (TestResult?)test.Result)))
            .Select(object?[] (test) => [test.Item1, test.Item2?.Statistic, test.Item2?.DegreesOfFreedom, test.Item2?.PValue]),
        .. new (string Name, double Value)[]
        {
            ("durbinWatson", diagnosis.DurbinWatson), ("mean", diagnosis.Moments.Mean), ("standardDeviation", diagnosis.Moments.StandardDeviation),
            ("skewness", diagnosis.Moments.Skewness), ("kurtosis", diagnosis.Moments.Kurtosis),
        }.Select(object?[] (figure) => [figure.Name, figure.Value, null, null]),
    ]);

    public static IEnumerable<object> View(Diagnosis diagnosis, string subject, double[]? impliedAutocorrelations)
    {
        SampleMoments moments = diagnosis.Moments;
        yield return new ResultTable($"The {subject}", ["mean", "s.d.", "skewness", "kurtosis", "minimum", "maximum", "Durbin-Watson"],
            [[moments.Mean, moments.StandardDeviation, moments.Skewness, moments.Kurtosis, moments.Minimum, moments.Maximum, diagnosis.DurbinWatson]]);
        yield return new ResultTable(null, ["test", "statistic", "df", "p", "a small p means"],
        [
            .. Tests(diagnosis).Select(test => (test.Label, test.Result, test.Meaning))
                .Concat(Stability(diagnosis).Select(test => (Label: $"Nyblom, {test.Name}", Result: (TestResult?)test.Result, Meaning: "it drifts")))
                .Where(test => test.Result is not null)
                .Select(object?[] (test) => [test.Label, test.Result!.Statistic, test.Result.DegreesOfFreedom, TestOutput.Rounded(test.Result.PValue), test.Meaning]),
        ]);

        static IEnumerable<double>? Short(IEnumerable<double>? values) => values?.Select(value => Math.Round(value, 4) + 0.0);
        (Correlogram levels, Correlogram? squares) = (diagnosis.Correlogram, diagnosis.CorrelogramOfSquares);
        yield return new ResultTable($"Autocorrelations, with Bartlett's {100 * levels.Confidence:g4}% bands; the band of a partial one is {levels.WhiteNoiseBand:F4}")
        {
            { "lag", Enumerable.Range(1, levels.Autocorrelations.Count) },
            { "ACF", Short(levels.Autocorrelations) }, { "band", Short(levels.BartlettBands) }, { "PACF", Short(levels.PartialAutocorrelations) },
            { "ACF of squares", Short(squares?.Autocorrelations) }, { "its band", Short(squares?.BartlettBands) }, { "PACF of squares", Short(squares?.PartialAutocorrelations) },
            { "implied for e²", Short(impliedAutocorrelations) },
        };
    }

    /// <summary>Each test with its name in JSON, its name for a person, and what it means to reject it.</summary>
    public static (string Key, string Label, TestResult? Result, string Meaning)[] Tests(Diagnosis diagnosis) =>
    [
        ("jarqueBera", "Jarque-Bera", diagnosis.JarqueBera, "not normal"),
        ("ljungBox", $"Ljung-Box, {Spelling.Count(diagnosis.Lags, "lag")}", diagnosis.LjungBox, "the mean is predictable"),
        ("ljungBoxOfSquares", $"Ljung-Box on squares, {Spelling.Count(diagnosis.Lags, "lag")}", diagnosis.LjungBoxOfSquares, "large moves cluster"),
        ("archLm", $"Engle's LM, {Spelling.Count(diagnosis.ArchLags, "lag")}", diagnosis.ArchLm?.LagrangeMultiplier, "large moves cluster"),
        ("archLmF", "Engle's LM, F form", diagnosis.ArchLm?.F, "large moves cluster"),
        ("signBias", "Sign bias", diagnosis.SignBias?.Sign, "falls and rises act differently"),
        ("negativeSizeBias", "Negative size bias", diagnosis.SignBias?.NegativeSize, "the size of a fall matters"),
        ("positiveSizeBias", "Positive size bias", diagnosis.SignBias?.PositiveSize, "the size of a rise matters"),
        ("jointSignBias", "Sign and size bias, joint", diagnosis.SignBias?.Joint, "the last shock predicts the next square"),
        ("nyblom", "Nyblom, joint", diagnosis.Nyblom?.Joint, "the parameters drift"),
    ];

    public static (Result Fields, ResultTable Table) Describe(string caption, LeastSquaresFit regression, int? neweyWestLags)
    {
        RegressionErrors neweyWest = regression.NeweyWestErrors(neweyWestLags);
        (string Key, string Label, RegressionErrors Errors)[] kinds = [("plain", "plain", regression.PlainErrors()), ("white", "White", regression.WhiteErrors()), ("neweyWest", "Newey-West", neweyWest)];
        Result ByName(IEnumerable<double> values) => Result.From(regression.Names.Zip(values, KeyValuePair.Create));
        Result ByKind(Func<RegressionErrors, IEnumerable<double>> values) => Result.From(kinds.Select(kind => KeyValuePair.Create(kind.Key, ByName(values(kind.Errors)))));
        var fields = new Result
        {
            { "observations", regression.Observations },
            { "rSquared", regression.RSquared },
            { "coefficients", ByName(regression.Coefficients) },
            { "standardErrors", ByKind(errors => errors.StandardErrors) },
            { "pValues", ByKind(errors => errors.Tests.Select(test => test.PValue)) },
            { "neweyWestLags", neweyWest.Lags },
        };
        var table = new ResultTable($"{caption}: R² {regression.RSquared:F4}; Newey-West with {Spelling.Count(neweyWest.Lags, "lag")}") { { "term", regression.Names }, { "estimate", regression.Coefficients } };
        foreach ((_, string label, RegressionErrors errors) in kinds)
        {
            table.Add($"{label} s.e.", errors.StandardErrors);
            table.Add("p", errors.Tests.Select(test => TestOutput.Rounded(test.PValue)));
        }

        return (fields, table);
    }

    private static IEnumerable<(string Name, TestResult Result)> Stability(Diagnosis diagnosis) => diagnosis.NyblomParameters.Zip(diagnosis.Nyblom?.Individual ?? []);

    private static Result? Describe(Correlogram? correlogram) => correlogram is null ? null : new()
    {
        { "autocorrelations", correlogram.Autocorrelations },
        { "partialAutocorrelations", correlogram.PartialAutocorrelations },
        { "bartlettBands", correlogram.BartlettBands },
        { "whiteNoiseBand", correlogram.WhiteNoiseBand },
    };
}
