using VolKernels.Statistics;

namespace VolKernels.Multivariate;

/// <summary>
/// Simulates a large book without a factorization on each day. Under scalar coefficients Q is a weighted sum of the
/// intercept, the first Q and the past news z z′ and n n′. So a normal draw with the covariance Q is, exactly, a weighted sum
/// of independent draws from each: two fixed Cholesky factors, and each past shock times one standard normal.
/// </summary>
internal sealed class MixturePath(CorrelationState state, int steps, double[] regressors, JointSimulationOptions options)
{
    // Below this, eight factorizations at once cost less than setting one path up.
    private const int MinAssets = 100;

    // News with less weight than this is lost in the rounding of Q itself.
    private const double Forgotten = 1e-18;

    private readonly int _n = state.Names.Count;
    private readonly double[] _firstFactor = Factored([.. state.Matrix], state);
    private readonly double[] _interceptFactor = state.Model.IsIntegrated ? [] : Factored(state.Layout.Dynamics.Intercept(state.Coefficients, state.Targets), state);

    public static bool Serves(CorrelationState state, int steps) => state.Layout.Dynamics.Groups is null && state.Names.Count >= MinAssets && steps < state.Names.Count * state.Names.Count / 4;

    public void Draw(int path, Span<double> destination)
    {
        (double a, double b, double g) = (state.Coefficients[0], state.Coefficients[1], state.Coefficients[state.Layout.Dynamics.G]);
        var random = new RandomStream(options.Seed, (ulong)path);
        CorrelationFilter filter = (regressors.Length == 0 ? state : WithFirstRegressors()).CreateFilter();
        double[] draw = new double[_n];
        var normals = new Lanes[Simd.Blocks(Math.Max(_n, steps))];
        List<double[]> shocks = [], falls = [];
        double firstWeight = 1, interceptWeight = 0;
        for (int step = 0, columns = regressors.Length / steps; step < steps; step++, firstWeight *= b, interceptWeight = (b * interceptWeight) + 1)
        {
            options.CancellationToken.ThrowIfCancellationRequested();
            Array.Clear(draw);
            AddFactor(_firstFactor, firstWeight, ref random, normals, draw);
            AddFactor(_interceptFactor, interceptWeight, ref random, normals, draw);
            AddNews(shocks, a, b, ref random, normals, draw);
            AddNews(falls, g, b, ref random, normals, draw);
            double mixing = LanePaths.Mixing(ref random, state).ToScalar();
            Span<double> returns = destination.Slice(step * _n, _n);
            for (int i = 0; i < _n; i++)
            {
                returns[i] = filter.NextMeans[i] + (mixing * filter.Scales[i] * draw[i]);
            }

            if (step + 1 < steps && filter.Update(returns, regressors.AsSpan((step + 1) * columns, columns)) > 0)
            {
                destination[((step + 1) * _n)..].Fill(double.NaN);
                return;
            }

            shocks.Add(filter.Shocks.ToArray());
            falls.Add(g > 0 ? Array.ConvertAll(shocks[^1], z => Math.Min(z, 0)) : []);
        }
    }

    private static double[] Factored(double[] matrix, CorrelationState state) => WideMatrix.Factor(matrix, state.Names.Count) is >= 0 and int row
        ? throw new InvalidOperationException($"The covariance matrix is singular to working precision at '{state.Names[row]}', so it cannot be simulated.")
        : matrix;

    private static void AddFactor(double[] factor, double weight, ref RandomStream random, Span<Lanes> normals, double[] draw)
    {
        if (factor.Length > 0 && weight > Forgotten)
        {
            random.FillNormal(normals[..Simd.Blocks(draw.Length)]);
            for (int i = 0; i < draw.Length; i++)
            {
                draw[i] += Math.Sqrt(weight) * Spans.Dot(factor.AsSpan(i * draw.Length, i + 1), normals.AsDoubles());
            }
        }
    }

    private static void AddNews(List<double[]> news, double weight, double decay, ref RandomStream random, Span<Lanes> normals, double[] draw)
    {
        random.FillNormal(normals[..Simd.Blocks(weight > 0 ? news.Count : 0)]);
        for (int age = 0; age < news.Count && weight > Forgotten; age++, weight *= decay)
        {
            Spans.AddScaled(Math.Sqrt(weight) * normals.AsDoubles()[age], news[^(age + 1)], draw);
        }
    }

    private CorrelationState WithFirstRegressors()
    {
        ModelState[] margins = [.. state.Margins.Select(margin => new ModelState(margin.Model, margin.Parameters.AsSpan(), margin.History, regressors[..(regressors.Length / steps)], margin.Notes))];
        return new CorrelationState(state.Layout, [.. state.Names], state.Coefficients, state.Targets, state.Matrix, new MarginStates(margins, [], []));
    }
}
