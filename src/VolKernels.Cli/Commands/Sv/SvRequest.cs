using VolKernels.Stochastic;

namespace VolKernels.Cli.Commands;

/// <summary>What the user asked of <c>sv</c>, checked before any file is read.</summary>
internal sealed class SvRequest
{
    private const int ReportHorizon = 20;

    public SvRequest(Invocation call)
    {
        Call = call;
        SvProcess? saved = call.Get(SvOptions.Load) is { } path ? SvProcess.Load(path) : null;
        SvOptions.RefuseUnless(saved is null, call, SvOptions.Specification, "cannot be given with --load, which sets the model");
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

        double confidence = call.Get(SvOptions.Confidence);
        Confidence = confidence is > 0 and <= 0.9999 ? confidence : throw new UsageException("--confidence must be above 0 and at most 0.9999.");
        Band = [(1 - confidence) / 2, 0.5, (1 + confidence) / 2];
        Priors = SvOptions.Priors(call);
        PrintsForecast = SvOptions.Forecasting.Any(call.Has);
        Horizon = call.Get(SvOptions.Horizon) ?? (PrintsForecast ? 1 : call.ReportPath is not null && Model.RegressorNames.Count == 0 ? ReportHorizon : 0);
        Forecast = new SvForecastOptions
        {
            Levels = [.. call.Get(SvOptions.Level).Distinct().Select(level => level is >= 1e-8 and <= 0.5 ? level : throw new UsageException($"--level is a tail probability from 1e-8 to 0.5, such as 0.01, not {level}."))],
            Quantiles = Band,
            Paths = call.Get(SvOptions.Paths),
            Seed = call.Seed,
            Regressors = FutureRegressors(),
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
        SvOptions.RefuseUnless(heston, Call, SvOptions.Heston, "is for --model heston");
        SvOptions.RefuseUnless(Method == "mcmc", Call, SvOptions.Sampling, "is for --method mcmc");
        SvOptions.RefuseUnless(UsesParticles, Call, [SvOptions.SaveFilter], "is for --method bootstrap or auxiliary");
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
            _ when Call.Get(SvOptions.Threshold) is < 0 or > 1 => "--resample-threshold must be from 0 to 1.",
            _ => null,
        };
        if (problem is not null)
        {
            throw new UsageException(problem);
        }
    }

    private double[][] FutureRegressors()
    {
        Dictionary<string, double[]> future = Call.ReadFuture(Model.RegressorNames, Horizon);
        return Horizon == 0 ? [] : [.. Model.RegressorNames.Select(name => future[name])];
    }
}
