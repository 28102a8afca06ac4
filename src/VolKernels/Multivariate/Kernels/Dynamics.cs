namespace VolKernels.Multivariate;

/// <summary>
/// The form that every model shares: Q = S + A∘X + g Y, where X and Y sum past news z z′ - S and n n′ - N with decay B.
/// A coefficient vector holds each group's a, each group's b, g and nu, in this order, whether the model uses them or not.
/// </summary>
/// <param name="Groups">Each asset's group, when A = a a′ and B = b b′; null when a and b are scalars.</param>
/// <param name="IsAsymmetric">Whether g is used.</param>
/// <param name="IsStudent">Whether nu is used.</param>
/// <param name="IsCovariance">Whether Q is the covariance itself, not a matrix to be scaled to a unit diagonal.</param>
internal sealed record Dynamics(int[]? Groups, bool IsAsymmetric, bool IsStudent, bool IsCovariance)
{
    /// <summary>The number of groups, which is also the index of the first b.</summary>
    public int B { get; } = Groups is null ? 1 : Groups.Max() + 1;

    public int G => 2 * B;

    public int Nu => G + 1;

    public int Count => G + 2;

    public Cell CellAt(ReadOnlySpan<double> coefficients, Targets targets, int i, int j)
    {
        (double level, double negative) = (targets.Level[(i * targets.Assets) + j], IsAsymmetric ? targets.Negative[(i * targets.Assets) + j] : 0);
        return Groups is null
            ? new Cell(level, negative, coefficients[0], coefficients[1], coefficients[G])
            : new Cell(level, 0, coefficients[Groups[i]] * coefficients[Groups[j]], coefficients[B + Groups[i]] * coefficients[B + Groups[j]], 0);
    }

    /// <summary>The constant term of the recursion, row by row.</summary>
    public double[] Intercept(ReadOnlySpan<double> coefficients, Targets targets)
    {
        int n = targets.Assets;
        double[] intercept = new double[n * n];
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                intercept[(i * n) + j] = intercept[(j * n) + i] = CellAt(coefficients, targets, i, j).Intercept;
            }
        }

        return intercept;
    }
}

/// <summary>The targets S and N and the coefficients of one element of Q.</summary>
internal readonly record struct Cell(double Level, double Negative, double A, double B, double G)
{
    public double Intercept => ((1 - (A + B)) * Level) - (G * Negative);
}
