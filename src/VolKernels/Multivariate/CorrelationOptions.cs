namespace VolKernels.Multivariate;

/// <summary>What the second step maximizes.</summary>
public enum CorrelationLikelihood
{
    /// <summary>Full, unless the panel has over 50 assets or at most two days per asset.</summary>
    Automatic,

    /// <summary>The joint likelihood of all assets. Its cost grows with their cube, and its bias with their number.</summary>
    Full,

    /// <summary>A sum of two-asset likelihoods. Its cost grows with the number of assets.</summary>
    Composite,
}

/// <summary>How the long-run matrix S is estimated.</summary>
public enum TargetShrinkage
{
    /// <summary>None, unless the panel has over 50 assets or at most two days per asset.</summary>
    Automatic,

    /// <summary>The sample mean of z z′, which needs more days than assets.</summary>
    None,

    /// <summary>That mean, shrunk towards its diagonal by Ledoit and Wolf's estimate of the best intensity.</summary>
    LedoitWolf,
}

/// <summary>Options of a <see cref="CorrelationModel"/>'s estimation.</summary>
public sealed record CorrelationOptions
{
    /// <summary>The assets' names, for results and errors. The default is <c>asset1</c>, <c>asset2</c> and so on.</summary>
    public IReadOnlyList<string>? Names { get; init; }

    /// <summary>For generalized DCC, the name of each asset's group. By default each asset is its own group. There may be up to 100.</summary>
    public IReadOnlyList<string>? Groups { get; init; }

    /// <summary>Parameters of the second step that are held at given values. With all of them fixed, that step is only evaluated.</summary>
    public IReadOnlyDictionary<string, double>? Fixed { get; init; }

    /// <summary>What the second step maximizes.</summary>
    public CorrelationLikelihood Likelihood { get; init; }

    /// <summary>
    /// The composite likelihood pairs each asset with this many after it, the last assets with the first. From half the
    /// number of assets on, that is every pair.
    /// </summary>
    public int Neighbours { get; init; } = 8;

    /// <summary>How the long-run matrix is estimated.</summary>
    public TargetShrinkage Shrinkage { get; init; }

    /// <summary>Options of the margins' fits. Their threads, progress and cancellation are those given here.</summary>
    public FitOptions? MarginOptions { get; init; }

    /// <summary>The regressors of the margins, the same for every asset: one value for each day, and one more for the day after the last.</summary>
    public IReadOnlyDictionary<string, double[]>? Regressors { get; init; }

    /// <summary>The most threads; null means every core. The result does not depend on it.</summary>
    public int? MaxThreads { get; init; }

    /// <summary>Receives an estimate of the finished fraction.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>Checked many times in every pass over the data.</summary>
    public CancellationToken CancellationToken { get; init; }
}
