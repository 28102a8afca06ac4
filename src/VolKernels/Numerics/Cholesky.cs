namespace VolKernels.Numerics;

/// <summary>Factors and solves small symmetric positive definite systems, stored row by row.</summary>
internal static class Cholesky
{
    /// <summary>
    /// Overwrites the lower triangle with L, where L L′ is the matrix. Only the lower triangle is read.
    /// Returns -1, or the first row whose pivot is not above <paramref name="tolerance"/> times its diagonal element:
    /// that row is, to that tolerance, a combination of the rows before it.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public static int Factor(Span<double> matrix, int n, double tolerance = 0)
    {
        for (int i = 0; i < n; i++)
        {
            Span<double> row = matrix.Slice(i * n, i + 1);
            for (int j = 0; j < i; j++)
            {
                row[j] = (row[j] - Dense.Dot(row[..j], matrix.Slice(j * n, j))) / matrix[(j * n) + j];
            }

            double pivot = row[i] - Dense.Dot(row[..i], row[..i]);
            if (!(pivot > tolerance * row[i] && pivot > 0 && double.IsFinite(pivot)))
            {
                return i;
            }

            row[i] = Math.Sqrt(pivot);
        }

        return -1;
    }

    /// <summary>Overwrites <paramref name="vector"/> with (L L′)⁻¹ times it.</summary>
    [MethodImpl(Hot.Loop)]
    public static void Solve(ReadOnlySpan<double> factor, Span<double> vector)
    {
        int n = vector.Length;
        for (int i = 0; i < n; i++)
        {
            vector[i] = (vector[i] - Dense.Dot(factor.Slice(i * n, i), vector[..i])) / factor[(i * n) + i];
        }

        for (int i = n - 1; i >= 0; i--)
        {
            vector[i] /= factor[(i * n) + i];
            Dense.AddScaled(-vector[i], factor.Slice(i * n, i), vector[..i]);
        }
    }

    /// <summary>The inverse, or null if the matrix is not positive definite to the tolerance of <see cref="Factor"/>.</summary>
    public static double[]? Invert(ReadOnlySpan<double> matrix, int n, double tolerance = 0)
    {
        double[] factor = matrix[..(n * n)].ToArray();
        if (Factor(factor, n, tolerance) >= 0)
        {
            return null;
        }

        double[] inverse = new double[n * n];
        for (int i = 0; i < n; i++)
        {
            inverse[(i * n) + i] = 1;
            Solve(factor, inverse.AsSpan(i * n, n));
        }

        return inverse;
    }
}
