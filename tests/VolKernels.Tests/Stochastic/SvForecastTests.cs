using VolKernels.Stochastic;
using static VolKernels.Tests.Stochastic.SvCases;

namespace VolKernels.Tests.Stochastic;

public class SvForecastTests
{
    [Fact]
    public void The_variance_is_the_lognormal_mean()
    {
        SvFit fit = Plain.Evaluate(Nyse[..300], SvMethod.QuasiLikelihood);
        double mean = fit.Filtered!.LogVariance[^1], variance = 2 * (Math.Log(fit.Filtered.Variance[^1]) - mean);
        foreach (double forecast in fit.Forecast(30).Variance)
        {
            (mean, variance) = (-0.57 + (0.984 * (mean + 0.57)), (0.984 * 0.984 * variance) + (0.146 * 0.146));
            Check.Relative(Math.Exp(mean + (variance / 2)), forecast, 0.005);
        }
    }

    [Fact]
    public void Risk_matches_the_tail_of_simulated_returns()
    {
        // Heston's filter leaves out the skewness within one period, which the simulator has, so they are compared without correlation.
        SvProcess heston = Process(("v0", 0.04), ("kappa", 3), ("theta", 0.04), ("volOfVol", 0.6), ("rho", 0), ("drift", 0.05));
        foreach (SvProcess process in new[] { Process(("intercept", 0.2), ("mu", 0), ("phi", 0.9), ("sigma", 0.3), ("nu", 7), ("rho", -0.6)), heston })
        {
            SvForecast forecast = process.CreateFilter().Forecast(4, new() { Levels = [0.025], Paths = 200_000 });
            SvSimulation paths = process.Simulate(4, new() { Paths = 300_000, Seed = 9 });
            double[] Worst(Func<int, double> outcome) => [.. Enumerable.Range(0, paths.Paths).Select(outcome).Order().Take(7500)];
            double[] single = Worst(p => paths.Returns(p)[3]), total = Worst(p => paths.Returns(p).ToArray().Sum());
            Check.Relative(-single[^1], forecast.ValueAtRisk(0.025)[3], 0.02);
            Check.Relative(-single.Average(), forecast.ExpectedShortfall(0.025)[3], 0.02);
            Check.Relative(-total[^1], forecast.CumulativeValueAtRisk(0.025)[3], 0.025);
            Check.Relative(-total.Average(), forecast.CumulativeExpectedShortfall(0.025)[3], 0.025);
            Assert.Equal(process == heston, forecast.HasFiniteMoments);
        }
    }

    [Fact]
    public void The_grid_and_the_particles_forecast_alike_after_a_fall()
    {
        SvProcess process = Likelihood(2).Process;
        double[] returns = [.. Nyse[..200], -3];
        SvForecast grid = process.Evaluate(returns).Forecast(3), particles = process.Filter(returns).Forecast(3);
        Check.Relative(process.Evaluate([.. returns, double.NaN]).Filtered!.Variance[^1], grid.Variance[0], 0.001);
        Check.Relative(grid.ValueAtRisk(0.01)[2], particles.ValueAtRisk(0.01)[2], 0.01);
        Assert.Throws<ArgumentException>(() => grid.ValueAtRisk(0.02));
    }
}
