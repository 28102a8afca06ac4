using VolKernels.Kernels;
using static VolKernels.Numerics.Simd;

namespace VolKernels;

/// <summary>
/// Follows a model one return at a time, in constant time and without allocating or locking. It is not thread-safe:
/// one thread updates it.
/// </summary>
public sealed class OnlineFilter
{
    private readonly Stepper _stepper;
    private readonly LaneBuffer _rows;
    private readonly LaneBuffer _coefficients;
    private readonly double[] _parameters;
    private readonly int _regressorCount;

    internal OnlineFilter(VolatilityModel model, ReadOnlySpan<double> parameters, RecursionState state, ReadOnlySpan<double> nextRegressors)
    {
        RegressorMatrix.Check(model.Structure, nextRegressors, 1, nameof(nextRegressors));
        (Model, _stepper, _parameters, _regressorCount) = (model, Stepper.Create(model.Structure), parameters.ToArray(), nextRegressors.Length);
        (_rows, _coefficients) = (new LaneBuffer(_stepper.RowCount), new LaneBuffer(_stepper.CoefficientCount));
        var duals = new ParameterDuals(model.Structure);
        duals.Set(parameters);
        _stepper.WriteCoefficients(duals, Lanes.AllBitsSet, _coefficients.Span);
        _stepper.WriteHistory(state, Lanes.AllBitsSet, _rows.Span);
        WriteRegressors(nextRegressors, lag: 0);
        if (!Any(_stepper.Predict(ref _rows.First, ref _coefficients.First)))
        {
            throw Guard.Error(nameof(parameters), $"The next variance would be {NextVariance}; it must be positive and finite.");
        }
    }

    /// <summary>The model that this follows.</summary>
    public VolatilityModel Model { get; }

    /// <summary>The parameters, in the order of <see cref="VolatilityModel.ParameterNames"/>.</summary>
    public ReadOnlySpan<double> Parameters => _parameters;

    /// <summary>The conditional mean of the next return.</summary>
    public double NextMean => _rows.Span[_stepper.IndexOf(Channel.Mean)].ToScalar();

    /// <summary>The conditional variance of the next return.</summary>
    public double NextVariance => _rows.Span[_stepper.IndexOf(_stepper.VarianceChannel)].ToScalar();

    /// <summary>Observes a return, and gives the variance of the next.</summary>
    /// <exception cref="ArgumentException">The return is not finite, or would make the next variance overflow. The filter is unchanged.</exception>
    [MethodImpl(Hot.Inline)]
    public double Update(double value) => _regressorCount == 0 ? Observe(value) : Update(value, []);

    /// <inheritdoc cref="Update(double)"/>
    /// <param name="value">The return.</param>
    /// <param name="nextRegressors">The regressors of the return after it.</param>
    public double Update(double value, ReadOnlySpan<double> nextRegressors)
    {
        RegressorMatrix.Check(Model.Structure, nextRegressors, 1, nameof(nextRegressors));
        WriteRegressors(nextRegressors, lag: -1);
        return Observe(value);
    }

    /// <summary>Passes over a missing return by putting its expected effect in its place, and gives the variance of the next.</summary>
    /// <param name="nextRegressors">The regressors of the return after it, if the model has any.</param>
    public double Skip(ReadOnlySpan<double> nextRegressors = default)
    {
        RegressorMatrix.Check(Model.Structure, nextRegressors, 1, nameof(nextRegressors));
        WriteRegressors(nextRegressors, lag: -1);
        double next = _stepper.Skip(ref _rows.First, ref _coefficients.First);
        return double.IsNaN(next) ? throw new InvalidOperationException("The next variance would not be positive and finite. The filter is unchanged.") : next;
    }

    private static ArgumentException Refusal(double value) => double.IsFinite(value)
        ? Guard.Error(nameof(value), $"After a return of {value} the next variance would not be positive and finite. The filter is unchanged.")
        : Guard.Error(nameof(value), $"The return is {value}; it must be finite. Call Skip for a missing return. The filter is unchanged.");

    [MethodImpl(Hot.Inline)]
    private double Observe(double value)
    {
        double next = _stepper.Update(ref _rows.First, ref _coefficients.First, value);
        return double.IsNaN(next) ? throw Refusal(value) : next;
    }

    private void WriteRegressors(ReadOnlySpan<double> values, int lag)
    {
        for (int column = 0; column < values.Length; column++)
        {
            _rows.Span[_stepper.IndexOf(Channel.FirstRegressor + column, lag)] = All(values[column]);
        }
    }
}
