using System.Globalization;
using System.Text.Json;
using VolKernels.Stochastic;

namespace VolKernels.Cli.Tests.Sv;

public class SvCommandTests
{
    private const string Plain = "--fix mu=-0.57 --fix phi=0.984 --fix sigma=0.146";
    private static readonly double[] Returns = TestData.NyseReturns()[..500];

    [Theory]
    [InlineData("grid", 0.001)]
    [InlineData("bootstrap", 0.6)]
    [InlineData("auxiliary", 0.6)]
    public void With_every_parameter_fixed_it_gives_the_reference_likelihood(string method, double tolerance)
    {
        JsonElement expected = TestData.Reference("sv-likelihood.json").GetProperty("cases")[0];
        JsonElement result = Tool.Run(["sv", TestData.Sample("nyse.csv"), .. $"--input prices --method {method} {Plain} --format json".Split(' ')]).Results.Single();
        Assert.Equal(("close", "converged", 4002), (result.GetProperty("series").GetString(), result.GetProperty("status").GetString(), result.GetProperty("observations").GetInt32()));
        Check.Absolute(Number(expected, "logLikelihood"), Number(result, "logLikelihood"), tolerance);
        Check.Absolute(Number(expected, "lastLogVariance"), Number(result, "lastLogVariance"), tolerance / 20);
        Assert.Equal(JsonValueKind.Null, result.GetProperty("standardErrors").GetProperty("hessian").GetProperty("mu").ValueKind);
    }

    [Fact]
    public void A_regression_is_fitted_forecast_saved_and_loaded()
    {
        using var scratch = new Scratch();
        string saved = scratch.PathOf("sv.json");
        SvFit fit = new SvModel { Intercept = true, RegressorNames = ["day"] }.Fit(Returns, new() { Regressors = new Dictionary<string, double[]> { ["day"] = [.. Returns.Select((_, t) => t % 5 / 4.0)] } });
        JsonElement result = Run("--x day --mean constant --horizon 2 --future-x day=0,1 --level 0.025 --format json --save", saved).Results[0];
        Assert.Equal(fit.StandardErrors()["x:day"], Number(result, "standardErrors", "hessian", "x:day"));
        Assert.Equal(fit.Aic, Number(result, "aic"));
        SvForecast forecast = fit.Forecast(2, new() { Seed = 1, Levels = [0.025], Regressors = new Dictionary<string, double[]> { ["day"] = [0, 1] } });
        Assert.Equal(forecast.Mean, result.GetProperty("forecast").GetProperty("mean").Doubles());
        Assert.Equal(forecast.ValueAtRisk(0.025), result.GetProperty("forecast").GetProperty("risk")[0].GetProperty("valueAtRisk").Doubles());

        Check.Absolute(fit.LogLikelihood, Number(Run("--format json --load", saved).Results[0], "logLikelihood"), 1e-9);
        Run("--dist t --load", saved).AssertRefused("--dist", "--load");
        Run("--horizon 2 --load", saved).AssertRefused("--future-x day");
    }

    [Theory]
    [InlineData("--order 2", "qml", "phi2")]
    [InlineData("--order 2 --method auxiliary --particles 2000", "auxiliary", "phi2")]
    [InlineData("--model long-memory-sv --dist t", "whittle", "d")]
    [InlineData("--method mcmc --leverage --draws 1500 --chains 2", "mcmc", "rho")]
    [InlineData("--model heston --fix v0=0.03 --fix kappa=3 --fix theta=0.03 --fix volOfVol=0.4 --fix rho=-0.6 --fix drift=0.05", "bootstrap", "kappa")]
    public void Every_model_gives_a_path_a_forecast_and_a_report(string options, string method, string parameter)
    {
        using var scratch = new Scratch();
        JsonElement result = Run($"{options} --path --horizon 3 --paths 4096 --format json --report", scratch.PathOf("sv.html")).Results[0];
        Assert.Equal(method, result.GetProperty("method").GetString());
        Assert.True(double.IsFinite(Number(result, "parameters", parameter)));
        double[] path = result.GetProperty("path").GetProperty(method is "mcmc" or "whittle" ? "smoothed" : "filtered").Doubles();
        Check.Relative(Returns.Average(Math.Abs) / 0.78, path.Average(), 0.15);
        Check.Relative(path[^1], result.GetProperty("forecast").GetProperty("volatility")[0].GetDouble(), 0.35);
        Assert.Contains("Volatility with its band", File.ReadAllText(scratch.PathOf("sv.html")));
    }

    [Fact]
    public void A_prior_moves_the_posterior_and_threads_do_not()
    {
        const string Options = "--method mcmc --draws 1000 --chains 2 --prior mu=-2,0.01 --format json --threads";
        ToolRun one = Run(Options, "1");
        Assert.Equal(one.Output, Run(Options, "2").Output);
        Check.Absolute(-2, Number(one.Json.GetProperty("results")[0], "posterior", "median", "mu"), 0.02);
    }

    [Fact]
    public void A_collapse_fails_names_the_day_and_saves_nothing()
    {
        using var scratch = new Scratch();
        ToolRun run = Tool.Pipe(Csv([.. Returns.Select((y, t) => t == 250 ? -20 : y)]), ["sv", "-", .. $"--column r --method bootstrap {Plain} --format json --save".Split(' '), scratch.PathOf("a.json")]);
        Assert.Equal(3, run.ExitCode);
        Assert.Contains("collapsed at return 251 (line 252, value -20)", run.Error);
        Assert.Equal(251, Number(run.Json.GetProperty("results")[0].GetProperty("collapses")[0], "observation"));
        Assert.False(File.Exists(scratch.PathOf("a.json")));
    }

    [Fact]
    public void A_saved_filter_goes_on_in_the_library()
    {
        using var scratch = new Scratch();
        JsonElement result = Run($"--method auxiliary {Plain} --format json --save-filter", scratch.PathOf("f.json")).Results[0];
        Assert.Equal(Number(result, "lastVolatility"), ParticleFilter.Load(scratch.PathOf("f.json")).Volatility);
    }

    [Fact]
    public void One_bad_series_does_not_stop_the_others()
    {
        ToolRun run = Tool.Pipe("a,b\n" + string.Concat(Returns.Select(y => y.ToString(CultureInfo.InvariantCulture) + ",0\n")), "sv", "-", "--all", "--format", "json");
        Assert.Equal(3, run.ExitCode);
        Assert.Equal(["converged", "failed"], run.Json.GetProperty("results").EnumerateArray().Select(result => result.GetProperty("status").GetString()));
    }

    [Fact]
    public void A_lone_series_that_is_too_short_is_bad_input() => Tool.Pipe(Csv(Returns[..5]), "sv", "-", "--column", "r").AssertRefused("lines 2 to 6", "at least 20");

    [Fact]
    public void CSV_has_a_row_for_each_period()
    {
        string[] lines = Run($"{Plain} --path --format csv").Lines;
        Assert.Equal(501, lines.Length);
        Assert.Equal("series,observation,return,filtered,filteredLower,filteredMedian,filteredUpper,smoothed,smoothedLower,smoothedMedian,smoothedUpper", lines[0]);
    }

    [Theory]
    [InlineData("--fix phi=1.2", "phi is 1.2")]
    [InlineData("--fix rho=0.1", "no parameter 'rho'")]
    [InlineData("--model heston --fix v0=0.04", "Missing: kappa")]
    [InlineData("--model long-memory-sv --method grid", "whittle")]
    [InlineData("--order 2 --method grid", "order 1")]
    [InlineData("--draws 100", "--method mcmc")]
    [InlineData("--method mcmc --prior tau=1,2", "no prior 'tau'")]
    [InlineData("--method mcmc --prior phi=-1,2", "prior of phi")]
    [InlineData("--method mcmc --prior phi", "NAME=A,B")]
    [InlineData("--level 0.99", "tail probability")]
    [InlineData("--method bootstrap --resample-threshold 2", "from 0 to 1")]
    [InlineData("--path --horizon 2 --format csv", "one table")]
    public void Mistakes_are_refused(string options, string words) => Run(options).AssertRefused(words);

    private static string Csv(double[] returns) => "r,day\n" + string.Concat(returns.Select((y, t) => FormattableString.Invariant($"{y:R},{t % 5 / 4.0}\n")));

    private static ToolRun Run(string options, params string[] more) => Tool.Pipe(Csv(Returns), ["sv", "-", "--column", "r", .. options.Split(' '), .. more]);

    private static double Number(JsonElement element, params string[] path) => path.Aggregate(element, (parent, name) => parent.GetProperty(name)).GetDouble();
}
