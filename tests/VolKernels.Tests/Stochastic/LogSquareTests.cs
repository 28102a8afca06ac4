using VolKernels.Numerics;
using VolKernels.Stochastic;
using static VolKernels.Tests.Stochastic.SvCases;

namespace VolKernels.Tests.Stochastic;

/// <summary>The Kalman filter and the long-memory predictor, against one dense solve with the whole covariance matrix.</summary>
public class LogSquareTests
{
    private const double NoiseMean = -1.2703628454614782, NoiseVariance = Math.PI * Math.PI / 2, Z95 = 1.6448536269514722;

    [Theory]
    [InlineData(0.9, 0)]
    [InlineData(0.5, 0.3)]
    [InlineData(1.2, -0.4)]
    public void The_Kalman_filter_and_smoother_match_the_dense_solution(double phi1, double phi2)
    {
        double[] returns = [.. Nyse[..60].WithGaps(), .. Nyse[60..220], double.NaN, 0.3], gamma = new double[returns.Length];
        gamma[0] = 0.25 * (1 - phi2) / ((1 + phi2) * (((1 - phi2) * (1 - phi2)) - (phi1 * phi1)));
        for (int k = 1; k < gamma.Length; k++)
        {
            gamma[k] = k == 1 ? gamma[0] * phi1 / (1 - phi2) : (phi1 * gamma[k - 1]) + (phi2 * gamma[k - 2]);
        }

        SvFit fit = (phi2 == 0 ? Process(("mu", -0.5), ("phi", phi1), ("sigma", 0.5)) : Process(("mu", -0.5), ("phi1", phi1), ("phi2", phi2), ("sigma", 0.5)))
            .Evaluate(returns, SvMethod.QuasiLikelihood);
        foreach (int t in new[] { 0, 45, 150, returns.Length - 1 })
        {
            (double mean, double variance, double logLikelihood) = Dense(returns, gamma, t);
            Check.Absolute(logLikelihood, fit.LogLikelihood, 1e-9);
            Check.Absolute(mean, fit.Smoothed.LogVariance[t], 1e-10);
            Check.Relative(Math.Exp(mean + (variance / 2)), fit.Smoothed.Variance[t], 1e-10);
            Check.Absolute(Dense(returns[..(t + 1)], gamma, t).Mean, fit.Filtered!.LogVariance[t], 1e-10);
        }
    }

    [Fact]
    public void Long_memory_smoothing_and_forecasts_match_the_dense_solution()
    {
        double[] returns = Nyse[..150].WithGaps(), gamma = FractionalAutocovariance(170);
        SvFit fit = Process(("mu", -0.5), ("d", 0.25), ("sigma", 0.6)).Evaluate(returns);
        SvPath future = fit.Forecast(12, new SvForecastOptions { Paths = 8192 }).Path;
        foreach (int t in new[] { 100, 147, 149, 150, 152, 161 })
        {
            (double mean, double variance, _) = Dense(returns, gamma, t);
            (SvPath path, int index) = t < 150 ? (fit.Smoothed, t) : (future, t - 150);
            Check.Absolute(mean, path.LogVariance[index], 1e-8);
            Check.Relative(Math.Exp((mean + (Z95 * Math.Sqrt(variance))) / 2), path.Quantile(0.95)[index], 0.005);
        }
    }

    [Fact]
    public void Long_memory_draws_have_the_exact_autocovariance()
    {
        SvSimulation draws = Process(("mu", -0.5), ("d", 0.25), ("sigma", 0.6)).Simulate(32, new SvSimulationOptions { Paths = 20_001 });
        double[] gamma = FractionalAutocovariance(32);
        double Deviation(int path, int t) => Math.Log(draws.Variances(path)[t]) + 0.5;
        Assert.All([0, 1, 5, 31], lag => Check.Absolute(gamma[lag], Enumerable.Range(0, draws.Paths).Average(p => Deviation(p, 0) * Deviation(p, lag)), 0.012));
        Check.Absolute(0, Enumerable.Range(0, 10_000).Average(p => Deviation(2 * p, 3) * Deviation((2 * p) + 1, 3)), 0.015);
    }

    [Theory]
    [InlineData(0.25, false)]
    [InlineData(0.4, true)]
    public void Whittle_recovers_d(double d, bool gaps)
    {
        SvProcess truth = Process(("mu", -0.5), ("d", d), ("sigma", 0.9));
        double[] returns = truth.Draw(12_001);
        SvFit fit = truth.Model.Fit(gaps ? returns.WithGaps() : returns);
        Assert.Equal(FitStatus.Converged, fit.Status);
        Recovers(truth, fit.Parameters, fit.StandardErrors());
        Assert.InRange(fit.StandardErrors()["d"], 0.01, 0.06);
    }

    [Fact]
    public void Quasi_likelihood_recovers_simulated_parameters()
    {
        SvProcess[] truths =
        [
            Process(("intercept", 0.1), ("mu", 0.3), ("phi", 0.95), ("sigma", 0.3)),
            Process(("mu", 0.3), ("phi1", 0.4), ("phi2", 0.5), ("sigma", 0.7)),
            Process(("mu", 0.3), ("phi", 0.95), ("sigma", 0.3), ("nu", 3.5)),
        ];
        foreach (SvProcess truth in truths)
        {
            SvFit fit = truth.Model.Fit(truth.Draw(12_000), new SvFitOptions { Method = SvMethod.QuasiLikelihood });
            Assert.Equal(FitStatus.Converged, fit.Status);
            Recovers(truth, fit.Parameters, fit.StandardErrors());
            Assert.InRange(fit.StandardErrors()["sigma"] / truth.Parameters["sigma"], 0.02, 0.2);
            Assert.True(double.IsNaN(fit.Aic));
        }
    }

    [Fact]
    public void More_lags_never_fit_worse_and_a_fixed_lag_may_exceed_one()
    {
        double[] returns = TestData.Dem2Gbp();
        double[] maxima = [.. Enumerable.Range(1, 4).Select(order => new SvModel { Order = order }.Fit(returns, new() { Method = SvMethod.QuasiLikelihood }).LogLikelihood)];
        Assert.All(maxima.Zip(maxima.Skip(1)), pair => Assert.True(pair.Second > pair.First - 1e-6));
        SvFit held = new SvModel { Order = 2 }.Fit(returns, new() { Fixed = new Dictionary<string, double> { ["phi1"] = 1.5 } });
        Assert.Equal(FitStatus.Converged, held.Status);
        Assert.InRange(held.LogLikelihood, maxima[1] - 10, maxima[1]);
    }

    [Fact]
    public void Zeros_get_a_stand_in_that_scales_with_the_data()
    {
        double[] returns = Likelihood(3).Returns;
        var options = new SvFitOptions { Method = SvMethod.QuasiLikelihood };
        SvFit percent = new SvModel().Fit(returns, options), plain = new SvModel().Fit([.. returns.Select(y => y / 100)], options);
        Assert.Equal(returns.Count(y => y == 0), percent.ZeroReturns);
        Check.Absolute(percent.LogLikelihood, plain.LogLikelihood, 1e-6);
    }

    // At d = 1/4 the variance is sigma² Γ(1/2) / Γ(3/4)².
    private static double[] FractionalAutocovariance(int count) => [.. Enumerable.Range(0, count).Select(lag =>
        Enumerable.Range(1, lag).Aggregate(0.36 * Math.Sqrt(Math.PI) / Math.Pow(1.2254167024651776, 2), (value, k) => value * (k - 0.75) / (k - 0.25)))];

    private static (double Mean, double Variance, double LogLikelihood) Dense(double[] returns, double[] gamma, int time)
    {
        int[] seen = [.. Enumerable.Range(0, returns.Length).Where(t => !double.IsNaN(returns[t]))];
        double[] x = [.. seen.Select(t => Math.Log(returns[t] * returns[t]) - NoiseMean + 0.5)], c = [.. seen.Select(t => gamma[Math.Abs(t - time)])], solvedX = [.. x], solvedC = [.. c];
        double[] matrix = [.. seen.SelectMany(s => seen.Select(t => gamma[Math.Abs(s - t)] + (s == t ? NoiseVariance : 0)))];
        Assert.Equal(-1, Cholesky.Factor(matrix, seen.Length));
        Cholesky.Solve(matrix, solvedX);
        Cholesky.Solve(matrix, solvedC);
        double logLikelihood = seen.Select((_, i) => -0.5 * (Math.Log(2 * Math.PI) + (x[i] * solvedX[i])) - Math.Log(matrix[i * (seen.Length + 1)])).Sum();
        return (c.Zip(solvedX, (a, b) => a * b).Sum() - 0.5, gamma[0] - c.Zip(solvedC, (a, b) => a * b).Sum(), logLikelihood);
    }
}
