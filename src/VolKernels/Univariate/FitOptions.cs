namespace VolKernels;

/// <summary>How hard to look for the highest of several maxima.</summary>
public enum SearchEffort
{
    /// <summary>Tries more starts only where the data suggest that there are several maxima.</summary>
    Standard,

    /// <summary>Always tries every start.</summary>
    Thorough,
}

/// <summary>Options of an estimation. The defaults suit daily returns in any unit.</summary>
public sealed record FitOptions
{
    /// <summary>The default, and the highest, <see cref="MaxPersistence"/>.</summary>
    public const double DefaultMaxPersistence = 1 - 1e-6;

    /// <summary>Parameters held at given values. With all of them fixed, the model is only evaluated.</summary>
    public IReadOnlyDictionary<string, double>? Fixed { get; init; }

    /// <summary>One more starting point, in whole or in part, beside those of the search. The fit is never worse than it.</summary>
    public IReadOnlyDictionary<string, double>? Start { get; init; }

    /// <summary>The cap on persistence. It does not apply to IGARCH and EWMA.</summary>
    public double MaxPersistence { get; init; } = DefaultMaxPersistence;

    /// <summary>The rule for the variance before the first observation.</summary>
    public StartUp StartUp { get; init; }

    /// <summary>Whether <c>omega</c> is set so that the long-run variance is that of the mean's least-squares residuals.</summary>
    public bool VarianceTargeting { get; init; }

    /// <summary>How hard to look for the highest maximum.</summary>
    public SearchEffort Search { get; init; }

    /// <summary>The most threads for a panel; null means every core. One series always runs on the calling thread.</summary>
    public int? MaxThreads { get; init; }

    /// <summary>
    /// Whether a panel's results keep copies of its series, for paths and standard errors on demand. Set it to false to save
    /// that memory and time if the arrays will not change while the results are in use: the results then refer to them.
    /// </summary>
    public bool CopySeries { get; init; } = true;

    /// <summary>Receives the finished fraction of a panel.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>Checked before every local search.</summary>
    public CancellationToken CancellationToken { get; init; }

    internal static FitOptions Default { get; } = new();

    /// <summary>These options without those that belong to one call, for a workspace that serves many.</summary>
    internal FitOptions ForWorkspace() => this with { MaxThreads = null, Progress = null, CancellationToken = default };

    /// <summary>Checks the options against a model, and copies them so that the caller cannot change them afterwards.</summary>
    internal FitOptions CheckedFor(Kernels.ModelStructure model)
    {
        if (!(MaxPersistence > 0 && MaxPersistence <= DefaultMaxPersistence))
        {
            throw Guard.Error("options", $"The persistence cap is {MaxPersistence}; it must be above 0 and at most {DefaultMaxPersistence}. For a persistence of 1, use igarch.");
        }

        WorkQueue.Threads(MaxThreads);
        if (model.Variance.IsIntegrated && (VarianceTargeting || MaxPersistence != DefaultMaxPersistence))
        {
            throw Guard.Error("options", $"{model.Variance.Name} has a persistence of 1, so it takes neither variance targeting nor a persistence cap.");
        }

        if (VarianceTargeting && Fixed?.ContainsKey("omega") == true)
        {
            throw Guard.Error("options", $"omega cannot be fixed, because variance targeting sets it.");
        }

        return Fixed is null && Start is null ? this : this with { Fixed = Checked(model, Fixed), Start = Checked(model, Start) };
    }

    private static Dictionary<string, double>? Checked(Kernels.ModelStructure model, IReadOnlyDictionary<string, double>? values)
    {
        foreach ((string name, double value) in values ?? Enumerable.Empty<KeyValuePair<string, double>>())
        {
            model.CheckBounds(model.RequireIndex(name, "options"), value, "options");
        }

        return values is { Count: > 0 } ? new(values) : null;
    }
}
