using VolKernels.Stochastic;

namespace VolKernels.Cli.Commands;

/// <summary>What the user asked of <c>sv</c>, checked before any file is read.</summary>
internal sealed class SvRequest
{
    private const int ReportHorizon = 20;

    public SvRequest(Invocation call)
    {
        Call = call;
        SvProcess? saved = call.Get(SvOptions.Load) is { } path ? call.ReadSaved(path, SvProcess.FromJson) : null;
        call.RefuseUnless(saved is null, SvOptions.Specification, SavedModels.Settled);
        Model = saved?.Model ?? new SvModel
        {
            Dynamics = SvOptions.Dynamics(call.Get(SvOptions.Model)),
            Distribution = Distribution.FromName(call.Get(SvOptions.Dist)),
            Order = call.Get(SvOptions.Order),
            Leverage = call.Get(SvOptions.Leverage),
            Intercept = call.Get(SvOptions.Mean) == "constant",
            RegressorNames = call.Get(ModelOptions.X) ?? [],
            PeriodsPerYear = call.Get(SvOptions.PeriodsPerYear),
            ReturnScale = call.Get(SvOptions.ReturnScale),
        };
        Fixed = call.Fixed.Concat(saved?.Parameters.AsEnumerable() ?? []).DistinctBy(pair => pair.Key).ToDictionary();
        Given = Model.ParameterNames.All(Fixed.ContainsKey) ? Model.WithParameters(Fixed) : null;
        Method = call.Get(SvOptions.Method) ?? Model.Dynamics switch
        {
            SvDynamics.Heston => "bootstrap",
            SvDynamics.LongMemory => "whittle",
            _ => Model.Order == 1 ? "grid" : Model.Leverage ? "bootstrap" : "qml",
        };
        CheckCombination();

        double confidence = call.Get(SharedOptions.Confidence);
        Confidence = confidence <= 0.9999 ? confidence : throw new UsageException("--confidence must be at most 0.9999 here.");
        Band = [(1 - confidence) / 2, 0.5, (1 + confidence) / 2];
        Priors = SvOptions.Priors(call);
        PrintsForecast = SvOptions.Forecasting.Any(call.Has);
        Horizon = call.Get(SvOptions.Horizon) ?? (PrintsForecast ? 1 : call.ReportPath is not null && Model.RegressorNames.Count == 0 ? ReportHorizon : 0);
        Forecast = new SvForecastOptions
        {
            Levels = [.. call.Get(SharedOptions.Levels).Distinct()],
            Probabilities = Band,
            Paths = call.Get(SvOptions.Paths),
            Seed = call.Seed,
            Regressors = Call.ReadFuture(Model.RegressorNames, Horizon),
            CancellationToken = call.CancellationToken,
        };
        if (PrintsForecast && PrintsPath && call.Format == OutputFormat.Csv)
        {
            throw new UsageException("CSV holds one table: ask for --path or for a forecast, or use --format json.");
        }
    }

    public Invocation Call { get; }

    public SvModel Model { get; }

    public Dictionary<string, double> Fixed { get; }

    /// <summary>The process, if every parameter was given.</summary>
    public SvProcess? Given { get; }

    public string Method { get; }

    public bool UsesParticles => Method is "bootstrap" or "auxiliary";

    public double Confidence { get; }

    /// <summary>The probabilities of a band's lower edge, middle and upper edge.</summary>
    public double[] Band { get; }

    public SvPriors Priors { get; }

    /// <summary>0 if no forecast is needed.</summary>
    public int Horizon { get; }

    public SvForecastOptions Forecast { get; }

    public bool PrintsForecast { get; }

    public bool PrintsPath => Call.Get(SvOptions.Path);

    private void CheckCombination()
    {
        bool heston = Model.Dynamics == SvDynamics.Heston;
        Call.RefuseUnless(heston, SvOptions.Heston, "is for --model heston");
        Call.RefuseUnless(Method == "mcmc", SvOptions.Sampling, "is for --method mcmc");
        Call.RefuseUnless(UsesParticles, [SvOptions.SaveFilter], "is for --method bootstrap or auxiliary");
        if (!UsesParticles && SvOptions.Filtering.FirstOrDefault(Call.Has) is { } unused)
        {
            // A script that compares methods passes the same size to each, so this is not an error.
            Call.Note($"{unused.Name} has no effect on --method {Method}.");
        }

        string? problem = this switch
        {
            _ when heston && !UsesParticles => "--model heston is filtered, not estimated: use --method bootstrap or auxiliary.",
            _ when Model.Dynamics == SvDynamics.LongMemory != (Method == "whittle") => "--model long-memory-sv and --method whittle go only with each other.",
            { Given: null } when heston || (Model.Order > 1 && Model.Leverage) =>
                $"This model is not estimated, so give every parameter with --fix. Missing: {string.Join(", ", Model.ParameterNames.Except(Fixed.Keys))}.",
            _ when heston && Call.Get(SharedOptions.Input) == "prices" && Model.ReturnScale != 100 => "Prices become percent returns, so the return scale must be 100.",
            _ => null,
        };
        if (problem is not null)
        {
            throw new UsageException(problem);
        }
    }
}
