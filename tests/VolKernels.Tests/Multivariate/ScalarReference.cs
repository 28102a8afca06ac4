using VolKernels.Multivariate;
using VolKernels.Numerics;

namespace VolKernels.Tests.Multivariate;

/// <summary>The equations as they are written, a day and an element at a time, sharing no code with the kernels.</summary>
internal sealed class ScalarReference(string kind, IReadOnlyDictionary<string, double> parameters, double shrinkage = 0)
{
    private bool IsCovariance => kind is "bekk" or "ewma";

    /// <summary>The standardized residuals or, for BEKK and EWMA, the returns less their means.</summary>
    public static double[][] Shocks(CorrelationFit fit, double[][] returns) => fit.Margins.Count > 0
        ? [.. fit.Margins.Select(margin => margin.StandardizedResiduals.ToArray())]
        : [.. returns.Select(series => (Series: series, Mean: series.Average())).Select(x => x.Series.Select(y => y - x.Mean).ToArray())];

    /// <summary>Gaussian elimination: the solution and the determinant, which is NaN if a pivot is not positive.</summary>
    public static (double[] Solution, double LogDeterminant) Solve(double[,] matrix, double[] vector)
    {
        int n = vector.Length;
        (double[,] m, double[] x, double logDeterminant) = ((double[,])matrix.Clone(), [.. vector], 0);
        for (int p = 0; p < n; p++)
        {
            logDeterminant += Math.Log(m[p, p]);
            for (int i = 0; i < n; i++)
            {
                double factor = i == p ? 0 : m[i, p] / m[p, p];
                x[i] -= factor * x[p];
                for (int j = p; j < n; j++)
                {
                    m[i, j] -= factor * m[p, j];
                }
            }
        }

        return ([.. x.Select((value, i) => value / m[i, i])], logDeterminant);
    }

    public static double[,] Matrix(int n, Func<int, int, double> element)
    {
        double[,] matrix = new double[n, n];
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j < n; j++)
            {
                matrix[i, j] = element(i, j);
            }
        }

        return matrix;
    }

    /// <summary>R, or for BEKK and EWMA H, of each day and of the day after the last.</summary>
    public IEnumerable<double[,]> Path(double[][] z)
    {
        int n = z.Length;
        double[,] Target(Func<double, double> f) => Matrix(n, (i, j) => (i == j ? 1 : 1 - shrinkage) * z[i].Zip(z[j], (x, y) => f(x) * f(y)).Average());
        double Of(string name, int i) => parameters[$"{name}:{(i % 2 == 0 ? 'x' : 'y')}"];
        double[,] a = Matrix(n, (i, j) => kind switch { "gdcc" => Of("a", i) * Of("a", j), "ewma" => 1 - parameters["lambda"], "ccc" => 0, _ => parameters["a"] });
        double[,] b = Matrix(n, (i, j) => kind switch { "gdcc" => Of("b", i) * Of("b", j), "ewma" or "idcc" => 1 - a[i, j], "ccc" => 0, _ => parameters["b"] });
        double[,] level = Target(x => x), falls = Target(x => Math.Min(x, 0)), q = level;
        double g = parameters.GetValueOrDefault("g");
        for (int t = 0; ; t++)
        {
            yield return IsCovariance ? q : Matrix(n, (i, j) => q[i, j] / Math.Sqrt(q[i, i] * q[j, j]));
            if (t == z[0].Length)
            {
                yield break;
            }

            q = Matrix(n, (i, j) => ((1 - a[i, j] - b[i, j]) * level[i, j]) + (a[i, j] * z[i][t] * z[j][t]) + (b[i, j] * q[i, j]) + (g * ((Math.Min(z[i][t], 0) * Math.Min(z[j][t], 0)) - falls[i, j])));
        }
    }

    /// <summary>Each day's log density of the shocks; with neighbours, the composite one.</summary>
    public double[] Terms(double[][] z, int neighbours = 0)
    {
        int n = z.Length;
        int[][] pairs = [.. from i in Enumerable.Range(0, n) from j in Enumerable.Range(0, i) where Math.Min(i - j, n - i + j) <= neighbours select new[] { i, j }];
        return [.. Path(z).Take(z[0].Length).Select((r, t) => neighbours == 0
            ? LogDensity(r, z.Day(t))
            : 0.5 * n * pairs.Average(pair => LogDensity(Matrix(2, (i, j) => r[pair[i], pair[j]]), [z[pair[0]][t], z[pair[1]][t]])))];
    }

    private double LogDensity(double[,] matrix, double[] z)
    {
        (double[] solved, double logDeterminant) = Solve(matrix, z);
        double distance = solved.Zip(z, (x, y) => x * y).Sum(), n = z.Length;
        return parameters.TryGetValue("nu", out double nu)
            ? GammaFunctions.LogGamma((nu + n) / 2) - GammaFunctions.LogGamma(nu / 2) - (0.5 * ((n * Math.Log(Math.PI * (nu - 2))) + logDeterminant + ((nu + n) * Math.Log(1 + (distance / (nu - 2))))))
            : -0.5 * ((n * Math.Log(2 * Math.PI)) + logDeterminant + distance);
    }
}
