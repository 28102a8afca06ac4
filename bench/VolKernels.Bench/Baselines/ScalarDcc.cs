using System.Runtime.CompilerServices;

namespace VolKernels.Bench.Baselines;

/// <summary>
/// The DCC likelihood under the normal law and its gradient in plain scalar C#, with the same arithmetic as the library:
/// triangles only, one Cholesky factorization and one inverse per day, contiguous dot products, and no allocation per day.
/// </summary>
internal sealed class ScalarDcc(double[][] shocks, double[] level)
{
    private readonly int _n = shocks.Length;
    private readonly double[][] _days = [.. Enumerable.Range(0, shocks[0].Length).Select(t => Array.ConvertAll(shocks, z => z[t]))];

    public (double Value, double ByA, double ByB) Evaluate(double a, double b)
    {
        int n = _n;
        double[] q = [.. level], qByA = new double[n * n], qByB = new double[n * n], factor = new double[n * n], inverse = new double[n * n], u = new double[n], y = new double[n], v = new double[n];
        double value = 0, byA = 0, byB = 0;
        foreach (double[] z in _days)
        {
            double determinant = 1;
            for (int i = 0; i < n; i++)
            {
                for (int j = 0; j < i; j++)
                {
                    factor[(i * n) + j] = (q[(i * n) + j] - Dot(factor, i * n, factor, j * n, j)) * factor[(j * n) + j];
                }

                double pivot = q[(i * n) + i] - Dot(factor, i * n, factor, i * n, i), reciprocal = factor[(i * n) + i] = 1 / Math.Sqrt(pivot);
                determinant *= pivot / q[(i * n) + i];
                u[i] = z[i] * Math.Sqrt(q[(i * n) + i]);
                y[i] = (u[i] - Dot(factor, i * n, y, 0, i)) * reciprocal;

                // The inverse factor is stored transposed, so that every sum runs along a row.
                inverse[(i * n) + i] = reciprocal;
                for (int j = 0; j < i; j++)
                {
                    inverse[(j * n) + i] = -reciprocal * Dot(factor, (i * n) + j, inverse, (j * n) + j, i - j);
                }
            }

            value -= 0.5 * ((n * Math.Log(2 * Math.PI)) + Math.Log(determinant) + Dot(y, 0, y, 0, n));
            for (int i = 0; i < n; i++)
            {
                v[i] = Dot(inverse, (i * n) + i, y, i, n - i);
                for (int j = 0; j <= i; j++)
                {
                    int e = (i * n) + j;
                    double slope = (v[i] * v[j]) - Dot(inverse, (i * n) + i, inverse, (j * n) + i, n - i), news = z[i] * z[j];
                    slope = i == j ? 0.5 * (slope + ((1 - (v[i] * u[i])) / q[e])) : slope;
                    byA += slope * qByA[e];
                    byB += slope * qByB[e];
                    qByA[e] = news - level[e] + (b * qByA[e]);
                    qByB[e] = q[e] - level[e] + (b * qByB[e]);
                    q[e] = ((1 - a - b) * level[e]) + (a * news) + (b * q[e]);
                }
            }
        }

        return (value, byA, byB);
    }

    /// <summary>One day of a filter: GARCH(1,1) variances, then Q, with the same parameters for every asset.</summary>
    public void Update(double[] returns, double[] variances, double[] z, double[] q, double a, double b)
    {
        for (int i = 0; i < _n; i++)
        {
            double residual = returns[i] - 0.03;
            z[i] = residual / Math.Sqrt(variances[i]);
            variances[i] = 0.05 + (0.07 * residual * residual) + (0.9 * variances[i]);
            for (int j = 0, e = i * _n; j <= i; j++, e++)
            {
                q[e] = ((1 - a - b) * level[e]) + (a * z[i] * z[j]) + (b * q[e]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Dot(double[] left, int leftStart, double[] right, int rightStart, int count)
    {
        ReadOnlySpan<double> x = left.AsSpan(leftStart, count), y = right.AsSpan(rightStart, count);
        double sum = 0;
        for (int k = 0; k < x.Length; k++)
        {
            sum += x[k] * y[k];
        }

        return sum;
    }
}
