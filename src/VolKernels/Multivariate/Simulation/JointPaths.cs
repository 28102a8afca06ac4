using VolKernels.Statistics;

namespace VolKernels.Multivariate;

/// <summary>Simulated returns of several assets.</summary>
public sealed class JointPaths
{
    private const long MaxValues = 200_000_000;

    // By path, then step, then asset.
    private readonly double[] _returns;

    internal JointPaths(CorrelationState state, int steps, JointSimulationOptions options)
    {
        Guard.InRange(steps, 1, MaxValues);
        Guard.InRange(options.Paths, 1, MaxValues, nameof(options.Paths));
        Guard.InRange((double)steps * options.Paths * state.Names.Count, 1, MaxValues, "Paths times steps times assets");
        (Names, Steps, Paths) = (state.Names, steps, options.Paths);
        double[] regressors = state.Model.Margins?.ArrangeRegressors(options.Regressors ?? new Dictionary<string, double[]>(), steps)
            ?? (options.Regressors is null ? [] : throw Guard.Error(nameof(options), $"{state.Model.Name} takes no regressors."));
        _returns = new double[steps * Paths * Names.Count];
        if (MixturePath.Serves(state, steps))
        {
            var simulator = new MixturePath(state, steps, regressors, options);
            WorkQueue.Run(Paths, options.MaxThreads, () => 0, (path, _) => simulator.Draw(path, Of(path)), options.Progress, options.CancellationToken);
        }
        else
        {
            WorkQueue.Run(
                Simd.Blocks(Paths), options.MaxThreads, () => new LanePaths(state, steps, regressors, options), (block, lanes) => lanes.Draw(block, _returns), options.Progress, options.CancellationToken);
        }

        FailedPaths = Enumerable.Range(0, Paths).Count(path => Guard.FirstNonFinite(Of(path)) >= 0);
    }

    /// <summary>The assets.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>The number of paths.</summary>
    public int Paths { get; }

    /// <summary>The number of days in each path.</summary>
    public int Steps { get; }

    /// <summary>The paths in which a variance overflowed or a matrix became singular. They hold infinities or NaN from there.</summary>
    public int FailedPaths { get; }

    /// <summary>A copy of one path, with one array per asset, as <see cref="CorrelationModel.Fit"/> takes them.</summary>
    public double[][] Returns(int path = 0)
    {
        Guard.InRange(path, 0, Paths - 1);
        int n = Names.Count;
        return [.. Enumerable.Range(0, n).Select(asset => Enumerable.Range(path * Steps, Steps).Select(row => _returns[(row * n) + asset]).ToArray())];
    }

    /// <summary>Every asset's return on one day of one path, both counted from 0.</summary>
    public ReadOnlySpan<double> ReturnsAt(int path, int step)
    {
        Guard.InRange(path, 0, Paths - 1);
        Guard.InRange(step, 0, Steps - 1);
        return Of(path).Slice(step * Names.Count, Names.Count);
    }

    /// <summary>For each path, the sum over its days of the return of a portfolio with constant weights.</summary>
    public double[] PortfolioReturns(ReadOnlySpan<double> weights)
    {
        JointForecast.CheckWeights(weights, Names.Count);
        double[] totals = new double[Paths];
        for (int row = 0; row < Paths * Steps; row++)
        {
            totals[row / Steps] += Dense.Dot(weights, _returns.AsSpan(row * weights.Length));
        }

        return totals;
    }

    /// <summary>The least loss among the worst share <paramref name="level"/> of <see cref="PortfolioReturns"/>; NaN if a path failed.</summary>
    /// <exception cref="ArgumentException">That share is less than one path.</exception>
    public double ValueAtRisk(ReadOnlySpan<double> weights, double level) => -Tail(weights, level)[^1];

    /// <summary>The mean loss among those paths.</summary>
    /// <inheritdoc cref="ValueAtRisk" path="/exception"/>
    public double ExpectedShortfall(ReadOnlySpan<double> weights, double level) => -Spans.Mean(Tail(weights, level));

    private double[] Tail(ReadOnlySpan<double> weights, double level)
    {
        Guard.Probability(level);
        if (level * Paths < 1 - 1e-9)
        {
            throw Guard.Error(nameof(level), $"A level of {level} needs at least {Math.Ceiling(1 / level)} paths, and there are {Paths}.");
        }

        double[] totals = PortfolioReturns(weights);
        Array.Sort(totals);
        return FailedPaths > 0 ? [double.NaN] : totals[..(int)Math.Ceiling((level * Paths) - 1e-9)];
    }

    private Span<double> Of(int path) => _returns.AsSpan(path * Steps * Names.Count, Steps * Names.Count);
}
