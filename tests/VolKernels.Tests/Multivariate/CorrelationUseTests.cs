using VolKernels.Multivariate;
using VolKernels.Statistics;
using static VolKernels.Tests.Multivariate.Panels;

namespace VolKernels.Tests.Multivariate;

public class CorrelationUseTests
{
    private static readonly double[] Weights = [0.5, -0.2, 0.3, 0.4];

    [Fact]
    public void Risk_has_its_closed_form_and_contributions_are_weighted_derivatives()
    {
        JointForecast next = Model("dcc").Fit(EuStocks).Next;
        double variance = Enumerable.Range(0, 16).Sum(e => Weights[e / 4] * Weights[e % 4] * next.Covariance(e / 4, e % 4)), mean = Enumerable.Range(0, 4).Sum(i => Weights[i] * next.Means[i]);
        PortfolioRisk risk = next.Risk(Weights, 0.01);
        Check.Relative((2.3263478740408408 * Math.Sqrt(variance)) - mean, risk.ValueAtRisk, 1e-12);
        Check.Relative((2.665214220345806 * Math.Sqrt(variance)) - mean, risk.ExpectedShortfall, 1e-12);
        for (int i = 0; i < 4; i++)
        {
            PortfolioRisk At(double factor) => next.Risk([.. Weights.Select((w, j) => j == i ? factor * w : w)], 0.01);
            Check.Relative((At(1 + 1e-5).ValueAtRisk - At(1 - 1e-5).ValueAtRisk) / 2e-5, risk.ValueAtRiskContributions[i], 1e-7);
            Check.Relative((At(1 + 1e-5).ExpectedShortfall - At(1 - 1e-5).ExpectedShortfall) / 2e-5, risk.ExpectedShortfallContributions[i], 1e-7);
            Check.Relative(risk.VolatilityContributions[i] / risk.Volatility, Weights[i] * next.Betas(Weights)[i], 1e-12);
        }

        Assert.Equal(0, next.Risk(new double[4]).ValueAtRiskContributions.Sum());
        Assert.Throws<ArgumentException>(() => next.Risk([1, double.NaN, 0, 0]));
    }

    [Fact]
    public void A_hedged_portfolio_is_uncorrelated_with_its_hedges()
    {
        JointForecast next = Model("dcc").Fit(EuStocks).Next;
        double[] sold = next.HedgeRatios(Weights, [3, 1]), betas = next.Betas([Weights[0], Weights[1] - sold[1], Weights[2], Weights[3] - sold[0]]);
        Check.Absolute(0, Math.Abs(betas[1]) + Math.Abs(betas[3]), 1e-13);
        Check.Absolute(0, next.Betas([1, 0, -next.HedgeRatio(0, 2), 0])[2], 1e-13);
        Assert.Throws<InvalidOperationException>(() => next.HedgeRatios(Weights, [1, 1]));
    }

    [SeededProperty(MaxTest = 20)]
    public void Minimum_variance_weights_meet_their_first_order_conditions(byte seed, bool longOnly)
    {
        JointForecast next = Model("ewma").Fit(Simulated(25, 80, seed), Fixed("ewma", false, 25)).Next;
        double[] weights = next.MinimumVarianceWeights(longOnly), betas = next.Betas(weights);
        Check.Absolute(1, weights.Sum(), 1e-12);
        Assert.Equal(longOnly, weights.Min() == 0);
        Assert.All(weights.Zip(betas), asset => Assert.InRange(asset.Second, 1 - 1e-8, asset.First == 0 ? double.MaxValue : 1 + 1e-8));
    }

    [Theory]
    [InlineData("adcc")]
    [InlineData("gdcc")]
    [InlineData("bekk")]
    public void Single_paths_are_slices_of_the_whole_path(string kind)
    {
        double[][] returns = Simulated(11, 120);
        double[] weights = [.. Enumerable.Range(0, 11).Select(i => i - 3.5)];
        CorrelationFit fit = Model(kind).Fit(returns, Fixed(kind, false, 11));
        (double[] pair, double[] covariance, double[] average, double[] portfolio) = (fit.CorrelationPath(9, 2), fit.CovariancePath(2, 9), fit.AverageCorrelationPath(), fit.PortfolioVariancePath(weights));
        foreach ((int t, JointForecast day) in fit.Path().Index())
        {
            Check.Absolute(day.Correlation(2, 9), pair[t], 1e-13);
            Check.Absolute(day.Covariance(2, 9), covariance[t], 1e-12);
            Check.Absolute((day.CorrelationMatrix().Flat().Sum() - 11) / 110, average[t], 1e-13);
            Check.Relative(day.PortfolioVariance(weights), portfolio[t], 1e-13);
            Check.Relative(kind == "bekk" ? fit.CovariancePath(4, 4)[t] : fit.Margins[4].Variances[t], day.Covariance(4, 4), 1e-13);
        }
    }

    [Theory]
    [InlineData("dcc", true, 4, 20_000)]
    [InlineData("gdcc", false, 5, 20_000)]
    [InlineData("bekk", true, 3, 20_000)]
    [InlineData("adcc", true, 101, 1000)]
    [InlineData("bekk", false, 101, 1000)]
    public void Simulations_have_the_forecast_moments(string kind, bool student, int assets, int count)
    {
        // A day on which all fall takes the state far from its long run.
        CorrelationFilter filter = Truth(kind, student, assets).CreateFilter();
        filter.Update([.. Enumerable.Repeat(-4.0, assets)]);
        CorrelationState state = filter.GetState();
        CovarianceForecast forecast = state.Forecast(12);
        JointPaths paths = state.Simulate(12, new() { Paths = count });
        foreach (double[] weights in new Func<int, double>[] { _ => 1, i => (i % 2) - 0.5 }.Select(weight => Enumerable.Range(0, assets).Select(weight).ToArray()))
        {
            void Matches(JointForecast expected, IEnumerable<double> draws)
            {
                var moments = SampleMoments.Of([.. draws]);
                Check.Absolute(expected.Risk(weights).Mean, moments.Mean, 4 * Math.Sqrt(moments.Variance / count));
                Check.Relative(expected.PortfolioVariance(weights), moments.Variance, 4 * Math.Sqrt(5.0 / count));
            }

            IEnumerable<double> On(int step) => Enumerable.Range(0, count).Select(path => Spans.Dot(weights, paths.ReturnsAt(path, step)));
            Matches(state.Next, On(0));
            Matches(forecast.At(12), On(11));
            Matches(forecast.Cumulative, paths.PortfolioReturns(weights));
        }
    }

    [Fact]
    public void Simulated_risk_over_one_day_is_the_closed_form()
    {
        CorrelationState state = Truth("dcc", true, 4);
        JointPaths paths = state.Simulate(1, new() { Paths = 400_000 });
        Check.Relative(state.Next.Risk(Weights, 0.025).ValueAtRisk, paths.ValueAtRisk(Weights, 0.025), 0.015);
        Check.Relative(state.Next.Risk(Weights, 0.025).ExpectedShortfall, paths.ExpectedShortfall(Weights, 0.025), 0.015);
        Check.SameBits(paths.ReturnsAt(10, 0), state.Simulate(1, new() { Paths = 11 }).ReturnsAt(10, 0));
        Assert.Throws<ArgumentException>(() => paths.ValueAtRisk(Weights, 1e-6));
    }

    [Fact]
    public void Forecasts_start_at_the_next_day_and_end_at_the_long_run()
    {
        CorrelationFit fit = Model("dcc").Fit(EuStocks);
        CovarianceForecast forecast = fit.Forecast(1000);
        Check.Relative(fit.Next.Covariance(0, 3), forecast.At(1).Covariance(0, 3), 1e-14);
        Check.Relative(fit.At(0).Correlation(0, 3), forecast.At(1000).Correlation(0, 3), 1e-12);
        Check.Relative(fit.Margins[2].Forecast(1000).Variance[6], forecast.At(7).Covariance(2, 2), 1e-13);
        Check.Relative(Enumerable.Range(1, 1000).Sum(step => forecast.At(step).Covariance(1, 2)), forecast.Cumulative.Covariance(1, 2), 1e-12);
    }

    [Fact]
    public void The_long_run_of_joint_falls_is_that_of_the_simulated_shocks()
    {
        CorrelationState state = Truth("adcc", true, 3, new() { ["a"] = 0, ["b"] = 0, ["g"] = 0, ["nu"] = 12 });
        CorrelationFit fit = Model("adcc").Fit(state.Simulate(100_000).Returns(), Fixed("adcc", false, 3));
        Assert.All(state.Targets.Negative.Zip(fit.Targets.Negative), pair => Check.Absolute(pair.First, pair.Second, 0.012));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(100)]
    public void Margins_take_regressors(int assets)
    {
        double[] x = [.. Enumerable.Range(0, 301).Select(t => t % 5 == 0 ? 1.0 : 0)];
        double[][] returns = [.. Simulated(assets, 300).Select(series => series.Select((y, t) => t == 7 ? double.NaN : y + (50 * x[t])).ToArray())];
        var margins = new VolatilityModel(VarianceModel.Garch(1, 1), mean: MeanModel.Constant.WithRegressors("x"));
        CorrelationFit fit = Model("dcc", margins: margins).Fit(returns, new() { Regressors = new Dictionary<string, double[]> { ["x"] = x } });
        CorrelationFilter filter = CorrelationFilter.FromJson(fit.State.ToJson());
        Check.Absolute(50, filter.NextMeans[1], 1);
        filter.Update(filter.NextMeans.ToArray(), [0]);
        Check.Absolute(0, filter.NextMeans[1], 1);
        var future = new Dictionary<string, double[]> { ["x"] = [0, 2, 0] };
        Check.Absolute(100, fit.Forecast(3, new() { Regressors = future }).At(2).Means[1], 2);
        Assert.All(fit.State.Simulate(3, new() { Regressors = future }).Returns()[1].Zip(future["x"]), day => Check.Absolute(50 * day.Second, day.First, 15));
    }
}
