using VolKernels.Filtering;
using VolKernels.Kernels;

namespace VolKernels;

/// <summary>
/// Follows a model one return at a time, in constant time and without allocating or locking. It is not thread-safe:
/// one thread updates and reads it, and hands <see cref="GetState"/> to others.
/// </summary>
public sealed partial class OnlineFilter
{
    private readonly Stepper _stepper;
    private readonly LaneBuffer _memory;
    private readonly int _coefficientIndex;
    private readonly int _meanIndex;
    private readonly int _varianceIndex;
    private readonly int _regressorCount;
    private readonly FilterBlocks _block;
    private readonly TailCache _tails;
    private readonly GivenParameters _given;
    private readonly double[] _parameters;

    internal OnlineFilter(VolatilityModel model, ReadOnlySpan<double> parameters, RecursionState state, ReadOnlySpan<double> nextRegressors)
    {
        RegressorMatrix.Check(model.Structure, nextRegressors, 1, nameof(nextRegressors));
        (Model, _stepper, _parameters, _regressorCount) = (model, model.Stepper, parameters.ToArray(), nextRegressors.Length);
        (_block, _tails, _given) = (new FilterBlocks(model, 1, pinned: true), new TailCache([model.DensityAt(parameters)]), new GivenParameters(model.Structure));
        (_memory, _coefficientIndex) = (_block.Memory, _stepper.RowCount);
        (_meanIndex, _varianceIndex) = (_stepper.IndexOf(Channel.Mean), _stepper.IndexOf(_stepper.VarianceChannel));
        if (!_block.Load(0, Lanes.AllBitsSet, parameters, state, nextRegressors))
        {
            throw Guard.Error(nameof(parameters), $"The next variance would be {NextVariance}; it must be positive and finite.");
        }
    }

    /// <summary>The model that this follows.</summary>
    public VolatilityModel Model { get; }

    /// <summary>The parameters, in the order of <see cref="VolatilityModel.ParameterNames"/>.</summary>
    public ReadOnlySpan<double> Parameters => _parameters;

    /// <summary>The law of the standardized residuals.</summary>
    public Density Density => _tails[0];

    /// <summary>The conditional mean of the next return.</summary>
    public double NextMean
    {
        [MethodImpl(Hot.Inline)]
        get => Unsafe.Add(ref _memory.First, _meanIndex).ToScalar();
    }

    /// <summary>The conditional variance of the next return.</summary>
    public double NextVariance
    {
        [MethodImpl(Hot.Inline)]
        get => Unsafe.Add(ref _memory.First, _varianceIndex).ToScalar();
    }

    internal double NextLongRunVariance => _block.Pending(Channel.LongRun).ToScalar();

    internal StateNotes Notes { get; init; } = StateNotes.None;

    /// <summary>Observes a return, and gives the variance of the next.</summary>
    /// <exception cref="ArgumentException">The return is not finite, or would make the next variance overflow. The filter is unchanged.</exception>
    [MethodImpl(Hot.Inline)]
    public double Update(double value) => _regressorCount == 0 ? Require(Observe(value), value) : Update(value, []);

    /// <inheritdoc cref="Update(double)"/>
    /// <param name="value">The return.</param>
    /// <param name="nextRegressors">The regressors of the return after it.</param>
    [MethodImpl(Hot.Loop)]
    public double Update(double value, ReadOnlySpan<double> nextRegressors)
    {
        WriteRegressors(nextRegressors);
        return Require(Observe(value), value);
    }

    /// <summary>Observes a return, or returns false with the filter unchanged where <see cref="Update(double)"/> would throw.</summary>
    [MethodImpl(Hot.Inline)]
    public bool TryUpdate(double value) => _regressorCount == 0 ? !double.IsNaN(Observe(value)) : TryUpdate(value, []);

    /// <inheritdoc cref="TryUpdate(double)"/>
    /// <param name="value">The return.</param>
    /// <param name="nextRegressors">The regressors of the return after it. An unusable value refuses the tick.</param>
    /// <exception cref="ArgumentException">The number of regressors is wrong.</exception>
    [MethodImpl(Hot.Loop)]
    public bool TryUpdate(double value, ReadOnlySpan<double> nextRegressors)
    {
        Guard.Length(nextRegressors, _regressorCount);
        for (int column = 0; column < nextRegressors.Length; column++)
        {
            if (!RegressorMatrix.IsUsable(Model.Structure, column, nextRegressors[column]))
            {
                return false;
            }
        }

        _stepper.WriteRegressors(nextRegressors, -1, _memory.Span);
        return !double.IsNaN(Observe(value));
    }

    /// <summary>Passes over a missing return by putting its expected effect in its place, and gives the variance of the next.</summary>
    /// <param name="nextRegressors">The regressors of the return after it, if the model has any.</param>
    /// <exception cref="InvalidOperationException">The next variance would overflow. The filter is unchanged.</exception>
    [MethodImpl(Hot.Loop)]
    public double Skip(ReadOnlySpan<double> nextRegressors = default)
    {
        WriteRegressors(nextRegressors);
        double next = _stepper.Skip(ref _memory.First, ref Unsafe.Add(ref _memory.First, _coefficientIndex));
        return double.IsNaN(next) ? throw new InvalidOperationException("The next variance would not be positive and finite. The filter is unchanged.") : next;
    }

    /// <summary>
    /// The loss that the next return exceeds with probability <paramref name="level"/>, such as 0.01. The first call
    /// at a level finds its quantile; the last eight levels are kept. No call allocates.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public double ValueAtRisk(double level) => -Math.FusedMultiplyAdd(Math.Sqrt(NextVariance), _tails.Quantiles(level)[0], NextMean);

    /// <summary>The mean loss beyond <see cref="ValueAtRisk"/>, at the same cost.</summary>
    [MethodImpl(Hot.Loop)]
    public double ExpectedShortfall(double level) => -Math.FusedMultiplyAdd(Math.Sqrt(NextVariance), _tails.TailMeans(level)[0], NextMean);

    /// <summary>
    /// Swaps in new parameters, such as those of a refit, without allocating. The past returns and variances stay, and
    /// the next mean and variance are computed from them again.
    /// </summary>
    /// <exception cref="ArgumentException">The parameters are outside the model's domain. The filter is unchanged.</exception>
    [MethodImpl(Hot.Loop)]
    public void SetParameters(ReadOnlySpan<double> parameters)
    {
        _given.Check(parameters);
        _block.SetParameters(0, Lanes.AllBitsSet, parameters);
        _tails.Set(0, Model.DensityAt(parameters));
        parameters.CopyTo(_parameters);
    }

    /// <summary>An immutable copy of the present state, to forecast from, simulate from or save on any thread. It allocates.</summary>
    public ModelState GetState()
    {
        (RecursionState history, double[] nextRegressors) = _block.Read(0, 0);
        return new ModelState(Model, _parameters, history, nextRegressors, Notes);
    }

    /// <summary>An independent filter that goes on with the same bits.</summary>
    public OnlineFilter Clone() => GetState().CreateFilter();

    /// <summary>Forecasts the next <paramref name="horizon"/> steps. It allocates.</summary>
    public Forecast Forecast(int horizon, ForecastOptions? options = null) => GetState().Forecast(horizon, options);

    private static ArgumentException Refusal(double value) => double.IsFinite(value)
        ? Guard.Error(nameof(value), $"After a return of {value} the next variance would not be positive and finite. The filter is unchanged.")
        : Guard.Error(nameof(value), $"The return is {value}; it must be finite. Call Skip for a missing return. The filter is unchanged.");

    [MethodImpl(Hot.Inline)]
    private static double Require(double next, double value) => double.IsNaN(next) ? throw Refusal(value) : next;

    [MethodImpl(Hot.Inline)]
    private double Observe(double value)
    {
        ref Lanes rows = ref _memory.First;
        return _stepper.Update(ref rows, ref Unsafe.Add(ref rows, _coefficientIndex), value);
    }

    [MethodImpl(Hot.Inline)]
    private void WriteRegressors(ReadOnlySpan<double> nextRegressors)
    {
        RegressorMatrix.Check(Model.Structure, nextRegressors, 1, nameof(nextRegressors));
        _stepper.WriteRegressors(nextRegressors, -1, _memory.Span);
    }
}
