using VolKernels.Kernels;
using static VolKernels.Numerics.Simd;

namespace VolKernels.Risk;

/// <summary>Filters a window at given parameters and then follows the returns after it, on memory that it keeps.</summary>
internal sealed class WindowFilter
{
    // A recursion in logs can turn unstable after a crash, and runs off towards 0 or infinity long before it overflows. A
    // forecast this many times above or below the window's variance is taken for that. Other recursions get so far only
    // in a long trading halt, and their wide limit merely keeps the losses finite.
    private const double LogRunawayRatio = 1e4;
    private const double RunawayRatio = 1e12;

    private readonly ModelStructure _model;
    private readonly StartUp _startUp;
    private readonly Likelihood _likelihood;
    private readonly Stepper _stepper;
    private readonly ParameterDuals _duals;
    private readonly RecursionState _state;
    private readonly LaneBuffer _rows;
    private readonly LaneBuffer _coefficients;
    private readonly double _runawayRatio;
    private double _windowVariance;

    public WindowFilter(ModelStructure model, int maxLength, StartUp startUp)
    {
        (_model, _startUp, _stepper, _duals, _state) = (model, startUp, Stepper.Create(model), new(model), new(model));
        _likelihood = Likelihood.Create(model, new Tape(model, Blocks(maxLength)));
        (_rows, _coefficients) = (new LaneBuffer(_stepper.RowCount), new LaneBuffer(_stepper.CoefficientCount));
        _runawayRatio = model.Variance.StateIsPositive ? RunawayRatio : LogRunawayRatio;
    }

    public double NextMean => _rows.Span[_stepper.IndexOf(Channel.Mean)].ToScalar();

    public double NextVariance => _rows.Span[_stepper.IndexOf(_stepper.VarianceChannel)].ToScalar();

    private bool IsInRange => NextVariance * _runawayRatio >= _windowVariance && NextVariance <= _windowVariance * _runawayRatio;

    /// <summary>Predicts the return after the window. False if that prediction is not usable.</summary>
    [MethodImpl(Hot.Loop)]
    public bool Start(ReadOnlySpan<double> parameters, ReadOnlySpan<double> returns, ReadOnlySpan<double> regressors, ReadOnlySpan<double> nextRegressors)
    {
        var moments = SeriesMoments.Of(returns);

        // A window without variance, as in a trading halt, says nothing about the scale.
        _windowVariance = moments.Variance > 0 ? moments.MeanSquareAbout(_model.Mean.HasConstant ? moments.Mean : 0) : _windowVariance;
        _likelihood.Tape.LoadSegments(returns, regressors, moments.Mean, _startUp);
        _likelihood.SetParameters(parameters);
        _likelihood.Filter();
        _state.Read(_likelihood.Tape, returns.Length);
        _duals.Set(parameters);
        _stepper.WriteCoefficients(_duals, Lanes.AllBitsSet, _coefficients.Span);
        _stepper.WriteHistory(_state, Lanes.AllBitsSet, _rows.Span);
        _stepper.WriteRegressors(nextRegressors, lag: 0, _rows.Span);
        return Any(_stepper.Predict(ref _rows.First, ref _coefficients.First)) && IsInRange;
    }

    /// <summary>Observes a return and predicts the next. After false, only <see cref="Start"/> makes this usable again.</summary>
    [MethodImpl(Hot.Loop)]
    public bool Advance(double value, ReadOnlySpan<double> nextRegressors)
    {
        _stepper.WriteRegressors(nextRegressors, lag: -1, _rows.Span);
        return !double.IsNaN(_stepper.Update(ref _rows.First, ref _coefficients.First, value)) && IsInRange;
    }

    /// <summary>The standardized residuals of the window, out of order, padded with +∞. They last until the next start.</summary>
    [MethodImpl(Hot.Loop)]
    public Span<Lanes> StandardizedResiduals()
    {
        Tape tape = _likelihood.Tape;
        Span<Lanes> residuals = tape.Span(Channel.Residual), variances = tape.Span(_likelihood.VarianceChannel), result = tape.Span(Channel.ByResidual);
        for (int row = 0; row < result.Length; row++)
        {
            result[row] = residuals[row] / Vector512.Sqrt(variances[row]);
        }

        tape.SetPadding(Channel.ByResidual, double.PositiveInfinity);
        return result;
    }
}
