using VolKernels.Multivariate;
using VolKernels.Statistics;
using static VolKernels.Tests.Multivariate.Panels;

namespace VolKernels.Tests.Multivariate;

public class CorrelationInferenceTests
{
    [Theory]
    [InlineData(CorrelationLikelihood.Full)]
    [InlineData(CorrelationLikelihood.Composite)]
    public void Standard_errors_equal_the_two_step_formula_by_brute_force(CorrelationLikelihood method)
    {
        double[][] returns = [.. EuStocks[..3].Select(series => series[900..])];
        CorrelationFit fit = Model("dcc", student: true).Fit(returns, new() { Likelihood = method });
        Assert.All(fit.Margins, margin => Assert.Equal(FitStatus.Converged, margin.Status));
        string[] names = [.. fit.Parameters.Names];
        double[] steps = [2e-5, 5e-5, 5e-3];
        Dictionary<string, double> Moved(IReadOnlyDictionary<string, double> from, string name, double by) => new(from) { [name] = from[name] + by };
        double[][] Scores(IReadOnlyDictionary<string, double> at, double[][] shocks) => [.. names.Select((name, p) =>
        {
            double[] Terms(int sign) => new ScalarReference("dcc", Moved(at, name, sign * steps[p])).Terms(shocks, fit.Problem.Neighbours);
            return Terms(1).Zip(Terms(-1), (up, down) => (up - down) / (2 * steps[p])).ToArray();
        })];
        double[] Slope(Func<int, double[][]> scores, double step) => [.. scores(1).Zip(scores(-1), (up, down) => (up.Sum() - down.Sum()) / (2 * step))];

        double[][] z = ScalarReference.Shocks(fit, returns), effects = Scores(fit.Parameters, z);
        double[][] hessian = [.. names.Select((name, p) => Slope(sign => Scores(Moved(fit.Parameters, name, sign * steps[p]), z), steps[p]))];
        double[] StandardErrors() => [.. Enumerable.Range(0, 3).Select(p =>
            Math.Sqrt(Enumerable.Range(0, fit.Observations).Sum(t => Math.Pow(ScalarReference.Solve(ScalarReference.Matrix(3, (i, j) => -hessian[i][j]), effects.Day(t)).Solution[p], 2))))];
        double[] oneStep = StandardErrors();
        foreach ((int asset, FitResult margin) in fit.Margins.Index())
        {
            double[] scores = margin.Scores();
            foreach (string name in margin.Parameters.Names)
            {
                double[] Shocks(int sign) => Garch.Fit(returns[asset], new() { Fixed = Moved(margin.Parameters, name, sign * 1e-5) }).StandardizedResiduals.ToArray();
                double[] cross = Slope(sign => Scores(fit.Parameters, [.. z.Select((own, i) => i == asset ? Shocks(sign) : own)]), 1e-5);
                for (int t = 0; t < fit.Observations; t++)
                {
                    double influence = margin.Parameters.Names.Select((other, k) => margin.Covariance(CovarianceKind.Hessian)[name, other] * scores[(4 * t) + k]).Sum();
                    Array.ForEach([0, 1, 2], p => effects[p][t] += cross[p] * influence);
                }
            }
        }

        Assert.All(StandardErrors().Index(), error => Check.Relative(error.Item, fit.StandardErrors()[error.Index], 2e-4, names[error.Index]));
        Assert.Contains(oneStep.Index(), error => Math.Abs((error.Item / fit.StandardErrors()[error.Index]) - 1) > 0.02);
    }

    [Theory]
    [InlineData("dcc", CorrelationLikelihood.Full)]
    [InlineData("dcc", CorrelationLikelihood.Composite)]
    [InlineData("bekk", CorrelationLikelihood.Full)]
    public void Standard_errors_match_the_spread_of_the_estimates(string kind, CorrelationLikelihood method)
    {
        JointPaths paths = Truth(kind, false, 4).Simulate(2500, new() { Paths = 120 });
        CorrelationFit[] fits = [.. Enumerable.Range(0, paths.Paths).Select(path => Model(kind).Fit(paths.Returns(path), new() { Likelihood = method, MaxThreads = 1 }))];

        // The spread of 120 draws is itself uncertain by 6.5%.
        foreach (string name in new[] { "a", "b" })
        {
            Check.Relative(SampleMoments.Of([.. fits.Select(fit => fit.Parameters[name])]).StandardDeviation, fits.Average(fit => fit.StandardErrors()[name]), 0.2, name);
        }
    }

    [Theory]
    [InlineData("igarch")]
    [InlineData("egarch")]
    [InlineData("aparch")]
    [InlineData("cgarch")]
    public void Any_margin_has_standard_errors(string variance)
    {
        var margins = new VolatilityModel(VarianceModel.FromName(variance, 1, 1), Distribution.SkewStudentT, MeanModel.Constant.WithArma(1, 0));
        CorrelationFit fit = Model("dcc", student: true, margins).Fit(EuStocks);
        Assert.Empty(fit.Covariance().Notes);
        Assert.InRange(fit.StandardErrors()["a"], 0.003, 0.012);
    }

    [Fact]
    public void The_test_of_constant_correlation_equals_the_stacked_regression()
    {
        const int Lags = 3;
        CorrelationFit fit = Model("ccc").Fit(EuStocks);
        double[][] z = [.. fit.Problem.First.Shocks.Select(series => (Series: series, Scale: Math.Sqrt(series.Average(x => x * x)))).Select(x => x.Series.Select(y => y / x.Scale).ToArray())];

        // R^-½ by the binomial series in I - R / 4, whose eigenvalues are from 0 to 1.
        double[,] rest = ScalarReference.Matrix(4, (i, j) => (i == j ? 1 : 0) - (fit.Next.Correlation(i, j) / 4));
        double[,] term = ScalarReference.Matrix(4, (i, j) => i == j ? 0.5 : 0), root = term;
        for (int k = 1; k < 1000; k++)
        {
            term = ScalarReference.Matrix(4, (i, j) => (k - 0.5) / k * Enumerable.Range(0, 4).Sum(m => term[i, m] * rest[m, j]));
            root = ScalarReference.Matrix(4, (i, j) => root[i, j] + term[i, j]);
        }

        double U(int i, int t) => Enumerable.Range(0, 4).Sum(j => root[i, j] * z[j][t]);
        double[] Stacked(int lag) => [.. from i in Enumerable.Range(0, 4) from j in Enumerable.Range(0, i) from t in Enumerable.Range(Lags - lag, fit.Observations - Lags) select U(i, t) * U(j, t)];
        double[] y = Stacked(0);
        double residual = LeastSquares.Fit(y, [Stacked(1), Stacked(2), Stacked(3)]).Residuals.ToArray().Sum(e => e * e);
        TestResult test = fit.TestConstantCorrelation(Lags);
        Check.Relative((y.Sum(x => x * x) - residual) / (residual / (y.Length - Lags - 1)), test.Statistic, 1e-9);
        Assert.Equal(Lags + 1, test.DegreesOfFreedom);
    }

    [Fact]
    public void The_test_rejects_dynamic_correlation_and_seldom_a_constant_one()
    {
        int Rejections(string kind)
        {
            JointPaths paths = Truth(kind, false, 5).Simulate(1000, new() { Paths = 100 });
            return Enumerable.Range(0, 100).Count(path => Model("ccc").Fit(paths.Returns(path), new() { MaxThreads = 1 }).TestConstantCorrelation().PValue < 0.05);
        }

        Assert.InRange(Rejections("ccc"), 0, 10);
        Assert.InRange(Rejections("dcc"), 95, 100);
    }
}
