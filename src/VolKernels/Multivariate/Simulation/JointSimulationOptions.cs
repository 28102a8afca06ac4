namespace VolKernels.Multivariate;

/// <summary>Options of a simulation of several assets.</summary>
public sealed record JointSimulationOptions
{
    /// <summary>The number of paths. Paths times steps times assets may be up to 200 million.</summary>
    public int Paths { get; init; } = 1;

    /// <summary>A path depends on this and on its own number, but not on the threads or on how many paths are drawn.</summary>
    public ulong Seed { get; init; } = 1;

    /// <summary>For each regressor of the margins, one future value per step.</summary>
    public IReadOnlyDictionary<string, double[]>? Regressors { get; init; }

    /// <summary>The most threads; null means every core.</summary>
    public int? MaxThreads { get; init; }

    /// <summary>Receives the finished fraction of the paths.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>Checked at every step.</summary>
    public CancellationToken CancellationToken { get; init; }
}
