using VolKernels.Kernels;

namespace VolKernels.Estimation;

/// <summary>The estimators that one fit runs, simplest first, ending with that of the model itself. They share one tape.</summary>
internal sealed class EstimationPlan
{
    // Past this many nested models, each model starts from only one of those nested in it.
    private const int MaxModels = 40;

    private readonly FitOptions _options;
    private readonly Tape? _tape;
    private readonly Garch11Estimator? _seed;
    private readonly IEstimator[] _estimators;
    private readonly double[] _userStart;

    public EstimationPlan(ModelStructure model, int maxLength, FitOptions options)
    {
        _options = options;
        Roles = new ParameterRoles(model, options);
        _userStart = options.Start is null ? [] : [.. model.Names.Select(name => options.Start.GetValueOrDefault(name, double.NaN))];
        OrderedDictionary<string, IEstimator> estimators = [];
        if (Roles.Free.Length > 0)
        {
            MeanModel mean = model.Mean.HasConstant ? MeanModel.Constant : MeanModel.Zero;
            ModelStructure plain = IsSeed(model) ? model : new ModelStructure(mean, VarianceModel.Garch(1, 1), Distribution.Normal, model.Columns);
            estimators.Add("seed", _seed = new Garch11Estimator(plain, maxLength, options));
        }

        if (!IsSeed(model))
        {
            _tape = new Tape(model, Simd.Blocks(maxLength));
            Add(model, estimators, branches: CountModels(model, []) <= MaxModels ? int.MaxValue : 1);
        }

        _estimators = [.. estimators.Values];
    }

    public ParameterRoles Roles { get; }

    public ReadOnlySpan<double> Parameters => _estimators[^1].Parameters;

    /// <summary>Searches for the highest maximum, or with a <paramref name="warmStart"/> only climbs from there, unless that fails.</summary>
    [MethodImpl(Hot.Loop)]
    public FitSummary Run(in Sample sample, ReadOnlySpan<double> warmStart, CancellationToken cancellationToken)
    {
        IEstimator top = _estimators[^1];
        _tape?.LoadSegments(sample.Returns, sample.Regressors, sample.Moments.Mean, _options.StartUp);

        // The model itself goes first, so that an error about its regressors is in its own terms.
        top.Load(sample);
        if (!warmStart.IsEmpty)
        {
            cancellationToken.ThrowIfCancellationRequested();
            top.Climb(warmStart);
            if (top.Finish() is { Status: not FitStatus.Failed, Warning: null or EgarchStability.Warning } summary)
            {
                return summary with { Iterations = top.Work.Iterations, Passes = top.Work.Passes };
            }

            top.Load(sample);
        }

        int iterations = 0, passes = 0;
        foreach (IEstimator nested in _estimators.AsSpan(..^1))
        {
            nested.Load(sample);
            nested.Search(sample, cancellationToken);
            (iterations, passes) = (iterations + nested.Work.Iterations, passes + nested.Work.Passes);
        }

        top.Search(sample, cancellationToken);
        if (_userStart.Length > 0)
        {
            top.Climb(_userStart);
        }

        return top.Finish() with { Iterations = iterations + top.Work.Iterations, Passes = passes + top.Work.Passes };
    }

    private bool IsSeed(ModelStructure model) =>
        model.IsPlainGarch11 && !_options.VarianceTargeting && _options.StartUp == StartUp.Sample && !model.Names.Any(name => _options.Fixed?.ContainsKey(name) == true);

    private int CountModels(ModelStructure model, HashSet<string> seen)
    {
        if (seen.Count <= MaxModels && seen.Add(NestedModels.Key(model)))
        {
            foreach (ModelStructure nested in NestedModels.Of(model, _options))
            {
                CountModels(nested, seen);
            }
        }

        return seen.Count;
    }

    private IEstimator Add(ModelStructure model, OrderedDictionary<string, IEstimator> estimators, int branches)
    {
        string key = IsSeed(model) ? "seed" : NestedModels.Key(model);
        if (!estimators.TryGetValue(key, out IEstimator? estimator))
        {
            IEstimator[] nested = [.. NestedModels.Of(model, _options).Take(branches).Select(simpler => Add(simpler, estimators, branches))];
            estimators.Add(key, estimator = new GeneralEstimator(model, _tape!, _options, _seed, nested));
        }

        return estimator;
    }
}
