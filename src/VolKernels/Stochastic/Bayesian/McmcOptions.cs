namespace VolKernels.Stochastic;

/// <summary>Independent priors. The defaults are weak, and are those of the R package stochvol.</summary>
public sealed class SvPriors
{
    /// <summary>mu is normal.</summary>
    public (double Mean, double StandardDeviation) Mu { get; init; } = (0, 100);

    /// <summary>(phi + 1) / 2 is beta.</summary>
    public (double A, double B) Phi { get; init; } = (5, 1.5);

    /// <summary>sigma² is gamma.</summary>
    public (double Shape, double Rate) SigmaSquared { get; init; } = (0.5, 0.5);

    /// <summary>nu - 2 is exponential with this rate, within nu's domain of 2.05 to 500.</summary>
    public double NuRate { get; init; } = 0.1;

    /// <summary>(rho + 1) / 2 is beta.</summary>
    public (double A, double B) Rho { get; init; } = (4, 4);

    /// <summary>Each coefficient of the mean is normal.</summary>
    public (double Mean, double StandardDeviation) Coefficients { get; init; } = (0, 10_000);

    internal void Validate()
    {
        Guard.InRange(Mu.Mean, -100, 100, "The prior mean of mu");
        Guard.InRange(Coefficients.Mean, -1e20, 1e20, "The prior mean of the coefficients");
        (string Name, double Value)[] positive =
        [
            ("mu", Mu.StandardDeviation), ("phi", Phi.A), ("phi", Phi.B), ("sigma", SigmaSquared.Shape), ("sigma", SigmaSquared.Rate),
            ("nu", NuRate), ("rho", Rho.A), ("rho", Rho.B), ("the coefficients", Coefficients.StandardDeviation),
        ];
        Array.ForEach(positive, prior => Guard.InRange(prior.Value, 1e-12, 1e12, "A setting of the prior of " + prior.Name));
    }
}

/// <summary>Settings of <see cref="SvModel.SamplePosterior"/>.</summary>
public sealed class McmcOptions
{
    /// <summary>The most draws over all chains, and the longest warm-up.</summary>
    public const int MaxDraws = 10_000_000;

    /// <summary>The draws to keep from each chain, at least 10.</summary>
    public int Draws { get; init; } = 10_000;

    /// <summary>The draws to discard at the start of each chain.</summary>
    public int BurnIn { get; init; } = 1000;

    /// <summary>The number of chains, from 1 to 256. They start apart, and run in parallel.</summary>
    public int Chains { get; init; } = 4;

    /// <summary>The priors.</summary>
    public SvPriors Priors { get; init; } = new();

    /// <summary>Parameters to hold at given values.</summary>
    public IReadOnlyDictionary<string, double>? Fixed { get; init; }

    /// <summary>The values of each of the model's regressors by name, as long as the returns.</summary>
    public IReadOnlyDictionary<string, double[]>? Regressors { get; init; }

    /// <summary>The probabilities of the volatility quantiles to record.</summary>
    public IReadOnlyList<double> Probabilities { get; init; } = SvPath.DefaultQuantiles;

    /// <summary>The same seed gives the same bits on any machine and any number of threads.</summary>
    public ulong Seed { get; init; }

    /// <summary>The most threads to use; null means every core.</summary>
    public int? MaxThreads { get; init; }

    /// <summary>Receives the fraction done.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>Stops the work with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken CancellationToken { get; init; }
}
