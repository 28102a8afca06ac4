using VolKernels.Risk;
using VolKernels.Statistics;
using static VolKernels.Tests.Live.Examples;

namespace VolKernels.Tests.Live;

public class RiskEstimateTests
{
    private static readonly ModelState WhiteNoise = ModelState.Stationary(Model("garch", q: 0), new Dictionary<string, double> { ["mu"] = 0, ["omega"] = 1, ["alpha1"] = 0 });

    [Theory]
    [InlineData(RiskMethod.Parametric, 1)]
    [InlineData(RiskMethod.Parametric, 10)]
    [InlineData(RiskMethod.Simulation, 1)]
    [InlineData(RiskMethod.Simulation, 10)]
    public void Normal_white_noise_follows_the_square_root_of_time(RiskMethod method, int horizon)
    {
        var risk = RiskEstimate.Of(WhiteNoise, 0.025, horizon, new() { Method = method });
        Check.Absolute(1.959963984540054 * Math.Sqrt(horizon), risk.ValueAtRisk, 1e-12 + (4 * risk.ValueAtRiskError));
        Check.Absolute(2.337802792201413 * Math.Sqrt(horizon), risk.ExpectedShortfall, 1e-12 + (4 * risk.ExpectedShortfallError));
        Assert.True(risk.ExpectedShortfallError < 0.005 * risk.ExpectedShortfall && risk.Warning is null);
    }

    [SeededProperty(MaxTest = 60)]
    public void Shortfall_is_at_least_value_at_risk_and_both_fall_with_the_level(ushort seed, RiskMethod method, byte days)
    {
        (VolatilityModel model, int horizon) = (Generated(seed), 1 + (days % 4));
        IReadOnlyList<RiskEstimate> risks = RiskEstimate.Of(After(model), [0.001, 0.05, 0.3], horizon, new() { Method = method, Paths = 2000, Regressors = RegressorColumns(model, 300, horizon) });
        if (risks[0].Warning?.Contains("infinite past", StringComparison.Ordinal) != true)
        {
            Assert.All(risks, risk => Assert.True(risk.ExpectedShortfall >= risk.ValueAtRisk));
            Assert.True(risks[0].ValueAtRisk > risks[1].ValueAtRisk && risks[1].ExpectedShortfall > risks[2].ExpectedShortfall);
        }
    }

    [Fact]
    public void One_step_of_filtered_historical_simulation_is_the_empirical_tail()
    {
        var options = new RiskOptions { Method = RiskMethod.FilteredHistorical, Residuals = [.. Enumerable.Range(-50, 100).Select(i => (double)i)] };
        IReadOnlyList<RiskEstimate> risks = RiskEstimate.Of(WhiteNoise, [0.07, 0.025], 1, options);
        Check.Close(47, risks[0].ExpectedShortfall, 1e-14);
        Check.Close((50 + 49 + 24) / 2.5, risks[1].ExpectedShortfall, 1e-14);
        Assert.Equal((44, 48, 0, null), (risks[0].ValueAtRisk, risks[1].ValueAtRisk, risks[0].ValueAtRiskError, risks[0].Warning));
        Assert.Contains("too few", risks[1].Warning);
    }

    [Fact]
    public void The_stated_errors_match_the_scatter_over_seeds()
    {
        ModelState state = AfterShock(Model("gjr", "t"));
        RiskEstimate[] runs = [.. Enumerable.Range(1, 150).Select(seed => RiskEstimate.Of(state, 0.05, 5, new() { Paths = 4000, Seed = (ulong)seed }))];
        double Scatter(Func<RiskEstimate, double> figure) => Math.Sqrt(SampleMoments.Of([.. runs.Select(figure)]).Variance);
        Check.Relative(Scatter(run => run.ValueAtRisk), runs.Average(run => run.ValueAtRiskError), 0.2);
        Check.Relative(Scatter(run => run.ExpectedShortfall), runs.Average(run => run.ExpectedShortfallError), 0.2);
        Assert.Equal(state.CreateFilter().ExpectedShortfall(0.05), RiskEstimate.Of(state, 0.05).ExpectedShortfall);
        Assert.Contains("infinite", RiskEstimate.Of(AfterShock(Model("egarch", "t")), 0.05, 5, new() { Paths = 1000 }).Warning);
    }
}
