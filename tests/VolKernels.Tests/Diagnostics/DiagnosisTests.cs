using System.Text.Json;
using VolKernels.Statistics;

namespace VolKernels.Tests.Diagnostics;

public class DiagnosisTests
{
    private static readonly double[] Nyse = TestData.NyseReturns();

    [Fact]
    public void A_series_has_the_reference_figures()
    {
        JsonElement reference = TestData.Reference("diagnostics.json");
        var diagnosis = Diagnosis.Of(Nyse);
        foreach ((string key, TestResult? test) in new[] { ("ljungBox10", diagnosis.LjungBox), ("ljungBoxSquared10", diagnosis.LjungBoxOfSquares), ("archLm5", diagnosis.ArchLm!.LagrangeMultiplier) })
        {
            Check.Relative(reference.GetProperty(key).GetProperty("statistic").GetDouble(), test!.Statistic, 1e-8, key);
            Check.Relative(reference.GetProperty(key).GetProperty("p").GetDouble(), test.PValue, 1e-8, key);
        }

        Check.Relative(reference.GetProperty("jarqueBera").GetDouble(), diagnosis.JarqueBera.Statistic, 1e-8);
        Check.Relative(reference.GetProperty("pacfSquared").Doubles()[4], diagnosis.CorrelogramOfSquares!.PartialAutocorrelations[4], 1e-8);
        Check.Relative(Nyse.Average(), diagnosis.Moments.Mean, 1e-12);
    }

    [Theory]
    [InlineData("garch", 1, 1, 0, null, 10, 8)]
    [InlineData("garch", 2, 1, 1, null, 9, 7)]
    [InlineData("garch", 1, 1, 0, "beta1", 10, 9)]
    [InlineData("aparch", 1, 1, 0, null, 10, 8)]
    [InlineData("igarch", 1, 1, 0, null, 10, 9)]
    [InlineData("ewma", 1, 1, 0, "lambda", 10, 10)]
    [InlineData("garch", 6, 0, 0, null, 11, 5)]
    public void Ljung_Box_loses_a_degree_of_freedom_per_estimated_coefficient(string name, int p, int q, int ar, string? held, int ofLevels, int ofSquares)
    {
        var model = new VolatilityModel(VarianceModel.FromName(name, p, q), mean: MeanModel.Constant.WithArma(ar, 0));
        FitResult fit = model.Fit(TestData.Dem2Gbp(), new() { Fixed = held is null ? null : new Dictionary<string, double> { [held] = 0.8 } });
        Diagnosis diagnosis = fit.Diagnose();
        Assert.Equal(ofLevels, diagnosis.LjungBox!.DegreesOfFreedom);
        Assert.Equal(ofSquares, diagnosis.LjungBoxOfSquares!.DegreesOfFreedom);
        Assert.Equal(fit.FreeParameters.Count, diagnosis.Nyblom!.Individual.Count);
    }

    [Fact]
    public void A_fit_removes_the_clustering_and_an_asymmetric_one_reduces_the_sign_bias()
    {
        Diagnosis garch = new VolatilityModel(VarianceModel.Garch(1, 1)).Fit(Nyse).Diagnose();
        FitResult gjr = new VolatilityModel(VarianceModel.Gjr(1, 1), Distribution.StudentT).Fit(Nyse);
        Assert.InRange(garch.LjungBoxOfSquares!.PValue, 0.05, 1);
        Assert.InRange(garch.SignBias!.Joint.Statistic - gjr.Diagnose().SignBias!.Joint.Statistic, 5, 100);
        Assert.Equal(gjr.Density.Quantile(0.5 / Nyse.Length), gjr.Diagnose().Quantiles.Theoretical[0]);
    }

    [Fact]
    public void Nyblom_finds_the_parameter_that_breaks()
    {
        double[] calm = new double[2000];
        Distribution.Normal.With().Sample(5, calm);
        var model = new VolatilityModel(VarianceModel.Arch(1));
        Diagnosis broken = model.Fit([.. calm.Select((value, t) => value + (t < 1000 ? 0 : 0.4))]).Diagnose();
        Assert.InRange(model.Fit(calm).Diagnose().Nyblom!.Joint!.PValue, 0.01, 1);
        Assert.Equal(["mu"], broken.NyblomParameters.Where((_, i) => broken.Nyblom!.Individual[i].PValue < 1e-3));
    }

    [Fact]
    public void A_test_that_the_data_do_not_allow_is_missing_with_a_note()
    {
        var signs = Diagnosis.Of([.. Enumerable.Range(0, 40).Select(t => t % 4 < 2 ? 1.0 : -1)]);
        Assert.Null(signs.LjungBoxOfSquares);
        Assert.Contains(signs.Notes, note => note.Contains("same size", StringComparison.Ordinal));

        Diagnosis few = new VolatilityModel(VarianceModel.Garch(1, 1)).Fit(Nyse).Diagnose(new() { Lags = 2 });
        Assert.Null(few.LjungBoxOfSquares);
        Assert.Contains("more lags than the 2", Assert.Single(few.Notes), StringComparison.Ordinal);
    }

    [Fact]
    public void Unusable_input_is_refused()
    {
        static string Refusal(double[] returns, DiagnosisOptions? options = null) => Assert.Throws<ArgumentException>(() => Diagnosis.Of(returns, options)).Message;
        Assert.Contains("too short", Refusal([]), StringComparison.Ordinal);
        Assert.Contains("constant", Refusal(new double[50]), StringComparison.Ordinal);
        Assert.Contains("returns[20]", Refusal([.. Nyse[..20], double.NaN]), StringComparison.Ordinal);
        Assert.Contains("Ljung-Box lags", Refusal(Nyse[..20], new() { Lags = 20 }), StringComparison.Ordinal);
    }
}
