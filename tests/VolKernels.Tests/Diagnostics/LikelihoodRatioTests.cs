using VolKernels.Statistics;

namespace VolKernels.Tests.Diagnostics;

public class LikelihoodRatioTests
{
    private static readonly double[] Returns = TestData.NyseReturns()[..1200];

    [Theory]
    [InlineData("garch 1,1 normal", "gjr 1,1 normal", 1, "")]
    [InlineData("garch 1,1 t", "aparch 1,1 skew-t", 3, "")]
    [InlineData("garch 1,1 normal", "aparch 1,1 normal delta=2", 1, "")]
    [InlineData("zarch 1,1 normal", "aparch 1,1 ged", 2, "")]
    [InlineData("garch 1,1 normal mu=0", "garch 1,1 normal", 1, "")]
    [InlineData("garch 1,1 normal", "garch 2,1 normal", 1, "alpha2 at its lower bound")]
    [InlineData("garch 1,1 normal", "gjr 1,1 t", 2, "nu at its upper bound")]
    [InlineData("igarch 1,1 normal", "garch 1,1 normal", 1, "a persistence of 1")]
    [InlineData("ewma 1,1 normal", "igarch 1,1 normal", 1, "omega at its lower bound")]
    public void A_nested_pair_has_its_restrictions_counted_and_its_boundary_named(string restricted, string general, int restrictions, string boundary)
    {
        (FitResult small, FitResult large) = (Fit(restricted), Fit(general));
        var test = LikelihoodRatioTest.Of(small, large);
        Check.Absolute(2 * (large.LogLikelihood - small.LogLikelihood), test.Test.Statistic, 1e-5);
        Assert.Equal(restrictions, test.Test.DegreesOfFreedom);
        Assert.Equal(boundary, string.Join("; ", test.BoundaryRestrictions));
        Assert.Equal(boundary == "", test.Notes.Count == 0);
        Assert.Equal(boundary == "", double.IsNaN(test.BoundaryPValue));
    }

    [Fact]
    public void One_restriction_on_a_boundary_has_the_one_sided_normal_p_value()
    {
        var test = LikelihoodRatioTest.Of(Fit("igarch 1,1 normal"), Fit("garch 1,1 normal"));
        Check.Relative(TailProbability.Normal(Math.Sqrt(test.Test.Statistic)), test.BoundaryPValue, 1e-10);
    }

    [Fact]
    public void A_parameter_that_drops_out_is_noted() =>
        Assert.Contains(LikelihoodRatioTest.Of(Fit("garch 1,1 normal"), Fit("cgarch 1,1 normal")).Notes, note => note.Contains("has no effect", StringComparison.Ordinal));

    [Theory]
    [InlineData("gjr 1,1 normal", "garch 1,1 normal", "not a special case")]
    [InlineData("garch 1,1 normal", "egarch 1,1 normal", "not a special case")]
    [InlineData("garch 1,1 t", "gjr 1,1 skew-ged", "not a special case")]
    [InlineData("garch 2,0 normal", "gjr 1,1 t", "a lag")]
    [InlineData("garch 1,1 normal", "gjr 1,1 t mu=0", "fixes mu")]
    [InlineData("garch 1,1 normal", "aparch 1,1 normal delta=1.5", "fixes delta")]
    [InlineData("garch 1,1 normal", "garch 1,1 normal", "nothing is restricted")]
    public void A_pair_that_is_not_nested_is_refused(string restricted, string general, string reason) => Refused(Fit(restricted), Fit(general), reason);

    [Fact]
    public void Other_data_or_another_start_up_is_refused()
    {
        var garch = new VolatilityModel(VarianceModel.Garch(1, 1));
        Refused(garch.Fit([.. Returns[..^1], 0.5]), Fit("gjr 1,1 normal"), "different returns");
        Refused(garch.Fit(Returns, new() { StartUp = StartUp.Backcast }), Fit("gjr 1,1 normal"), "start-up");

        FitResult WithRegressor(VarianceModel variance, int period) => new VolatilityModel(variance, mean: MeanModel.Constant.WithRegressors("x"))
            .Fit(Returns, new Dictionary<string, double[]> { ["x"] = [.. Returns.Select((_, t) => (double)(t % period))] });
        Refused(WithRegressor(VarianceModel.Garch(1, 1), 5), WithRegressor(VarianceModel.Gjr(1, 1), 7), "different values");
    }

    private static void Refused(FitResult restricted, FitResult general, string reason) =>
        Assert.Contains(reason, Assert.Throws<ArgumentException>(() => LikelihoodRatioTest.Of(restricted, general)).Message, StringComparison.Ordinal);

    private static FitResult Fit(string text)
    {
        var given = new Implied.Given(text);
        return new VolatilityModel(given.Model.Variance, given.Model.Distribution).Fit(Returns, new() { Fixed = given.Values });
    }
}
