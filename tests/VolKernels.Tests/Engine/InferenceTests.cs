using VolKernels.Numerics;

namespace VolKernels.Tests.Engine;

public class InferenceTests
{
    private static readonly double[] Returns = TestData.Dem2Gbp();
    private static readonly FitResult Fit = new VolatilityModel(VarianceModel.Garch(1, 1)).Fit(Returns);

    [Fact]
    public void Tests_intervals_and_criteria_follow_from_the_published_figures()
    {
        ParameterCovariance robust = Fit.Covariance();
        const double T = 0.153134 / 0.0535317;
        Check.Relative(T, robust.TStatistics["alpha1"], 1e-5);
        Check.Absolute(0.004228, robust.PValues["alpha1"], 1e-6);
        Check.Absolute(0.153134 + (1.959964 * 0.0535317), robust.Interval("alpha1").Upper, 1e-5);
        Check.Relative(T * T, robust.Wald(new Dictionary<string, double> { ["alpha1"] = 0 }).Statistic, 1e-4);
        Check.Absolute((2 * 1106.607881) + 8, Fit.Aic, 1e-5);
        Check.Absolute((2 * 1106.607881) + (4 * Math.Log(1974)), Fit.Bic, 1e-5);
        Check.Absolute((2 * 1106.607881) + (8 * Math.Log(Math.Log(1974))), Fit.Hq, 1e-5);
        Assert.Empty(robust.Notes);
        Assert.Matches(@"alpha1 +0\.153134 +0\.0535317", Fit.ToString());
    }

    [Fact]
    public void A_linear_restriction_uses_the_covariances()
    {
        ParameterCovariance c = Fit.Covariance(CovarianceKind.Hessian);
        double gap = Fit.Parameters["alpha1"] + Fit.Parameters["beta1"] - 1, variance = c["alpha1", "alpha1"] + c["beta1", "beta1"] + (2 * c["alpha1", "beta1"]);
        Check.Relative(gap * gap / variance, c.Wald([new Dictionary<string, double> { ["alpha1"] = 1, ["beta1"] = 1 }], [1]).Statistic, 1e-12);
    }

    [Theory]
    [InlineData("gjr", "skew-normal", false)]
    [InlineData("aparch", "normal", true)]
    [InlineData("igarch", "t", false)]
    public void The_outer_product_covariance_inverts_that_of_the_scores(string name, string distribution, bool targeted)
    {
        FitResult fit = new VolatilityModel(VarianceModel.FromName(name), Distribution.FromName(distribution)).Fit(Returns, new FitOptions { VarianceTargeting = targeted });
        int n = fit.FreeParameters.Count;
        double[][] scores = [.. fit.Scores().Chunk(n)];
        double[] inverse = Cholesky.Invert([.. Enumerable.Range(0, n * n).Select(i => scores.Sum(row => row[i / n] * row[i % n]))], n)!;
        Assert.All(fit.FreeParameters, (parameter, i) =>
        {
            Check.Relative(Math.Sqrt(inverse[(i * n) + i]), fit.StandardErrors(CovarianceKind.OuterProduct)[parameter], 1e-7, parameter);
            Check.Absolute(0, scores.Sum(row => row[i]) * Math.Sqrt(inverse[(i * n) + i]), 1e-3, parameter);
        });
    }

    [Theory]
    [InlineData("skew-ged", InMean.None, 1.1)]
    [InlineData("skew-ged", InMean.None, 1.3)]
    [InlineData("ged", InMean.Volatility, 1.1)]
    public void Where_every_parameter_moves_the_kinks_the_Hessian_agrees_with_the_scores(string distribution, InMean inMean, double nu)
    {
        // Under the true model both estimate the same information.
        var model = new VolatilityModel(VarianceModel.Garch(1, 1), Distribution.FromName(distribution), MeanModel.Constant.WithInMean(inMean));
        var values = new Dictionary<string, double> { ["mu"] = 0.05, ["inmean"] = 0.1, ["omega"] = 0.05, ["alpha1"] = 0.1, ["beta1"] = 0.85, ["nu"] = nu, ["xi"] = 0.9 };
        ModelState truth = ModelState.Stationary(model, model.ParameterNames.ToDictionary(name => name, name => values[name]));
        for (ulong seed = 1; seed <= 8; seed++)
        {
            FitResult fit = model.Fit(truth.Simulate(2000, new() { Seed = seed, BurnIn = 500 }).Returns());
            Assert.All(model.ParameterNames, name =>
                Assert.InRange(fit.StandardErrors(CovarianceKind.Hessian)[name] / fit.StandardErrors(CovarianceKind.OuterProduct)[name], 0.6, 1 / 0.6));
        }
    }

    [Theory]
    [InlineData("egarch", "t")]
    [InlineData("zarch", "ged")]
    public void Across_kinks_the_Hessian_error_of_mu_matches_the_profile_likelihood(string name, string distribution)
    {
        var model = new VolatilityModel(VarianceModel.FromName(name), Distribution.FromName(distribution));
        double[] returns = TestData.NyseReturns();
        FitResult fit = model.Fit(returns);
        double Drop(int errors) => fit.LogLikelihood - model.Fit(returns, new FitOptions
        {
            Fixed = new Dictionary<string, double> { ["mu"] = fit.Parameters["mu"] + (errors * fit.StandardErrors(CovarianceKind.Hessian)["mu"]) },
        }).LogLikelihood;
        Check.Relative(2, 0.5 * (Drop(2) + Drop(-2)), 0.1);
    }

    [Fact]
    public void On_a_bound_that_error_is_withheld_and_the_others_are_those_of_the_smaller_model()
    {
        double[] returns = TestData.NyseReturns();
        FitResult large = new VolatilityModel(VarianceModel.Garch(1, 2)).Fit(returns), small = new VolatilityModel(VarianceModel.Garch(1, 1)).Fit(returns);
        Assert.Equal(["beta2 at its lower bound"], large.ActiveConstraints);
        Assert.True(double.IsNaN(large.StandardErrors()["beta2"]));
        Assert.Contains("beta2", Assert.Single(large.Covariance().Notes));
        Assert.All(small.Model.ParameterNames, name => Check.Relative(small.StandardErrors()[name], large.StandardErrors()[name], 1e-4));
        Assert.Throws<ArgumentException>(() => large.Covariance().Wald(new Dictionary<string, double> { ["beta2"] = 0 }));
    }
}
