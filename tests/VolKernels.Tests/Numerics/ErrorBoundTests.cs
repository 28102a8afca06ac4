using System.Globalization;
using System.Runtime.Intrinsics;
using VolKernels.Numerics;
using Xunit.Abstractions;

namespace VolKernels.Tests.Numerics;

/// <summary>Holds each function to the bound in its documentation, against values computed to 60 digits.</summary>
public class ErrorBoundTests(ITestOutputHelper output)
{
    private static readonly ILookup<string, string[]> Rows = File
        .ReadLines(Path.Combine(TestData.Root, "tests", "VolKernels.Tests", "Numerics", "Fixtures", "special-functions.csv"))
        .Skip(1).Select(line => line.Split(',')).ToLookup(row => row[0]);

    private static readonly Dictionary<string, (Func<double[], double> Compute, Func<double[], double, double> Bound)> Functions = new()
    {
        ["exp"] = (x => Elementary.Exp(x[0]), (_, v) => 1.5 * Ulp(v)),
        ["log"] = (x => Elementary.Log(x[0]), (_, v) => 1.5 * Ulp(v)),
        ["sin"] = (x => Elementary.SinCosOfTurns(x[0]).Sin, (_, _) => 2.3e-16),
        ["cos"] = (x => Elementary.SinCosOfTurns(x[0]).Cos, (_, _) => 2.3e-16),
        ["log1p"] = (x => Elementary.LogOnePlus(x[0]), (_, v) => 4 * Ulp(v)),
        ["expm1"] = (x => Elementary.ExpMinusOne(x[0]), (_, v) => 4 * Ulp(v)),
        ["pow"] = (x => Elementary.Pow(x[0], x[1]), (_, v) => 3.4e-16 * (1 + Math.Abs(Math.Log(v))) * v),
        ["loggamma"] = (x => GammaFunctions.LogGamma(x[0]), (_, v) => 1e-14 * Math.Max(1, Math.Abs(v))),
        ["digamma"] = (x => GammaFunctions.Digamma(x[0]), (_, v) => 2e-15 * Math.Max(1, Math.Abs(v))),
        ["density"] = (x => Gaussian.Density(x[0]), (_, v) => 6e-16 * v),
        ["cdf"] = (x => Gaussian.Cdf(x[0]), (_, v) => 1.5e-15 * v),
        ["quantile"] = (x => Gaussian.Quantile(x[0]), (_, v) => 1e-15 * Math.Max(1, Math.Abs(v))),
        ["mills"] = (x => MillsRatio.Of(x[0]), (x, v) => (x[0] < 0 ? 3e-15 : 1e-15) * v),
        ["millsdrop"] = (x => MillsRatio.Drop(Vector512.Create(x[0]), Vector512.Create(x[1]), out _)[0], (_, v) => 2e-14 * v),
        ["gammalower"] = (x => GammaFunctions.IncompleteGamma(x[0], x[1]).Lower, TailBound),
        ["gammaupper"] = (x => GammaFunctions.IncompleteGamma(x[0], x[1]).Upper, TailBound),
        ["beta"] = (x => GammaFunctions.IncompleteBeta(x[0], x[1], x[2], x[3]), TailBound),
    };

    public static TheoryData<string> Names => [.. Functions.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void The_stated_bound_holds_over_the_whole_range(string name)
    {
        (double Share, string Arguments)[] errors = [.. Rows[name].Select(row =>
        {
            double[] x = [.. row[1].Split(' ').Select(Parse)];
            double exact = Parse(row[2]);
            return (Math.Abs(Functions[name].Compute(x) - exact - Parse(row[3])) / Functions[name].Bound(x, exact), row[1]);
        })];

        output.WriteLine($"{name}: the worst share of the bound is {errors.Max()}");
        Assert.True(errors.Length >= 80);
        Assert.DoesNotContain(errors, error => !(error.Share <= 1));
    }

    [Fact]
    public void The_unchecked_forms_give_the_same_bits_in_their_range()
    {
        for (double x = -708; x <= 708; x += 0.37)
        {
            double exp = Elementary.Exp(x);
            Assert.Equal(exp, Elementary.ExpInRange(Vector512.Create(x))[3]);
            Assert.Equal(Elementary.Log(exp), Elementary.LogOfPositive(Vector512.Create(exp))[5]);
        }
    }

    [Fact]
    public void The_vector_forms_give_the_bits_of_the_scalar_forms()
    {
        IEnumerable<double> edges = [0, -1, 1, double.Epsilon, 1e-310, double.MaxValue, double.PositiveInfinity, double.NegativeInfinity, double.NaN];
        foreach (double x in Enumerable.Range(-4000, 8000).SelectMany(i => new[] { 0.1873 * i, Math.Exp(0.1873 * i) }).Concat(edges))
        {
            Assert.Equal(Elementary.Exp(x), Elementary.Exp(Vector512.Create(x))[2]);
            Assert.Equal(Elementary.Log(x), Elementary.Log(Vector512.Create(x))[7]);
        }
    }

    [Fact]
    public void Limits_and_undefined_values_follow_the_mathematics()
    {
        const double Infinity = double.PositiveInfinity;
        Assert.Equal([0, 0, 1, Infinity, Infinity, double.NaN], new[] { -Infinity, -746, 0, 709.79, Infinity, double.NaN }.Select(Elementary.Exp));
        Assert.Equal([double.NaN, -Infinity, 0, Infinity, double.NaN], new[] { -1, 0, 1, Infinity, double.NaN }.Select(Elementary.Log));
        Assert.Equal([double.NaN, -Infinity, 0, Infinity], new[] { -2, -1, 0, Infinity }.Select(Elementary.LogOnePlus));
        Assert.Equal([-1, 0, Infinity], new[] { -Infinity, 0, Infinity }.Select(Elementary.ExpMinusOne));
        Assert.Equal([0, 0, 0.5, 1, double.NaN], new[] { -Infinity, -1e200, 0, Infinity, double.NaN }.Select(Gaussian.Cdf));
        Assert.Equal([double.NaN, -Infinity, 0, Infinity, double.NaN], new[] { -0.1, 0, 0.5, 1, double.NaN }.Select(Gaussian.Quantile));
        Assert.Equal([double.NaN, double.NaN], new[] { 0, double.NaN }.Select(GammaFunctions.LogGamma));
        Assert.Equal([(0, 1), (1, 0), (1, 0)], new[] { 0, 1e300, Infinity }.Select(x => GammaFunctions.IncompleteGamma(20, x)));
        Assert.Equal([0, 1, double.NaN], new[] { 0, 1, double.NaN }.Select(x => GammaFunctions.IncompleteBeta(2, 3, x, 1 - x)));
        Assert.Equal([1, -3, 59049], new[] { 0, 1, 10 }.Select(n => Elementary.IntegerPower(-3, n)));
    }

    private static double TailBound(double[] arguments, double value) => 1e-15 * (500 + (3 * Math.Abs(Math.Log(value)))) * value;

    private static double Ulp(double x) => Math.BitIncrement(Math.Abs(x)) - Math.Abs(x);

    private static double Parse(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
