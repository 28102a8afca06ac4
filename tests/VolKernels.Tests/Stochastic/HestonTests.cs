using System.Runtime.Intrinsics;
using System.Text.Json;
using VolKernels.Numerics;
using VolKernels.Stochastic;
using static VolKernels.Tests.Stochastic.SvCases;

namespace VolKernels.Tests.Stochastic;

public class HestonTests
{
    [Fact]
    public void Simulated_prices_match_the_reference_although_the_Feller_condition_fails()
    {
        JsonElement reference = TestData.Reference("options.json");
        double Setting(string name) => reference.GetProperty("heston").GetProperty(name).GetDouble();
        var model = new SvModel { Dynamics = SvDynamics.Heston, PeriodsPerYear = 1 / Setting("years"), ReturnScale = 1 };
        SvSimulation paths = model.WithParameters(model.ParameterNames.ToDictionary(name => name, name => Setting(name == "drift" ? "rate" : name))).Simulate(1, new() { Paths = 400_000 });
        foreach ((double strike, double price) in reference.GetProperty("calls").EnumerateArray()
            .Select(call => (call.GetProperty("strike").GetDouble(), call.GetProperty("price").GetDouble())).Append((0, Setting("spot"))))
        {
            double[] payoffs = [.. Enumerable.Range(0, paths.Paths).Select(p => Math.Exp(-Setting("rate")) * Math.Max((Setting("spot") * Math.Exp(paths.Returns(p)[0])) - strike, 0))];
            Check.Absolute(price, payoffs.Average(), 3 * payoffs.Deviation() / Math.Sqrt(payoffs.Length), $"strike {strike}");
        }
    }

    [Theory]
    [InlineData(ParticleMethod.Bootstrap)]
    [InlineData(ParticleMethod.Auxiliary)]
    public void The_filter_tracks_a_simulated_variance(ParticleMethod method)
    {
        SvSimulation truth = Heston.Simulate(2000, new() { Paths = 8 });
        var days = Enumerable.Range(0, truth.Paths).SelectMany(path =>
        {
            SvPath filtered = Heston.Filter(truth.Returns(path), new() { Method = method, Particles = 1000 }).Filtered;
            return truth.Variances(path).ToArray().Select(Math.Sqrt).Select((volatility, t) => (
                Volatility: volatility,
                Error: volatility - filtered.Volatility[t],
                Claimed: filtered.Variance[t] - (filtered.Volatility[t] * filtered.Volatility[t]),
                Covered: volatility > filtered.Quantile(0.05)[t] && volatility < filtered.Quantile(0.95)[t]));
        }).ToArray();
        double error = days.Select(day => day.Error).Deviation();
        Check.Relative(Math.Sqrt(days.Average(day => day.Claimed)), error, 0.15);
        Assert.InRange(error / days.Select(day => day.Volatility).Deviation(), 0, 0.5);
        Check.Absolute(0.9, days.Average(day => day.Covered ? 1 : 0), 0.05);
    }

    [Fact]
    public void Without_volatility_of_variance_the_likelihood_is_that_of_geometric_Brownian_motion()
    {
        SvProcess steady = Process(("v0", 0.03), ("kappa", 2), ("theta", 0.03), ("volOfVol", 1e-9), ("rho", -0.5), ("drift", 0.08));
        double variance = 1e4 * 0.03 / 252, mean = 100 * (0.08 - 0.015) / 252;
        ParticleResult result = steady.Filter(Nyse.AsSpan(0, 200), new() { Particles = 64 });
        Check.Absolute(Nyse.Take(200).Sum(y => -0.5 * (Math.Log(2 * Math.PI * variance) + ((y - mean) * (y - mean) / variance))), result.LogLikelihood, 1e-6);
        Check.Relative((2.3263478740408408 * Math.Sqrt(variance)) - mean, result.Forecast(1).ValueAtRisk(0.01)[0], 1e-6);
        Check.Relative(Math.Sqrt(variance), steady.Draw(50_000).Deviation(), 0.01);
    }

    [Fact]
    public void The_cheap_functions_keep_their_stated_bounds()
    {
        for (double x = -30; x < 30; x += 0.0371)
        {
            Check.Absolute(Math.Log(Gaussian.Cdf(-x)), HestonProcess.LogUpperTail(Vector512.Create(x))[0], 1.2e-7);
            Check.Relative(Math.Exp(23 * x), WeightMath.Exp(Vector512.Create(23 * x))[0], 2e-12);
            Check.Relative(Math.Pow(2, 33 * x), WeightMath.RoughExp2(Vector512.Create(33 * x))[0], 4e-6);
        }
    }
}
