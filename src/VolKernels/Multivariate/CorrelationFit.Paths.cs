namespace VolKernels.Multivariate;

// Nothing here is stored for all days and all pairs: each path runs the recursion again.
public sealed partial class CorrelationFit
{
    /// <summary>The model, the estimates and the state after the last day.</summary>
    public CorrelationState State => field ??= new CorrelationState(
        Problem.Layout, Problem.Panel.Names, Maximum.Coefficients, Targets, RunTo(Observations).ToArray(), new MarginStates(Problem.First.EndStates(), Problem.First.Means, Problem.First.Scales));

    /// <inheritdoc cref="CorrelationState.Next"/>
    public JointForecast Next => State.Next;

    /// <summary>A filter that goes on from the last day.</summary>
    public CorrelationFilter CreateFilter() => State.CreateFilter();

    /// <inheritdoc cref="CorrelationState.Forecast"/>
    public CovarianceForecast Forecast(int horizon, ForecastOptions? options = null) => State.Forecast(horizon, options);

    /// <summary>The law of the returns of one of the kept days, counted from 0, given the days before it.</summary>
    public JointForecast At(int day)
    {
        Guard.InRange(day, 0, Observations - 1);
        return Snapshot(RunTo(day), day);
    }

    /// <summary><see cref="At"/> for every day in turn, each made when it is reached.</summary>
    public IEnumerable<JointForecast> Path() => Walk(Everyone, Snapshot);

    /// <summary>The conditional correlation of two assets on each day.</summary>
    public double[] CorrelationPath(int first, int second) => [.. Walk(Pair(first, second), (q, _) => first == second ? 1 : q[0, 1] / Math.Sqrt(q[0, 0] * q[1, 1]))];

    /// <summary>The conditional covariance of two assets on each day; of an asset with itself, its variance.</summary>
    public double[] CovariancePath(int first, int second) => [.. Walk(Pair(first, second), (q, day) => ScaleOf(q, 0, first, day) * ScaleOf(q, 1, second, day) * q[0, 1])];

    /// <summary>The mean conditional correlation over all pairs on each day.</summary>
    public double[] AverageCorrelationPath()
    {
        double n = Names.Count;
        return [.. QuadraticPath((q, i, _) => 1 / Math.Sqrt(q[i, i])).Select(total => (total - n) / (n * (n - 1)))];
    }

    /// <summary>The conditional variance of a portfolio's return on each day.</summary>
    public double[] PortfolioVariancePath(ReadOnlySpan<double> weights)
    {
        JointForecast.CheckWeights(weights, Names.Count);
        double[] copy = weights.ToArray();
        return QuadraticPath((q, i, day) => copy[i] * ScaleOf(q, i, i, day));
    }

    private int[] Everyone => [.. Enumerable.Range(0, Names.Count)];

    private int[] Pair(int first, int second)
    {
        Guard.InRange(first, 0, Names.Count - 1);
        Guard.InRange(second, 0, Names.Count - 1);
        return [first, second];
    }

    private double ScaleOf(MatrixRecursion q, int row, int asset, int day) => Problem.First.Scale(asset, day) / (Dynamics.IsCovariance ? 1 : Math.Sqrt(q[row, row]));

    private double[] QuadraticPath(Func<MatrixRecursion, int, int, double> element)
    {
        double[] x = new double[Names.Count];
        return [.. Walk(Everyone, (q, day) =>
        {
            for (int i = 0; i < x.Length; i++)
            {
                x[i] = element(q, i, day);
            }

            return q.QuadraticForm(x);
        })];
    }

    private JointForecast Snapshot(MatrixRecursion q, int day)
    {
        double[] covariance = new double[q.Assets * q.Assets];
        q.CopyTo(Array.ConvertAll(Everyone, i => ScaleOf(q, i, i, day)), covariance);
        return new JointForecast(Names, Array.ConvertAll(Everyone, i => Problem.First.Mean(i, day)), covariance, Problem.Layout.DensityAt(Maximum.Coefficients));
    }

    private MatrixRecursion RunTo(int day) => Walk(Everyone, (q, _) => q, day + 1).Last();

    /// <summary>Reads Q before each of the first days; by default, before every day of the sample.</summary>
    private IEnumerable<T> Walk<T>(int[] assets, Func<MatrixRecursion, int, T> read, int? days = null)
    {
        var q = new MatrixRecursion(Dynamics, Maximum.Coefficients, Targets, Targets.Level, assets);
        double[][] series = Array.ConvertAll(assets, asset => Problem.First.Shocks[asset]);
        double[] shocks = new double[assets.Length];
        yield return read(q, 0);
        for (int day = 1; day < (days ?? Observations); day++)
        {
            for (int i = 0; i < shocks.Length; i++)
            {
                shocks[i] = series[i][day - 1];
            }

            q.Update(shocks);
            yield return read(q, day);
        }
    }
}
