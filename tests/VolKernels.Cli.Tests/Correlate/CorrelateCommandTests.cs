using System.Globalization;
using System.Text.Json;
using VolKernels.Multivariate;

namespace VolKernels.Cli.Tests.Correlate;

public sealed class CorrelateCommandTests : IDisposable
{
    private static readonly string Sample = TestData.Sample("eustocks.csv");
    private static readonly string[] Lines = File.ReadAllLines(Sample);
    private static readonly double[][] Returns = [.. TestData.Columns(Sample).Values.Select(TestData.PercentLogReturns)];

    private readonly Scratch _dir = new();

    public void Dispose() => _dir.Dispose();

    [Fact]
    public void A_price_panel_gives_one_result_with_the_library_s_figures()
    {
        JsonElement result = Json(Sample, "--model", "adcc", "--dist", "t", "--margin-model", "gjr", "--margin-dist", "t", "--weights", TestData.Sample("eustocks-weights.csv"), "--level", "0.01,0.05", "--horizon", "10");
        CorrelationFit fit = CorrelationModel.AsymmetricDcc(new VolatilityModel(VarianceModel.Gjr(1, 1), Distribution.StudentT), Distribution.StudentT).Fit(Returns);
        double[] weights = [0.4, 0.25, 0.15, 0.2];
        Assert.Equal(("converged", 1859, "full", 4), (result.GetProperty("status").GetString(), result.GetProperty("observations").GetInt32(), result.GetProperty("likelihood").GetString(), result.GetProperty("margins").GetArrayLength()));
        Check.Relative(fit.LogLikelihood, Number(result, "logLikelihood"), 1e-8);
        Check.Relative(fit.Parameters["nu"], Number(result, "parameters", "nu"), 1e-4);
        Check.Relative(fit.StandardErrors()["b"], Number(result, "standardErrors", "robust", "b"), 1e-3);
        Check.Relative(fit.At(1858).Correlation(1, 2), Number(result, "lastCorrelation", 1, 2), 1e-5);
        Check.Relative(fit.Next.Covariance(3, 0), Number(result, "nextCovariance", 3, 0), 1e-4);
        Check.Relative(fit.Next.Risk(weights, 0.05).ExpectedShortfall, Number(result, "portfolio", "risk", 1, "expectedShortfall"), 1e-4);
        Check.Relative(fit.Next.Risk(weights).ValueAtRiskContributions[2], Number(result, "portfolio", "assets", 2, "valueAtRisk"), 1e-4);
        Check.Relative(fit.Forecast(10).Cumulative.Risk(weights).ValueAtRisk, Number(result, "forecast", "risk", 0, "valueAtRisk"), 1e-4);
    }

    [Theory]
    [InlineData("ccc", "")]
    [InlineData("idcc", "a b")]
    [InlineData("gdcc", "a:DAX a:FTSE b:DAX b:FTSE")]
    [InlineData("bekk", "a b")]
    [InlineData("ewma", "lambda")]
    public void Every_model_runs_in_every_format(string model, string parameters)
    {
        string[] options = ["--model", model, "--column", "DAX", "--column", "FTSE"];
        Assert.Equal(parameters, string.Join(' ', Json(Sample, options).GetProperty("parameters").EnumerateObject().Select(p => p.Name)));
        Assert.Contains("Next day's correlations", Run(Sample, options).Output);
        Assert.Equal(1 + 1859, Run(Sample, [.. options, "--path", "--format", "csv", "--report", _dir.PathOf("r.html")]).Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Length);
        Assert.Contains("Average correlation", File.ReadAllText(_dir.PathOf("r.html")));
    }

    [Fact]
    public void A_missing_price_drops_its_row_before_prices_are_differenced()
    {
        string Blank(string line, int column) => string.Join(',', line.Split(',').Select((cell, c) => c == column ? "" : cell));
        string gappy = Write("gappy.csv", Lines.Select((line, row) => row is >= 1 and <= 600 ? Blank(line, 1) : row == 900 ? Blank(line, 3) : line));
        JsonElement result = Json(gappy), clean = Json(Write("clean.csv", Lines.Where((_, row) => row is not (>= 1 and <= 600 or 900))));
        Assert.Equal((Number(clean, "logLikelihood"), 601, 600, 1), (Number(result, "logLikelihood"), Number(result, "daysLeftOut"), Number(result, "missingValues", "SMI"), Number(result, "missingValues", "FTSE")));
        Assert.Contains("--min-coverage", Run(gappy).Error);
        JsonElement covered = Json(gappy, "--min-coverage", "0.9");
        Assert.Equal(("SMI", 1858, 1), (covered.GetProperty("assetsLeftOut")[0].GetString(), Number(covered, "observations"), Number(covered, "daysLeftOut")));
    }

    [Fact]
    public void A_saved_model_goes_on_from_its_last_date()
    {
        string[] dated = [.. Lines.Select((line, row) => $"{(row == 0 ? "date" : new DateOnly(2000, 1, 1).AddDays(row).ToString("O", CultureInfo.InvariantCulture))},{line}")];
        (string all, string saved, string later) = (Write("all.csv", dated), _dir.PathOf("saved.json"), _dir.PathOf("later.json"));
        JsonElement fitted = Json(Write("early.csv", dated[..1801]), "--save", saved), loaded = Tool.Run("correlate", "--load", saved, "--format", "json", "--report", _dir.PathOf("r.html")).Results.Single();
        Assert.Equal(fitted.GetProperty("portfolio").GetRawText(), loaded.GetProperty("portfolio").GetRawText());

        JsonElement filtered = Json(all, "--load", saved, "--save", later);
        CorrelationFilter filter = CorrelationFilter.Load(saved);
        Assert.All(Enumerable.Range(1799, 60), day => Assert.Equal(0, filter.Update([.. Returns.Select(series => series[day])])));
        Assert.Equal(60, Number(filtered, "observations"));
        Check.Relative(filter.NextCovariance(0, 1), Number(filtered, "nextCovariance", 0, 1), 1e-10);
        JsonElement again = Json(all, "--load", later);
        Assert.Equal((0, Number(filtered, "nextCovariance", 0, 1)), (Number(again, "observations"), Number(again, "nextCovariance", 0, 1)));
        Run(all, "--load", saved, "--model", "ccc").AssertRefused("--load");
        Run(all, "--load", all).AssertRefused("all.csv: The saved model is truncated or invalid");
    }

    [Fact]
    public void Groups_and_simulated_risk_are_reached()
    {
        string groups = _dir.Write("g.csv", "Ticker;Sector\nftse;island\nDAX;mainland\nSMI;mainland\nCAC;mainland\n");
        JsonElement result = Json(Sample, "--model", "gdcc", "--groups", groups, "--horizon", "1", "--paths", "100000");
        Assert.InRange(Number(result, "parameters", "b:island"), 0.8, 1);
        Check.Relative(Number(result, "portfolio", "risk", 0, "valueAtRisk"), Number(result, "forecast", "risk", 0, "valueAtRisk"), 0.02);
    }

    [Theory]
    [InlineData("asset,weight\nDAX,1\nNikkei,2\n", "'Nikkei' is not among the assets")]
    [InlineData("asset,weight\nDAX,1\ndax,2\n", "already on line 2")]
    [InlineData("asset,weight\nDAX,1\nSMI,\n", "weight is missing")]
    [InlineData("asset,weight\nDAX,0\n", "Every weight")]
    [InlineData("DAX,SMI,CAC\n1,2,3\n", "needs the columns asset and weight")]
    [InlineData("DAX,SMI\n1,2\n", "'1' is not among the assets")]
    [InlineData("asset,weight\nDAX,\nSMI,0.5\nCAC,0.5\n", "weight is missing")]
    [InlineData("asset,weight\nDAX,0.5\nSMI,0.5\nCAC,rest\n", "line 4")]
    public void Unusable_weights_are_refused(string text, string words) => Run(Sample, "--weights", _dir.Write("w.csv", text)).AssertRefused(words);

    [Fact]
    public void Weights_need_no_header_and_an_asset_that_is_not_listed_is_not_held()
    {
        ToolRun run = Run(Sample, "--weights", _dir.Write("w.csv", "CAC,2\nDAX,-1\n"), "--format", "json");
        Assert.Equal([-1, 0, 2, 0], Enumerable.Range(0, 4).Select(i => Number(run.Results[0], "portfolio", "assets", i, "weight")));
        Assert.Contains("does not list", run.Error);
    }

    [Theory]
    [InlineData("--column DAX", "at least two assets")]
    [InlineData("--model ewma --margin-model gjr", "has none")]
    [InlineData("--level 0.99", "tail probability")]
    [InlineData("--fix a=0.5 --fix b=0.6", "below 1")]
    [InlineData("--pair DAX,Nikkei", "--pair takes two different assets")]
    [InlineData("--paths 100", "needs --horizon")]
    public void Mistakes_are_refused(string options, string words) => Run(Sample, options.Split(' ')).AssertRefused(words);

    [Fact]
    public void Duplicate_and_constant_columns_are_named()
    {
        Run(Write("copy.csv", Lines.Select((line, row) => $"{line},{(row == 0 ? "Copy" : line.Split(',')[2])}"))).AssertRefused("'CAC' and 'Copy' are duplicates");
        Run(Write("peg.csv", Lines.Select((line, row) => $"{line},{(row == 0 ? "Peg" : "7.5")}"))).AssertRefused("'Peg'");
    }

    [Fact]
    public void A_failed_fit_is_printed_and_saves_nothing()
    {
        ToolRun run = Run(Write("short.csv", Lines[..14]), "--order", "9,9", "--save", _dir.PathOf("m.json"), "--report", _dir.PathOf("r.html"), "--format", "json");
        Assert.Equal((3, false), (run.ExitCode, File.Exists(_dir.PathOf("m.json"))));
        Assert.Contains("\"failed\"", run.Output);
    }

    private static ToolRun Run(string file, params string[] options) => Tool.Run(["correlate", file, "--input", "prices", .. options]);

    private static JsonElement Json(string file, params string[] options) => Run(file, [.. options, "--format", "json"]).Results.Single();

    private static double Number(JsonElement root, params object[] path) => path.Aggregate(root, (node, step) => step is int index ? node[index] : node.GetProperty((string)step)).GetDouble();

    private string Write(string name, IEnumerable<string> lines) => _dir.Write(name, string.Join('\n', lines));
}
