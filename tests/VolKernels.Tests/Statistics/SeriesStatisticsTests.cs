using System.Text.Json;
using VolKernels.Statistics;

namespace VolKernels.Tests.Statistics;

public class SeriesStatisticsTests
{
    private static readonly JsonElement Reference = TestData.Reference("diagnostics.json");
    private static readonly double[] Nyse = TestData.NyseReturns();
    private static readonly double[] Demeaned = Shift(Nyse, -Nyse.Average());
    private static readonly double[] Squares = [.. Demeaned.Select(e => e * e)];

    [Theory]
    [InlineData(1)]
    [InlineData(1e-120)]
    [InlineData(1e120)]
    public void Moments_and_tests_agree_with_statsmodels_in_any_units(double unit)
    {
        double[] e = [.. Demeaned.Select(x => x * unit)];
        var moments = SampleMoments.Of(e);
        Check.Relative(Reference.GetProperty("skewness").GetDouble(), moments.Skewness, 1e-8);
        Check.Relative(Reference.GetProperty("kurtosis").GetDouble(), moments.Kurtosis, 1e-8);
        Check.Relative(unit * Math.Sqrt(Squares.Sum() / (e.Length - 1)), moments.StandardDeviation, 1e-13);
        Assert.Equal((e.Min(), e.Max()), (moments.Minimum, moments.Maximum));
        Check.Relative(Reference.GetProperty("jarqueBera").GetDouble(), SeriesTests.JarqueBera(e).Statistic, 1e-8);
        Agrees("ljungBox10", SeriesTests.LjungBox(e, 10));
        Agrees("ljungBoxSquared10", SeriesTests.LjungBox([.. e.Select(x => x * x)], 10));
        ArchTest arch = SeriesTests.ArchLm(e, 5);
        Agrees("archLm5", arch.LagrangeMultiplier);
        Check.Relative(Reference.GetProperty("archLm5").GetProperty("f").GetDouble(), arch.F.Statistic, 1e-8);
        Assert.Equal(e.Length - 11, arch.F.DenominatorDegreesOfFreedom);
    }

    [Fact]
    public void Correlograms_agree_with_statsmodels()
    {
        var correlogram = Correlogram.Of(Squares, 5);
        Agrees(Reference.GetProperty("acfSquared"), correlogram.Autocorrelations);
        Agrees(Reference.GetProperty("pacfSquared"), correlogram.PartialAutocorrelations);
        double earlier = Reference.GetProperty("acfSquared").Doubles()[..4].Sum(r => r * r);
        Check.Relative(1.959963984540054 * Math.Sqrt((1 + (2 * earlier)) / Squares.Length), correlogram.BartlettBands[4], 1e-12);
    }

    [Fact]
    public void Least_squares_agrees_with_statsmodels()
    {
        JsonElement expected = Reference.GetProperty("ar1LeastSquares");
        LeastSquaresFit fit = LeastSquares.Autoregression(Nyse, 1);
        Agrees(expected.GetProperty("coefficients"), fit.Coefficients);
        Agrees(expected.GetProperty("plain"), fit.PlainErrors().StandardErrors);
        Agrees(expected.GetProperty("white"), fit.WhiteErrors().StandardErrors);
        Agrees(expected.GetProperty("neweyWest5"), fit.NeweyWestErrors(5).StandardErrors);
        Assert.Equal(9, fit.NeweyWestErrors().Lags);
    }

    [Fact]
    public void Least_squares_recovers_an_ill_conditioned_polynomial()
    {
        double[][] powers = [.. Enumerable.Range(1, 5).Select(p => Enumerable.Range(0, 21).Select(x => Math.Pow(x, p)).ToArray())];
        double[] y = [.. Enumerable.Range(0, 21).Select(x => 1 + powers.Sum(column => column[x]))];
        Assert.All(LeastSquares.Fit(y, powers).Coefficients, c => Check.Relative(1, c, 1e-8));
    }

    [Fact]
    public void Bad_input_is_named()
    {
        Assert.Contains("'copy'", Assert.Throws<ArgumentException>(() => LeastSquares.Fit(Squares, [Nyse, Shift(Nyse, 3)], ["return", "copy"])).Message);
        Assert.Contains("short", Assert.Throws<ArgumentException>(() => LeastSquares.Fit(Squares, [Nyse[1..]], ["short"])).Message);
        Assert.Contains("constant", Assert.Throws<ArgumentException>(() => SeriesTests.LjungBox([.. Enumerable.Repeat(0.1, 30)], 3)).Message);
        Assert.Contains("[1]", Assert.Throws<ArgumentException>(() => SampleMoments.Of([1, double.NaN, 2])).Message);
        Assert.Contains("prices[2]", Assert.Throws<ArgumentException>(() => Returns.Log([1, 2, 0], new double[2])).Message);
        Assert.Throws<ArgumentException>(() => SeriesTests.LjungBox(Nyse, 2, 2));
        Assert.Equal(8, SeriesTests.LjungBox(Nyse, 10, 2).DegreesOfFreedom);
    }

    [Fact]
    public void Sign_bias_and_Durbin_Watson_agree_with_R()
    {
        SignBiasTest test = SeriesTests.SignBias(Demeaned, Demeaned);
        Check.Relative(-1.46481429986441, test.Sign.Statistic, 1e-9);
        Check.Relative(-11.9133114344687, test.NegativeSize.Statistic, 1e-9);
        Check.Relative(4.28704668401551, test.PositiveSize.Statistic, 1e-9);
        Check.Relative(164.032902151509, test.Joint.Statistic, 1e-9);
        Check.Relative(1.91853700373201, SeriesTests.DurbinWatson(Demeaned), 1e-9);
    }

    [Theory]
    [InlineData("normal", 30, 0, 0, 4.906713927148187e-198)]
    [InlineData("chi", 1200, 7, 0, 7.061924746633294e-255)]
    [InlineData("t", 25, 4000, 0, 1.3498500344345278e-128)]
    [InlineData("t", -1.5, 3, 0, 0.8847080673775884)]
    [InlineData("t", 1e+40, 5, 0, 9.490167245562359e-200)]
    [InlineData("f", 91.5, 5, 3991, 1.9784178817517124e-91)]
    public void Tails_keep_their_relative_accuracy(string law, double x, double first, double second, double expected) => Check.Relative(
        expected,
        law switch { "chi" => TailProbability.ChiSquare(x, first), "t" => TailProbability.StudentT(x, first), "f" => TailProbability.F(x, first, second), _ => TailProbability.Normal(x) },
        1e-12);

    [Fact]
    public void The_Nyblom_law_matches_its_closed_form_and_published_points()
    {
        // With two parameters the tail is the alternating series of Kolmogorov's law.
        foreach (double x in new[] { 0.003, 0.02, 0.1, 0.33, 1, 5, 30, 130 })
        {
            double exact = 2 * Enumerable.Range(1, 200).Sum(j => (j % 2 == 1 ? 1 : -1) * Math.Exp(-j * j * Math.PI * Math.PI * x / 2));
            Check.Relative(exact, CramerVonMises.Tail(x, 2), 1e-10);
        }

        // Anderson and Darling (1952).
        Check.Absolute(0.46136, NyblomTest.CriticalValue(1), 1e-5);
        Check.Absolute(0.74346, NyblomTest.CriticalValue(1, 0.01), 1e-5);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    [InlineData(40)]
    public void The_Nyblom_tail_integrates_to_the_mean(int k)
    {
        double step = Math.Sqrt(k) / 200;
        Check.Relative(k / 6.0, step * Enumerable.Range(0, 800).Sum(i => CramerVonMises.Tail((i + 0.5) * step, k)), 1e-5);
    }

    [Fact]
    public void Nyblom_finds_the_parameter_that_moved()
    {
        var random = new Random(3);
        double[] scores = [.. Enumerable.Range(0, 2000).Select(i => random.NextDouble() + (i % 2 == 1 && i > 1000 ? 0.2 : 0))];
        var test = NyblomTest.Of(scores, 2);
        Assert.True(test.Individual[0].PValue > 0.01 && test.Individual[1].PValue < 1e-6 && test.Joint!.PValue < 1e-6);

        // The joint statistic does not depend on the parametrization.
        Check.Relative(test.Joint.Statistic, NyblomTest.Of([.. scores.Select((s, i) => i % 2 == 1 ? (5 * s) - scores[i - 1] : s)], 2).Joint!.Statistic, 1e-12);
        Check.Relative(6.0 / 16, NyblomTest.Of([1, 1, -1, -1], 1).Individual[0].Statistic, 1e-15);
        Assert.Null(NyblomTest.Of([1, 0, 2, 0, 4, 0], 2).Joint);
    }

    [Fact]
    public void Quantile_points_pair_ranks_with_midpoints()
    {
        var plot = QuantilePlot.Of([3, 1, 4, 2], p => 8 * p);
        Assert.Equal([1, 3, 5, 7], plot.Theoretical);
        Assert.Equal([1, 2, 3, 4], plot.Sample);
    }

    [Fact]
    public void Returns_match_a_scalar_loop_at_every_length_and_allocate_nothing()
    {
        double[] prices = TestData.Column(TestData.Sample("nyse.csv"), "close");
        for (int n = 1; n < 20; n++)
        {
            double[] simple = new double[n];
            double[] log = new double[n];
            Returns.Simple(prices.AsSpan(0, n + 1), simple);
            Returns.Log(prices.AsSpan(0, n + 1), log, 100);
            Assert.All(Enumerable.Range(0, n), i => Check.Absolute(Nyse[i], log[i], 1e-13));
            double[] total = new double[1];
            Returns.Aggregate(log, n, total);
            Check.Absolute(100 * Math.Log(prices[n] / prices[0]), total[0], 1e-13);
            Returns.Compound(simple, n, total);
            Check.Absolute((prices[n] / prices[0]) - 1, total[0], 1e-15);
        }

        double[] all = new double[prices.Length - 1];
        Check.NoAllocation(() => Returns.Log(prices, all));
        Returns.Log([3e15, 3e15 + 1], all.AsSpan(0, 1));
        Check.Relative(1 / 3e15, all[0], 1e-15);
        Assert.Equal(2 * Math.Sqrt(252), Returns.AnnualizeVolatility(2));
    }

    private static double[] Shift(double[] values, double by) => [.. values.Select(x => x + by)];

    private static void Agrees(string name, TestResult actual)
    {
        Check.Relative(Reference.GetProperty(name).GetProperty("statistic").GetDouble(), actual.Statistic, 1e-8, name);
        Check.Relative(Reference.GetProperty(name).GetProperty("p").GetDouble(), actual.PValue, 1e-8, name);
    }

    private static void Agrees(JsonElement expected, IReadOnlyList<double> actual) =>
        Assert.All(expected.Doubles().Index(), pair => Check.Relative(pair.Item, actual[pair.Index], 1e-8));
}
