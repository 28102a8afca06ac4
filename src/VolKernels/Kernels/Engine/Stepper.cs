using static VolKernels.Numerics.Simd;

namespace VolKernels.Kernels;

/// <summary>
/// Advances eight filters, one per lane, by one observation. It holds no data: each block of eight has its own
/// coefficients and rows. A channel's rows are its history, the pending row, which holds the prediction for the next
/// observation, and a trial row, so that an update that would overflow can be refused before anything is lost.
/// </summary>
internal abstract class Stepper(ModelStructure model)
{
    // After the model's own coefficients come the three of its NewsExpectation.
    private const int ExpectationCount = 3;

    public ModelStructure Model => model;

    /// <summary>The distance in rows from one channel to the next.</summary>
    public int Pitch { get; } = model.Lags + 2;

    /// <summary>The vectors of coefficients that a block needs.</summary>
    public int CoefficientCount => model.CoefficientCount + ExpectationCount;

    /// <summary>The vectors of rows that a block needs.</summary>
    public int RowCount => ((int)Channel.FirstRegressor + model.Columns.Count) * Pitch;

    public abstract Channel VarianceChannel { get; }

    public static Stepper Create(ModelStructure model) => model.Variance.Accept(new Factory(model));

    /// <summary>Where in a block's rows a channel's value is, <paramref name="lag"/> steps before the pending row; -1 is the trial row.</summary>
    [MethodImpl(Hot.Inline)]
    public int IndexOf(Channel channel, int lag = 0) => ((int)channel * Pitch) + model.Lags - lag;

    /// <summary>Writes the coefficients of the lanes in the mask <paramref name="lanes"/>, from parameters that have been set.</summary>
    [MethodImpl(Hot.Loop)]
    public void WriteCoefficients(ParameterDuals duals, Lanes lanes, Span<Lanes> coefficients)
    {
        Span<Dual> parameters = duals.Parameters(0), values = duals.Coefficients(0);
        NewsExpectation expected = model.Variance.ExpectedNews(parameters[model.VarianceRange], model.ShockAt(parameters));
        ReadOnlySpan<double> expectation = [expected.First, expected.Second, expected.SecondByLongRun];
        for (int c = 0; c < coefficients.Length; c++)
        {
            coefficients[c] = Select(lanes, All(c < values.Length ? values[c].Value : expectation[c - values.Length]), coefficients[c]);
        }
    }

    /// <summary>Writes the history of the lanes in the mask <paramref name="lanes"/>.</summary>
    public void WriteHistory(RecursionState state, Lanes lanes, Span<Lanes> rows)
    {
        for (Channel channel = 0; channel <= RecursionState.LastChannel; channel++)
        {
            Span<double> values = state[channel];
            for (int i = 0; i < values.Length; i++)
            {
                rows[IndexOf(channel, i + 1)] = Select(lanes, All(values[i]), rows[IndexOf(channel, i + 1)]);
            }
        }
    }

    public void ReadHistory(ReadOnlySpan<Lanes> rows, int lane, RecursionState state)
    {
        for (Channel channel = 0; channel <= RecursionState.LastChannel; channel++)
        {
            Span<double> values = state[channel];
            for (int i = 0; i < values.Length; i++)
            {
                values[i] = rows[IndexOf(channel, i + 1)][lane];
            }
        }
    }

    /// <summary>Fills the pending row from the history and the pending regressors. Returns the mask of lanes whose prediction is usable.</summary>
    public abstract Lanes Predict(ref Lanes rows, ref Lanes coefficients);

    /// <summary>
    /// Observes the same return in every lane, with the trial row's regressors already written. Returns the next variance,
    /// or NaN, with nothing changed, if the return is not finite or the next prediction would not be.
    /// </summary>
    public abstract double Update(ref Lanes rows, ref Lanes coefficients, double value);

    /// <summary>As <see cref="Update"/> for a missing return: the news is replaced by its expectation.</summary>
    public abstract double Skip(ref Lanes rows, ref Lanes coefficients);

    private sealed class Factory(ModelStructure model) : IRecursionVisitor<Stepper>
    {
        public Stepper Visit<TRecursion>()
            where TRecursion : struct, IRecursion => new Stepper<TRecursion>(model);
    }
}

/// <inheritdoc/>
internal sealed class Stepper<T> : Stepper
    where T : struct, IRecursion
{
    private readonly Step<T> _step;
    private readonly int _lags;
    private readonly int _expectation;

    // The rows, relative to the pending row of channel 0, that take the value of the row after them, oldest first.
    private readonly int[] _moves;

    public Stepper(ModelStructure model)
        : base(model)
    {
        (_step, _lags, _expectation) = (new Step<T>(model, Pitch), model.Lags, model.CoefficientCount);
        IEnumerable<Term> history = Enumerable.Range(0, (int)RecursionState.LastChannel + 1).SelectMany(c => Term.Lags((Channel)c, model.Depth((Channel)c)).Reverse());
        IEnumerable<Channel> pending = Enumerable.Range(0, model.Columns.Count).Select(column => Channel.FirstRegressor + column);
        pending = pending.Concat(model.HasLongRun ? [Channel.LongRun] : []).Concat(T.StateIsVariance ? [] : [Channel.Variance]);
        _moves = [.. Equation.Bind(history.Concat(pending.Select(channel => new Term(channel, 0))), Pitch).Select(link => link.Offset)];
    }

    public override Channel VarianceChannel => Step<T>.VarianceChannel;

    [MethodImpl(Hot.Loop)]
    public override Lanes Predict(ref Lanes rows, ref Lanes coefficients)
    {
        ref Lanes row = ref Unsafe.Add(ref rows, _lags);
        Lanes usable = PredictRow(ref row, ref coefficients, out _, out _, out Lanes mean);
        _step.At(ref row, Channel.Mean) = mean;
        return usable;
    }

    [MethodImpl(Hot.Loop)]
    public override double Update(ref Lanes rows, ref Lanes coefficients, double value)
    {
        ref Lanes row = ref Unsafe.Add(ref rows, _lags);
        Lanes residual = _step.At(ref row, Channel.Residual) = (row = All(value)) - _step.At(ref row, Channel.Mean);
        _step.Observe(ref row, ref coefficients, residual, _step.At(ref row, Channel.State));
        return double.IsFinite(value) ? TryAdvance(ref row, ref coefficients) : double.NaN;
    }

    [MethodImpl(Hot.Loop)]
    public override double Skip(ref Lanes rows, ref Lanes coefficients)
    {
        ref Lanes row = ref Unsafe.Add(ref rows, _lags);
        ref Lanes expectation = ref Unsafe.Add(ref coefficients, _expectation);
        Lanes state = _step.At(ref row, Channel.State);
        row = _step.At(ref row, Channel.Mean);
        _step.At(ref row, Channel.Residual) = Lanes.Zero;
        _step.At(ref row, Channel.FirstNews) = expectation * state;
        _step.At(ref row, Channel.SecondNews) = Fma(Unsafe.Add(ref expectation, 1), state, Unsafe.Add(ref expectation, 2) * _step.At(ref row, Channel.LongRun));
        return TryAdvance(ref row, ref coefficients);
    }

    [MethodImpl(Hot.Inline)]
    private Lanes PredictRow(ref Lanes row, ref Lanes coefficients, out Lanes state, out Lanes variance, out Lanes mean)
    {
        state = _step.Advance(ref row, ref coefficients);
        variance = T.StateIsVariance ? state : _step.Variance(ref row, ref coefficients);
        mean = _step.Mean(ref row, ref coefficients);
        return Vector512.GreaterThan(variance, Lanes.Zero) & Vector512.LessThan(variance + Vector512.Abs(mean), All(double.PositiveInfinity));
    }

    [MethodImpl(Hot.Inline)]
    private double TryAdvance(ref Lanes row, ref Lanes coefficients)
    {
        PredictRow(ref Unsafe.Add(ref row, 1), ref coefficients, out Lanes state, out Lanes variance, out Lanes mean);
        double next = variance.ToScalar();
        if (!(next > 0 && next + Math.Abs(mean.ToScalar()) < double.PositiveInfinity))
        {
            return double.NaN;
        }

        foreach (int offset in _moves)
        {
            Unsafe.Add(ref row, offset) = Unsafe.Add(ref row, offset + 1);
        }

        // From registers: a second trip through memory would double the latency from one tick to the next.
        _step.At(ref row, Channel.State) = state;
        _step.At(ref row, Channel.Mean) = mean;
        return next;
    }
}
