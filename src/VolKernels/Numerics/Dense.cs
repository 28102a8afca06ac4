namespace VolKernels.Numerics;

/// <summary>Arithmetic on vectors and row-major matrices of a parameter count's size, too short for lanes to pay.</summary>
internal static class Dense
{
    [MethodImpl(Hot.Inline)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    /// <summary>destination += scale · source.</summary>
    [MethodImpl(Hot.Inline)]
    public static void AddScaled(double scale, ReadOnlySpan<double> source, Span<double> destination)
    {
        for (int i = 0; i < source.Length; i++)
        {
            destination[i] += scale * source[i];
        }
    }

    /// <summary>A B A′, for A with <paramref name="rows"/> rows and <paramref name="inner"/> columns and a symmetric B.</summary>
    public static double[] Sandwich(ReadOnlySpan<double> a, ReadOnlySpan<double> b, int rows, int inner)
    {
        double[] result = new double[rows * rows];
        double[] half = new double[inner];
        for (int i = 0; i < rows; i++)
        {
            for (int k = 0; k < inner; k++)
            {
                half[k] = Dot(a.Slice(i * inner, inner), b.Slice(k * inner, inner));
            }

            for (int j = 0; j <= i; j++)
            {
                result[(i * rows) + j] = result[(j * rows) + i] = Dot(half, a.Slice(j * inner, inner));
            }
        }

        return result;
    }
}
