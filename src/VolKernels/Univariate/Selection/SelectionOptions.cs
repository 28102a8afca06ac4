namespace VolKernels;

/// <summary>The penalty that ranks models. Each criterion is a total over the sample, and lower is better.</summary>
public enum InformationCriterion
{
    /// <summary>Schwarz's, which favours small models most.</summary>
    Bic,

    /// <summary>Akaike's, which favours them least.</summary>
    Aic,

    /// <summary>Hannan and Quinn's.</summary>
    Hq,
}

/// <summary>Options of a <see cref="ModelSelection"/>.</summary>
public sealed record SelectionOptions
{
    /// <summary>What ranks the models.</summary>
    public InformationCriterion Criterion { get; init; }

    /// <summary>
    /// How each model is estimated. A fixed or starting value applies to the models that have that parameter. Threads, progress
    /// and cancellation are those of the selection.
    /// </summary>
    public FitOptions? Fit { get; init; }

    /// <summary>For each regressor of any model, one value per return.</summary>
    public IReadOnlyDictionary<string, double[]>? Regressors { get; init; }

    /// <summary>The most threads; null means every core. The result does not depend on it.</summary>
    public int? MaxThreads { get; init; }

    /// <summary>Receives the finished fraction of the models.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>Checked before every local search.</summary>
    public CancellationToken CancellationToken { get; init; }
}
