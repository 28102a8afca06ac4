using System.Globalization;
using System.Text.Json;

namespace VolKernels.Cli.Tests.Live;

public class LiveCommandTests
{
    private static readonly string Dem = TestData.Sample("dem2gbp.csv");
    private static readonly string Nyse = TestData.Sample("nyse.csv");
    private static readonly string[] Garch = ["--fix", "mu=0.03", "--fix", "omega=0.02", "--fix", "alpha1=0.08", "--fix", "beta1=0.9"];

    [Fact]
    public void The_textbook_arch_example_forecasts_from_a_short_file()
    {
        JsonElement result = Tool.Pipe("y\n70\n80\n92\n", "forecast", "-", "--input", "returns", "--order", "1,0", "--fix", "mu=76", "--fix", "omega=3", "--fix", "alpha1=0.6", "--horizon", "3", "--format", "json").Results[0];
        Assert.All(new[] { 156.6, 96.96, 61.176 }, (value, step) => Check.Relative(value, result.GetProperty("variance")[step].GetDouble(), 1e-14));
        Assert.Equal([76, 76, 76], result.GetProperty("mean").Doubles());
        Check.Relative(76 + (1.959963984540054 * Math.Sqrt(156.6)), result.GetProperty("upper")[0].GetDouble(), 1e-13);
        Check.Relative((2.326347874040841 * Math.Sqrt(156.6)) - 76, result.GetProperty("risk")[0].GetProperty("valueAtRisk").GetDouble(), 1e-13);
    }

    [Fact]
    public void An_infinite_expected_variance_is_null_with_a_warning_and_quantiles()
    {
        ToolRun run = Tool.Run("forecast", Dem, "--model", "egarch", "--dist", "t", "--horizon", "3", "--paths", "2000", "--format", "json");
        Assert.Equal([JsonValueKind.Number, JsonValueKind.Null, JsonValueKind.Null], run.Results[0].GetProperty("variance").EnumerateArray().Select(value => value.ValueKind));
        Assert.All(run.Results[0].GetProperty("varianceMedian").Doubles(), median => Assert.InRange(median, 0.01, 1));
        Assert.Contains("infinite past step 1", run.Error);
    }

    [Theory]
    [InlineData("simulation")]
    [InlineData("filtered-historical")]
    public void A_saved_model_forecasts_as_the_fresh_fit_does_with_or_without_its_file(string method)
    {
        using var dir = new Scratch();
        string[] model = ["--model", "aparch", "--dist", "skew-t", "--arma", "1,1"], forecast = ["--method", method, "--paths", "3000", "--lin-lin", "3", "--linex", "0.2", "--format", "csv"];
        Tool.Run(["fit", Dem, .. model, "--save", dir.PathOf("m.json")]).AssertSucceeded();
        string[] fresh = Tool.Run(["forecast", Dem, .. model, .. forecast]).Lines;
        Assert.Equal(11, fresh.Length);
        Assert.Equal(fresh, Tool.Run(["forecast", "--load", dir.PathOf("m.json"), .. forecast, "--threads", "1"]).Lines);
        Assert.Equal(fresh, Tool.Run(["forecast", Dem, "--load", dir.PathOf("m.json"), .. forecast]).Lines);
        Assert.Equal(Tool.Run(["filter", Dem, .. model, "--format", "csv"]).Lines, Tool.Run("filter", Dem, "--load", dir.PathOf("m.json"), "--format", "csv").Lines);
    }

    [Theory]
    [InlineData(false, 0)]
    [InlineData(false, 500)]
    [InlineData(true, 1)]
    [InlineData(true, 1500)]
    public void A_daily_run_applies_each_new_return_once(bool prices, int overlap)
    {
        using var dir = new Scratch();
        (string whole, string model) = (prices ? Nyse : Dem, dir.PathOf("m.json"));
        string[] lines = File.ReadAllLines(whole), input = ["--input", prices ? "prices" : "returns", "--format", "json"];
        string Part(int from, int to) => dir.Write("part.csv", string.Join('\n', [lines[0], .. lines[from..to]]));
        Tool.Run(["fit", Part(1, 1501), .. input, .. Garch, "--save", model]).AssertSucceeded();
        ToolRun first = Tool.Run(["filter", Part(1501 - overlap, 1502), .. input, "--load", model, "--save", model]);
        JsonElement rest = Tool.Run(["filter", Part(1502 - overlap, lines.Length), .. input, "--load", model]).Results[0];

        double[] expected = Tool.Run(["filter", whole, .. input, .. Garch]).Results[0].GetProperty("variance").Doubles()[(prices ? 1499 : 1500)..];
        double[] actual = [.. first.Results[0].GetProperty("variance").Doubles(), .. rest.GetProperty("variance").Doubles()];
        Assert.Equal(expected.Length, actual.Length);
        Assert.All(expected.Zip(actual), pair => Check.Relative(pair.First, pair.Second, 1e-12));
        Assert.DoesNotContain("warning", first.Error);
    }

    [Fact]
    public void A_file_that_does_not_join_the_saved_state_is_not_passed_over_in_silence()
    {
        using var dir = new Scratch();
        string[] lines = File.ReadAllLines(Nyse), load = ["--input", "prices", "--load", dir.PathOf("m.json"), "--format", "json"];
        string Part(int from, int to) => dir.Write("part.csv", string.Join('\n', [lines[0], .. lines[from..to]]));
        Tool.Run(["fit", Part(1, 1001), "--input", "prices", .. Garch, "--save", dir.PathOf("m.json")]).AssertSucceeded();
        Assert.Contains("the return between them is left out", Tool.Run(["filter", Part(1001, 1010), .. load]).Error);
        Assert.Contains("filtered from its start", Tool.Run(["forecast", Part(1, 500), .. load]).Error);
        Assert.Equal(4002, Tool.Run(["filter", Nyse, .. load, "--restart"]).Results[0].GetProperty("variance").GetArrayLength());
    }

    [Fact]
    public void Regressors_go_through_saving_filtering_and_forecasting()
    {
        using var dir = new Scratch();
        string model = dir.PathOf("m.json");
        Tool.Run("fit", dir.Write("a.csv", "r,event\n0.5,0\n-1,1\n2,0\n"), "--column", "r", "--vx", "event", "--mean", "zero", "--order", "1,0", "--fix", "omega=1", "--fix", "alpha1=0.5", "--fix", "vx:event=10", "--save", model).AssertSucceeded();
        JsonElement filtered = Tool.Run("filter", dir.Write("b.csv", "r,event\n-1,1\n4,0\n"), "--column", "r", "--load", model, "--future-x", "event=2", "--format", "json").Results[0];
        Assert.Equal([13, 1.5], filtered.GetProperty("variance").Doubles());
        Assert.Equal(29, filtered.GetProperty("next").GetProperty("variance").GetDouble());
        Assert.Equal([3, 12.5], Tool.Run("forecast", "--load", model, "--horizon", "2", "--future-x", "event=0,1", "--format", "json").Results[0].GetProperty("variance").Doubles());
        Tool.Run("forecast", "--load", model).AssertRefused("--future-x event=X");
        Tool.Run("filter", dir.Write("c.csv", "r,event\n-1,1\n4,-1\n"), "--column", "r", "--load", model).AssertRefused("line 3", "negative");
    }

    [Fact]
    public void Simulated_paths_are_seeded_and_refit_to_their_parameters()
    {
        string[] draw = ["simulate", .. Garch, "--horizon", "20000", "--format", "csv"];
        string csv = Tool.Run(draw).AssertSucceeded().Output;
        Assert.StartsWith("path,step,return,variance\n1,1,", csv);
        Assert.NotEqual(csv, Tool.Run([.. draw, "--seed", "2"]).Output);
        Check.Absolute(0.08, Tool.Pipe(csv, "fit", "-", "--column", "return", "--format", "json").Results[0].GetProperty("parameters").GetProperty("alpha1").GetDouble(), 0.012);
    }

    [Fact]
    public void A_summary_of_weeks_has_five_times_the_unconditional_variance()
    {
        JsonElement result = Tool.Run(["simulate", .. Garch, "--horizon", "10", "--aggregate", "5", "--paths", "20000", "--summary", "--quantiles", "0.5", "--format", "json"]).Results[0];
        Assert.Equal([5, 10], result.GetProperty("step").Doubles());
        Check.Relative(5, result.GetProperty("variance").GetProperty("mean")[0].GetDouble(), 0.02);
        Check.Absolute(0.3, result.GetProperty("cumulativeReturn").GetProperty("q0.5")[1].GetDouble(), 0.08);
    }

    [Fact]
    public void Stochastic_volatility_is_drawn_from_parameters_or_a_saved_process()
    {
        using var dir = new Scratch();
        string[] fix = ["--fix", "mu=-1", "--fix", "phi=0.9", "--fix", "sigma=0.2"], draw = ["--horizon", "4", "--paths", "2", "--format", "csv"];
        string[] rows = Tool.Run(["simulate", "--model", "sv", .. fix, .. draw]).Lines;
        Assert.Equal(9, rows.Length);
        Assert.InRange(double.Parse(rows[^1].Split(',')[3], CultureInfo.InvariantCulture), 0.05, 2);
        Tool.Run(["sv", Dem, .. fix, "--save", dir.PathOf("sv.json")]).AssertSucceeded();
        Assert.Equal(rows, Tool.Run(["simulate", "--load", dir.PathOf("sv.json"), .. draw]).Lines);
        Tool.Run(["simulate", "--model", "sv", .. fix, "--dist", "t"]).AssertRefused("nu");
        Tool.Run("forecast", "--load", dir.PathOf("sv.json")).AssertRefused("sv.json", "kind");
    }

    [Fact]
    public void One_failed_series_leaves_the_others_printed()
    {
        string text = "good,flat\n" + string.Concat(TestData.Dem2Gbp().Select(value => FormattableString.Invariant($"{value},0\n")));
        foreach (string[] command in new string[][] { ["filter"], ["forecast", "--paths", "100"], ["simulate", "--summary", "--paths", "100"] })
        {
            ToolRun run = Tool.Pipe(text, [.. command, "-", "--all", "--input", "returns", "--format", "json"]);
            Assert.Equal(3, run.ExitCode);
            Assert.Equal([true, false], run.Json.GetProperty("results").EnumerateArray().Select(result => result.TryGetProperty("variance", out _)));
        }
    }

    [Theory]
    [InlineData("simulate", "--load MODEL.json")]
    [InlineData("simulate --fix mu=0", "none for omega, alpha1, beta1")]
    [InlineData("simulate --model ewma --mean zero --fix lambda=0.94", "--variance X")]
    [InlineData("simulate --model ewma --mean zero --fix lambda=0.94 --variance 1 --method filtered-historical", "standardized residuals")]
    [InlineData("simulate DEM --paths 1000000", "--summary")]
    [InlineData("simulate DEM --aggregate 7", "divide")]
    [InlineData("simulate DEM --model heston", "volkernels sv")]
    [InlineData("forecast DEM --model aparch --method closed-form", "Simulate instead")]
    [InlineData("forecast DEM --level 5", "--level")]
    [InlineData("forecast DEM --lin-lin 0", "--lin-lin")]
    [InlineData("forecast DEM --variance 1", "--variance")]
    [InlineData("forecast --load DEM", "truncated or invalid")]
    [InlineData("forecast --load DEM --dist t", "--dist does not go with --load")]
    [InlineData("forecast --load no-such-model.json", "no such file")]
    [InlineData("filter", "FILE")]
    public void Mistakes_get_a_message(string arguments, string words) =>
        Tool.Run([.. arguments.Split(' ').Select(word => word == "DEM" ? Dem : word)]).AssertRefused(words);

    [Fact]
    public void A_refused_run_leaves_the_saved_model_alone()
    {
        using var dir = new Scratch();
        string model = dir.PathOf("m.json");
        Tool.Run("fit", Dem, "--save", model).AssertSucceeded();
        string before = File.ReadAllText(model);
        Tool.Run("forecast", "--load", model, "--output", model).AssertRefused("m.json");
        Tool.Run("fit", TestData.Sample("eustocks.csv"), "--all", "--input", "prices", "--save", model).AssertRefused("--column");
        Tool.Pipe("return\n0.1\n1e200\n", "filter", "-", "--input", "returns", "--load", model, "--save", model).AssertRefused("line 3");
        Assert.Equal(before, File.ReadAllText(model));
    }
}
