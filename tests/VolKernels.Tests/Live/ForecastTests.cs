using System.Text.Json;
using static VolKernels.Tests.Live.Examples;

namespace VolKernels.Tests.Live;

public class ForecastTests
{
    [Fact]
    public void Variance_forecasts_match_rugarch()
    {
        int checkedCases = 0;
        foreach (JsonElement reference in TestData.Reference("univariate.json").GetProperty("cases").EnumerateArray())
        {
            if (!reference.TryGetProperty("varianceForecast", out JsonElement expected))
            {
                continue;
            }

            (double[] order, double[] arma) = (reference.GetProperty("order").Doubles(), reference.GetProperty("arma").Doubles());
            InMean inMean = reference.TryGetProperty("inMean", out JsonElement kind) ? Enum.Parse<InMean>(kind.GetString()!, ignoreCase: true) : InMean.None;
            string name = reference.GetProperty("model").GetString()!;
            VolatilityModel model = Model(name, reference.GetProperty("dist").GetString()!, (int)order[0], (int)order[1], MeanModel.Constant.WithArma((int)arma[0], (int)arma[1]).WithInMean(inMean));
            FitResult fit = model.Fit(Returns, new FitOptions { Fixed = reference.GetProperty("parameters").Deserialize<Dictionary<string, double>>() });
            Forecast forecast = fit.Forecast(expected.GetArrayLength(), new() { Paths = 64 });
            Assert.Equal(ForecastMethod.ClosedForm, forecast.Method);
            IReadOnlyList<double> ours = name == "cgarch" ? [forecast.Variance[0], .. BlindToLastReturn(fit).Skip(1)] : forecast.Variance;
            Assert.All(name == "gjr" ? WithExactHalf(expected.Doubles(), fit.Parameters) : expected.Doubles(), (value, step) => Check.Relative(value, ours[step], name == "egarch" ? 1e-6 : 1e-9, model.ToString()));
            checkedCases++;
        }

        Assert.Equal(41, checkedCases);

        // From step 2 on, rugarch's component forecast ignores the last return: it is E h given the returns before that one.
        // Simulation, below, confirms the forecast that uses it.
        static IEnumerable<double> BlindToLastReturn(FitResult fit) => ModelState.FromHistory(fit.Model, fit.Parameters, fit.Returns[..^1]).Forecast(11).Variance.Skip(1);

        // Under a symmetric law E[z²; z < 0] is exactly ½. rugarch integrates for it, and under the GED is 2.7e-9 too high.
        static double[] WithExactHalf(double[] peer, ParameterSet p)
        {
            for (int step = 1; step < peer.Length; step++)
            {
                double exact = p["omega"] + ((p["alpha1"] + (p["gamma1"] / 2) + p["beta1"]) * peer[step - 1]);
                Check.Relative(peer[step], exact, 3e-10 * step);
                peer[step] = exact;
            }

            return peer;
        }
    }

    [Fact]
    public void The_textbook_arch_example_forecasts_from_two_returns()
    {
        var parameters = new Dictionary<string, double> { ["mu"] = 76, ["omega"] = 3, ["alpha1"] = 0.6 };
        Forecast forecast = Model("garch", q: 0).Fit([70, 92], new FitOptions { Fixed = parameters }).Forecast(3);
        Assert.All(new[] { 156.6, 96.96, 61.176 }, (value, step) => Check.Relative(value, forecast.Variance[step], 1e-14));
        Assert.Equal([76, 76, 76], forecast.Mean);
        Check.Relative(156.6 + 96.96 + 61.176, forecast.CumulativeVariance[2], 1e-14);
        Check.Relative(Math.Sqrt(12 * (156.6 + 96.96) / 2), forecast.AnnualizedVolatility(12)[1], 1e-14);
        Assert.Equal(forecast.Variance, ModelState.FromHistory(Model("garch", q: 0), parameters, [92]).Forecast(3).Variance);
    }

    [Theory]
    [InlineData("garch", "t", 2, 2)]
    [InlineData("gjr", "skew-t", 1, 1)]
    [InlineData("gjr", "skew-ged", 2, 1)]
    [InlineData("egarch", "normal", 1, 1)]
    [InlineData("egarch", "normal", 3, 2)]
    [InlineData("aparch", "skew-normal", 2, 1)]
    [InlineData("zarch", "skew-t", 1, 1)]
    [InlineData("zarch", "ged", 1, 0)]
    [InlineData("igarch", "ged", 1, 2)]
    [InlineData("ewma", "normal", 1, 1)]
    [InlineData("cgarch", "t", 1, 1)]
    [InlineData("acgarch", "skew-normal", 1, 1)]
    public void Closed_forms_agree_with_simulation(string variance, string law, int p, int q)
    {
        var model = new VolatilityModel(VarianceModel.FromName(variance, p, q).WithRegressors("v"), Distribution.FromName(law), MeanModel.Constant.WithArma(2, 1).WithRegressors("m"));
        Dictionary<string, double> parameters = Parameters(model);
        if (variance == "aparch")
        {
            parameters["delta"] = 2;
        }

        ModelState state = AfterShock(model, parameters);
        Forecast exact = state.Forecast(12, new() { Regressors = RegressorColumns(model, 301, 12), Method = ForecastMethod.ClosedForm });
        SimulationSummary simulated = state.Summarize(12, new() { Regressors = RegressorColumns(model, 301, 12), Paths = 400_000 });
        for (int step = 0; step < 12; step++)
        {
            Check.Absolute(exact.Variance[step], simulated.Variances.Mean[step], (4 * simulated.Variances.MeanError[step]) + 1e-12, $"E h at {step}");
            Assert.True(simulated.Variances.MeanError[step] < 0.002 * exact.Variance[step]);
            Check.Absolute(exact.Mean[step], simulated.Returns.Mean[step], 4 * simulated.Returns.MeanError[step], "mean");
            Check.Absolute(exact.CumulativeMean[step], simulated.CumulativeReturns.Mean[step], 4 * simulated.CumulativeReturns.MeanError[step], "cumulative mean");
            Check.Relative(exact.ReturnVariance[step], simulated.Returns.Variance[step], 0.02, "return variance");
            Check.Relative(exact.CumulativeVariance[step], simulated.CumulativeReturns.Variance[step], 0.02, "cumulative variance");
        }
    }

    [Theory]
    [InlineData(InMean.Volatility)]
    [InlineData(InMean.Variance)]
    [InlineData(InMean.LogVariance)]
    public void An_in_mean_forecast_takes_the_expectation_of_the_term(InMean kind)
    {
        VolatilityModel model = Model("gjr", mean: MeanModel.Constant.WithArma(1, 0).WithInMean(kind));
        ModelState state = AfterShock(model, new Dictionary<string, double>(Parameters(model)) { ["inmean"] = kind == InMean.Variance ? 0.2 : 1, ["alpha1"] = 0.15 });
        Forecast forecast = state.Forecast(10);
        StepStatistics simulated = state.Summarize(10, new() { Paths = 500_000, Seed = 9 }).Returns;
        Assert.Equal((ForecastMethod.ClosedForm, ForecastMethod.Simulation), (forecast.Method, forecast.ReturnMethod));
        Check.Absolute(simulated.Mean[9], forecast.Mean[9], 8 * simulated.MeanError[9]);
        Assert.Equal(state.CreateFilter().NextMean, forecast.Mean[0]);
        Assert.Equal(forecast.Variance[0], forecast.ReturnVariance[0]);
    }

    [SeededProperty]
    public void Stationary_forecasts_tend_to_the_unconditional_variance(ushort first, ushort second, ushort third)
    {
        (double omega, double alpha, double gamma, double beta) = (0.01 + (first % 97 / 50.0), second % 20 / 100.0, third % 10 / 50.0, 0.68);
        var parameters = new Dictionary<string, double> { ["mu"] = 0.1, ["ar1"] = 0.5, ["omega"] = omega, ["alpha1"] = alpha, ["gamma1"] = gamma, ["beta1"] = beta };
        VolatilityModel model = Model("gjr", mean: MeanModel.Constant.WithArma(1, 0));
        Forecast forecast = AfterShock(model, parameters).Forecast(2000);
        double unconditional = omega / (1 - alpha - (gamma / 2) - beta);
        Check.Relative(unconditional, forecast.Variance[^1], 1e-12);
        Check.Relative(unconditional / 0.75, forecast.ReturnVariance[^1], 1e-12);
        Check.Relative(4 * unconditional, forecast.CumulativeVariance[^1] - forecast.CumulativeVariance[^2], 1e-9);
        Check.Relative(0.2, forecast.Mean[^1], 1e-12);
        Check.Relative(unconditional, ModelState.Stationary(model, parameters).CreateFilter().NextVariance, 1e-12);
    }

    [SeededProperty]
    public void Igarch_forecasts_rise_by_omega_a_step(ushort first, ushort second)
    {
        double omega = 0.001 + (first % 100 / 100.0);
        var parameters = new Dictionary<string, double> { ["mu"] = 0, ["omega"] = omega, ["alpha1"] = 0.01 + (second % 50 / 100.0) };
        IReadOnlyList<double> variance = AfterShock(Model("igarch"), parameters).Forecast(100).Variance;
        Assert.All(variance.Zip(variance.Skip(1)), pair => Check.Relative(omega, pair.Second - pair.First, 1e-10));
    }

    [Theory]
    [InlineData("t", 8, true)]
    [InlineData("skew-t", 200, true)]
    [InlineData("ged", 0.9, true)]
    [InlineData("ged", 1, false)]
    [InlineData("ged", 1.5, false)]
    public void Egarch_under_heavy_tails_has_no_expected_variance_but_has_quantiles(string law, double nu, bool infinite)
    {
        VolatilityModel model = Model("egarch", law);
        ModelState state = AfterShock(model, new Dictionary<string, double>(Parameters(model)) { ["nu"] = nu });
        Forecast forecast = state.Forecast(5, new() { Paths = 5000 });
        Assert.Equal(state.CreateFilter().NextVariance, forecast.Variance[0]);
        Assert.All(forecast.Variance.Concat(forecast.CumulativeVariance).Where((_, i) => i % 5 > 0), value => Assert.Equal(infinite, double.IsPositiveInfinity(value)));
        Assert.Equal(infinite, forecast.Warning?.Contains("infinite past step 1", StringComparison.Ordinal) == true);
        Assert.All(forecast.VarianceQuantiles(0.95).Concat(forecast.Mean), value => Assert.True(double.IsFinite(value)));
        Assert.True(double.IsFinite(state.Forecast(5, new() { Paths = 500, Method = ForecastMethod.FilteredHistorical }).Variance[4]));
    }

    [Fact]
    public void Without_a_closed_form_the_forecast_is_simulated_and_its_error_is_honest()
    {
        ModelState state = AfterShock(Model("aparch"));
        Forecast[] runs = [.. Enumerable.Range(1, 100).Select(seed => state.Forecast(6, new() { Paths = 1000, Seed = (ulong)seed }))];
        double mean = runs.Average(run => run.Variance[5]);
        Check.Relative(Math.Sqrt(runs.Sum(run => Math.Pow(run.Variance[5] - mean, 2)) / 99), runs.Average(run => run.VarianceError[5]), 0.2);
        Assert.Equal((ForecastMethod.Simulation, 0), (runs[0].Method, runs[0].VarianceError[0]));
        Assert.Contains("Simulate instead", Assert.Throws<ArgumentException>(() => state.Forecast(2, new() { Method = ForecastMethod.ClosedForm })).Message);
    }

    [Fact]
    public void Intervals_cover_fresh_paths_and_point_forecasts_minimize_their_loss()
    {
        ModelState state = AfterShock(Model("gjr", "skew-t"));
        Forecast forecast = state.Forecast(8);
        double[] fresh = state.Simulate(8, new() { Paths = 200_000, Seed = 77 }).ReturnsAt(7).ToArray();
        (IReadOnlyList<double> lower, IReadOnlyList<double> upper) = forecast.PredictionInterval(0.93);
        Check.Absolute(0.93, fresh.Count(value => value > lower[7] && value < upper[7]) / 200_000.0, 0.004);
        Assert.Equal(-state.CreateFilter().ValueAtRisk((1 - 0.93) / 2), lower[0]);

        double LinLin(double guess) => fresh.Sum(value => value > guess ? 4 * (value - guess) : guess - value);
        double best = forecast.LinLin(4, 1)[7];
        Assert.True(LinLin(best) < Math.Min(LinLin(best - 0.05), LinLin(best + 0.05)));

        ModelState normal = AfterShock(Model("garch"));
        double[] next = normal.Simulate(1, new() { Paths = 200_000 }).ReturnsAt(0).ToArray();
        Check.Absolute(Math.Log(next.Average(value => Math.Exp(0.5 * value))) / 0.5, normal.Forecast(1).Linex(0.5)[0], 0.02);
    }

    [Fact]
    public void Future_regressors_must_be_given_and_an_explosion_is_named()
    {
        var model = new VolatilityModel(VarianceModel.Garch(1, 1).WithRegressors("v"));
        Assert.Contains("(v)", Assert.Throws<ArgumentException>(() => After(model).Forecast(3)).Message);
        Assert.Contains("misaligned", Assert.Throws<ArgumentException>(() => After(model).Forecast(3, new() { Regressors = RegressorColumns(model, 0, 2) })).Message);
        Assert.Throws<ArgumentException>(() => After(Model("garch")).Forecast(0));

        var explosive = new Dictionary<string, double> { ["mu"] = 0, ["omega"] = 1, ["alpha1"] = 1, ["beta1"] = 1 };
        Forecast forecast = ModelState.FromVariance(Model("garch"), explosive, 1).Forecast(2000);
        Assert.Equal((double.PositiveInfinity, 0), (forecast.CumulativeVariance[^1], forecast.Mean[^1]));
        Assert.Contains("overflows at step 1023", forecast.Warning);
    }
}
