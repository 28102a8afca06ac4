using VolKernels.Stochastic;

namespace VolKernels.Cli.Commands;

/// <summary>One series put through the chosen method.</summary>
internal sealed class SvAnalysis
{
    private const int MostDaysNamed = 3;

    // A particle filter this many of its own standard errors from the grid has missed something that it cannot see itself.
    private const double ImplausibleMiss = 5;

    public SvAnalysis(SvRequest request, Series series, IProgress<double>? progress)
    {
        (Request, Series) = (request, series);
        if (series.Returns.Length == 0)
        {
            FailureReason = "There are no returns.";
        }
        else if (request.Method == "mcmc")
        {
            Sample(progress);
        }
        else if (request.UsesParticles)
        {
            Filter(progress);
        }
        else
        {
            Estimate(request.Method switch { "grid" => SvMethod.Grid, "qml" => SvMethod.QuasiLikelihood, _ => SvMethod.Whittle }, progress);
        }

        if (request.Horizon > 0 && FailureReason is null)
        {
            Forecast = Posterior?.Forecast(request.Horizon, request.Forecast) ?? Particles?.Forecast(request.Horizon, request.Forecast) ?? Fit!.Forecast(request.Horizon, request.Forecast);
            Warn(!Forecast.HasFiniteMoments, "With t errors and leverage, the expected variance and shortfall past step 1 are infinite in theory. Those shown are averages over the simulated paths.");
        }
    }

    public SvRequest Request { get; }

    public Series Series { get; }

    /// <summary>The estimation, which a particle filter also needs unless every parameter is given.</summary>
    public SvFit? Fit { get; private set; }

    public ParticleResult? Particles { get; private set; }

    public SvPosterior? Posterior { get; private set; }

    public SvForecast? Forecast { get; }

    public SvProcess? Process { get; private set; }

    /// <summary>The grid's log-likelihood, beside a particle filter's or at a posterior mean; NaN where there is none.</summary>
    public double ExactLogLikelihood { get; private set; } = double.NaN;

    public string? FailureReason { get; private set; }

    /// <summary>Whether the series was turned down before any estimate was made, as too short or constant.</summary>
    public bool Refused => Posterior is { Chains: 0 } || (Fit is not null && Fit.Parameters.Any(parameter => double.IsNaN(parameter.Value)));

    public List<string> Warnings { get; } = [];

    public FitStatus Status => FailureReason is not null ? FitStatus.Failed : Fit?.Status ?? FitStatus.Converged;

    public int Observations => Particles?.Observations ?? Posterior?.Observations ?? Fit?.Observations ?? 0;

    public double LogLikelihood => Particles?.LogLikelihood ?? Fit?.LogLikelihood ?? ExactLogLikelihood;

    public SvPath? Filtered => Particles?.Filtered ?? (Process is null ? null : Fit?.Filtered);

    public SvPath? Smoothed => Process is null || Particles is not null ? null : Posterior?.Smoothed ?? Fit?.Smoothed;

    private Invocation Call => Request.Call;

    private Dictionary<string, double[]> Regressors => Request.Model.RegressorNames.ToDictionary(name => name, Series.Auxiliary);

    private void Estimate(SvMethod? method, IProgress<double>? progress)
    {
        Fit = Request.Model.Fit(Series.Returns, FitOptions(method, Request.Fixed, progress));
        (Process, FailureReason) = Fit.Status == FitStatus.Failed ? (null, Fit.FailureReason) : (Fit.Process, (string?)null);
        Warn(Fit.Warning is not null, Fit.Warning!);
        WarnOfZeros(Fit.Method == SvMethod.Grid ? 0 : Fit.ZeroReturns);
    }

    private void Filter(IProgress<double>? progress)
    {
        if ((Process = Request.Given) is null)
        {
            Estimate(null, null);
        }

        if (Process is null)
        {
            return;
        }

        Particles = Process.Filter(Series.Returns, new ParticleOptions
        {
            Method = Request.Method == "auxiliary" ? ParticleMethod.Auxiliary : ParticleMethod.Bootstrap,
            Particles = Call.Get(SvOptions.Particles),
            ResamplingThreshold = Call.Get(SvOptions.Threshold),
            Seed = Call.Seed,
            Probabilities = Request.Band,
            Regressors = Regressors,
            MaxThreads = Call.Threads,
            Progress = progress,
            CancellationToken = Call.CancellationToken,
        });
        EvaluateExactly(Process);
        string advice = double.IsNaN(ExactLogLikelihood) ? "Use more particles or a model with heavier tails." : $"The grid gives {ExactLogLikelihood:F4}; use --method grid, --dist t or more particles.";
        FailureReason = Particles.Collapses.Count > 0 ? $"The particle filter collapsed at {Days(Particles.Collapses)}, so its log-likelihood may be far too low. {advice}"
            : Math.Abs(Particles.LogLikelihood - ExactLogLikelihood) > 0.01 + (ImplausibleMiss * Particles.LogLikelihoodError) ? $"The particle filter is further off than its Monte Carlo error allows. {advice}"
            : null;
    }

    private void Sample(IProgress<double>? progress)
    {
        Posterior = Request.Model.SamplePosterior(Series.Returns, new McmcOptions
        {
            Draws = Call.Get(SvOptions.Draws),
            BurnIn = Call.Get(SvOptions.BurnIn),
            Chains = Call.Get(SvOptions.Chains),
            Priors = Request.Priors,
            Fixed = Request.Fixed,
            Seed = Call.Seed,
            Probabilities = Request.Band,
            Regressors = Regressors,
            MaxThreads = Call.Threads,
            Progress = progress,
            CancellationToken = Call.CancellationToken,
        });
        if ((FailureReason = Posterior.FailureReason) is not null)
        {
            return;
        }

        EvaluateExactly(Process = Posterior.Process);
        string[] rough = [.. Posterior.Means.Names.Where(name => Posterior.RHats[name] > 1.05 || Posterior.EffectiveSampleSizes[name] < 100)];
        Warn(rough.Length > 0, $"R-hat is above 1.05 or the effective sample is below 100 for {string.Join(", ", rough)}. Take more --draws.");
        Warn(Posterior.Outliers.Count > 0, $"The sampler's approximation takes {Days(Posterior.Outliers)} too lightly. Use --dist t or --method grid.");
        WarnOfZeros(Posterior.ZeroReturns);
    }

    private void EvaluateExactly(SvProcess process)
    {
        if (process.Model is { Dynamics: SvDynamics.Autoregressive, Order: 1 })
        {
            ExactLogLikelihood = process.Model.Fit(Series.Returns, FitOptions(SvMethod.Grid, process.Parameters, null)).LogLikelihood;
        }
    }

    private SvFitOptions FitOptions(SvMethod? method, IReadOnlyDictionary<string, double> held, IProgress<double>? progress) =>
        new() { Method = method, Fixed = held, Regressors = Regressors, Probabilities = Request.Band, Progress = progress, CancellationToken = Call.CancellationToken };

    private string Days(IReadOnlyList<int> indices) => string.Join(", ", indices.Take(MostDaysNamed).Select(t =>
        $"return {t + 1} ({(Series.Dates is null ? "" : ValueText.Exact(Series.Dates[t]) + ", ")}line {Series.Lines[t]}, value {Series.Returns[t]:G4})"))
        + (indices.Count > MostDaysNamed ? $" and {indices.Count - MostDaysNamed} more" : "");

    private void WarnOfZeros(int zeros) => Warn(zeros > 0, $"This method takes logarithms, so each zero return ({zeros} in all) was given a thousandth of the median square.");

    private void Warn(bool condition, string message)
    {
        if (condition)
        {
            Warnings.Add(message);
        }
    }
}
