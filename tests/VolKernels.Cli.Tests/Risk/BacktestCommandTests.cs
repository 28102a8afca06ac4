using System.Globalization;
using System.Text.Json;
using VolKernels.Risk;

namespace VolKernels.Cli.Tests.Risk;

public class BacktestCommandTests
{
    private static readonly string Dem = TestData.Sample("dem2gbp.csv");
    private static readonly string[] Bars = ["backtest", TestData.Sample("simulated-bars.csv"), "--column", "close", "--input", "prices", "--window", "500", "--refit", "10"];

    [Fact]
    public void Json_and_csv_hold_the_library_s_figures_with_one_row_per_forecast_day()
    {
        string[] arguments = ["backtest", Dem, "--window", "1500", "--refit", "5", "--level", "0.05", "--expanding", "--method", "filtered-historical", "--format"];
        BacktestResult expected = Backtest.Run(
            new VolatilityModel(VarianceModel.Garch(1, 1)), TestData.Dem2Gbp(), new() { Window = 1500, RefitEvery = 5, Level = 0.05, Expanding = true, Method = BacktestMethod.FilteredHistorical });
        JsonElement result = Assert.Single(Tool.Run([.. arguments, "json"]).Results);
        Check.SameBits(expected.ValueAtRisk, result.GetProperty("valueAtRisk").Doubles());
        Assert.Equal(expected.Statistics.Kupiec.PValue, result.GetProperty("statistics").GetProperty("kupiec").GetProperty("pValue").GetDouble());
        Assert.Equal(expected.Score().Qlike, result.GetProperty("losses").GetProperty("qlike").GetDouble());

        string[][] rows = [.. Tool.Run([.. arguments, "csv"]).Lines.Select(line => line.Split(','))];
        double[] Column(string name) => [.. rows.Skip(1).Select(row => double.Parse(row[Array.IndexOf(rows[0], name)], CultureInfo.InvariantCulture))];
        Check.SameBits(expected.ExpectedShortfall, Column("expectedShortfall"));
        Assert.Equal((1501, expected.ParametersOn(473)["beta1"]), (Column("observation")[0], Column("parameters.beta1")[473]));
        Assert.Equal(expected.Statistics.Breaches, rows.Count(row => row.Contains("true")));
    }

    [Fact]
    public void A_rival_model_is_run_on_the_same_days()
    {
        JsonElement alone = Tool.Run([.. Bars, "--model", "ewma", "--fix", "lambda=0.94", "--dist", "t", "--format", "json"]).Results[0];
        JsonElement both = Tool.Run([.. Bars, "--versus", "ewma", "--versus-fix", "lambda=0.94", "--versus-dist", "t", "--format", "json"]).Results[0];
        Check.SameBits(alone.GetProperty("valueAtRisk").Doubles(), both.GetProperty("rivalValueAtRisk").Doubles());
        Assert.Equal(alone.GetProperty("losses").GetProperty("mse").GetDouble(), both.GetProperty("dieboldMariano").GetProperty("mse").GetProperty("rivalMeanLoss").GetDouble());
    }

    [Fact]
    public void Har_is_a_rival_on_a_realized_column_and_the_report_shows_both()
    {
        using var folder = new Scratch();
        JsonElement result = Tool.Run([.. Bars, "--realized", "rv", "--realized-scale", "1e4", "--versus", "har", "--report", folder.PathOf("page.html"), "--format", "json"]).Results[0];
        double[] realized = [.. TestData.Column(TestData.Sample("simulated-bars.csv"), "rv").Skip(1).Select(value => 1e4 * value)];
        Check.SameBits(Backtest.HarForecasts(realized, new() { Window = 500, RefitEvery = 10 }), result.GetProperty("rivalVariance").Doubles());
        Check.SameBits(realized.AsSpan(500), result.GetProperty("realized").Doubles());
        string page = File.ReadAllText(folder.PathOf("page.html"));
        Assert.All(["Breaches over time", "HAR in logs", "Kupiec"], words => Assert.Contains(words, page));
    }

    [Theory]
    [InlineData("json")]
    [InlineData("csv")]
    [InlineData("table")]
    public void A_column_that_cannot_be_fitted_leaves_the_others(string format)
    {
        using var folder = new Scratch();
        string text = "good,flat,short\n" + string.Concat(TestData.Dem2Gbp().Take(320).Select((r, t) => FormattableString.Invariant($"{r},0,{(t < 50 ? r : null)}\n")));
        ToolRun run = Tool.Pipe(text, "backtest", "-", "--all", "--window", "300", "--versus", "gjr", "--refit", "10", "--report", folder.PathOf("page.html"), "--format", format);
        Assert.Equal(3, run.ExitCode);
        Assert.All(["constant", "none to forecast"], words => Assert.Contains(words, run.Error));
        Assert.Contains("good", run.Output);
        if (format == "json")
        {
            Assert.Equal(["converged", "failed", "failed"], run.Json.GetProperty("results").EnumerateArray().Select(result => result.GetProperty("status").GetString()));
        }
    }

    [Theory]
    [InlineData("--level 0.99", "0.01 is the 99% value at risk")]
    [InlineData("--versus har", "--realized")]
    [InlineData("--realized rv", "--realized-scale")]
    [InlineData("--realized-scale 2", "without --realized")]
    [InlineData("--realized rv --realized high", "one for each")]
    [InlineData("--versus-fix nu=5", "no parameter 'nu'")]
    public void A_mistake_names_its_remedy(string options, string remedy) => Tool.Run([.. Bars, .. options.Split(' ')]).AssertRefused(remedy);

    [Fact]
    public void A_window_as_long_as_the_file_is_refused() => Tool.Run("backtest", Dem, "--window", "1974").AssertRefused("dem2gbp.csv", "--window");
}
