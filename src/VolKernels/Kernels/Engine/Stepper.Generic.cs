using System.Numerics;
using static VolKernels.Numerics.Simd;

namespace VolKernels.Kernels;

/// <inheritdoc/>
internal class Stepper<T> : Stepper
    where T : struct, IRecursion
{
    private readonly Step<T> _step;
    private readonly int _lags;
    private readonly int _expectation;
    private readonly int _rowCount;

    // The rows, relative to the pending row of channel 0, that take the value of the row after them, oldest first.
    private readonly int[] _historyMoves;

    // The same, and then the pending rows that take the value of the trial row.
    private readonly int[] _moves;

    public Stepper(ModelStructure model)
        : base(model)
    {
        (_step, _lags, _expectation, _rowCount) = (new Step<T>(model, Pitch), model.Lags, model.CoefficientCount, RowCount);
        IEnumerable<Term> history = Enumerable.Range(0, (int)RecursionState.LastChannel + 1).SelectMany(c => Term.Lags((Channel)c, model.Depth((Channel)c)).Reverse());
        IEnumerable<Channel> pending = Enumerable.Range(0, model.Columns.Count).Select(column => Channel.FirstRegressor + column);
        pending = pending.Concat(model.HasLongRun ? [Channel.LongRun] : []).Concat(T.StateIsVariance ? [] : [Channel.Variance]);
        _historyMoves = [.. Equation.Bind(history, Pitch).Select(link => link.Offset)];
        _moves = [.. _historyMoves, .. Equation.Bind(pending.Select(channel => new Term(channel, 0)), Pitch).Select(link => link.Offset)];
    }

    public override Channel VarianceChannel => Step<T>.VarianceChannel;

    [MethodImpl(Hot.Loop)]
    public override Lanes Predict(ref Lanes rows, ref Lanes coefficients)
    {
        ref Lanes row = ref Unsafe.Add(ref rows, _lags);
        PredictRow(ref row, ref coefficients, out _, out Lanes variance, out Lanes mean);
        _step.At(ref row, Channel.Mean) = mean;
        return Usable(variance, mean);
    }

    [MethodImpl(Hot.Loop)]
    public override double Update(ref Lanes rows, ref Lanes coefficients, double value)
    {
        ref Lanes row = ref Unsafe.Add(ref rows, _lags);
        Observe(ref row, ref coefficients, All(value));
        return double.IsFinite(value) ? TryAdvance(ref row, ref coefficients) : double.NaN;
    }

    [MethodImpl(Hot.Loop)]
    public override double Skip(ref Lanes rows, ref Lanes coefficients)
    {
        ref Lanes row = ref Unsafe.Add(ref rows, _lags);
        ObserveNothing(ref row, ref coefficients, Lanes.AllBitsSet);
        return TryAdvance(ref row, ref coefficients);
    }

    [MethodImpl(Hot.Loop)]
    public override int UpdateBlocks(ref Lanes blocks, in BlockTicks ticks)
    {
        // Groups small enough to stay in the first-level cache between the two passes. Each pass has independent
        // iterations, so that one block's logarithms overlap the next one's.
        const int Group = 16;
        int refused = 0, length = BlockLength;
        for (int first = 0; first < ticks.Returns.Length; first += Group)
        {
            int end = Math.Min(first + Group, ticks.Returns.Length);
            ref Lanes row = ref Unsafe.Add(ref blocks, ((nint)first * length) + _lags);
            for (int block = first; block < end; block++)
            {
                ref Lanes own = ref Unsafe.Add(ref row, (block - first) * length);
                Observe(ref own, ref Unsafe.Add(ref own, _rowCount - _lags), ticks.Returns[block]);
            }

            for (int block = first; block < end && !ticks.Missing.IsEmpty; block++)
            {
                ref Lanes own = ref Unsafe.Add(ref row, (block - first) * length);
                ObserveNothing(ref own, ref Unsafe.Add(ref own, _rowCount - _lags), ticks.Missing[block]);
            }

            refused += AdvanceBlocks(ref row, ticks.NextMeans[first..end], ticks.NextVariances[first..end], ticks.Refused[first..end]);
        }

        return refused;
    }

    [MethodImpl(Hot.Loop)]
    public override void Draw(ref Lanes blocks, ref Lanes coefficients, ref Lanes shocks, nint shockStride, Span<Lanes> returns, ref Lanes variances)
    {
        // One block's step is a single chain of dependent operations. In two passes over the blocks the chains overlap.
        Step<T> step = _step;
        ref Lanes first = ref Unsafe.Add(ref blocks, _lags);
        for (int block = 0, rowCount = _rowCount; block < returns.Length; block++)
        {
            ref Lanes row = ref Unsafe.Add(ref first, block * rowCount);
            Lanes state = step.Advance(ref row, ref coefficients);
            Lanes variance = T.StateIsVariance ? state : step.Variance(ref row, ref coefficients);
            Lanes mean = step.At(ref row, Channel.Mean) = step.Mean(ref row, ref coefficients);
            returns[block] = Fma(Vector512.Sqrt(variance), Unsafe.Add(ref shocks, block * shockStride), mean);
            Unsafe.Add(ref variances, block) = variance;
        }

        // The residual is taken back from the rounded return, so that a filter fed a simulated path finds the same bits.
        for (int block = 0, rowCount = _rowCount; block < returns.Length; block++)
        {
            ref Lanes row = ref Unsafe.Add(ref first, block * rowCount);
            Observe(ref row, ref coefficients, returns[block]);
            Move(ref row, _historyMoves);
        }
    }

    public override void Expect(ref Lanes rows, ref Lanes coefficients)
    {
        ref Lanes row = ref Unsafe.Add(ref rows, _lags);
        ObserveNothing(ref row, ref coefficients, Lanes.AllBitsSet);
        Move(ref row, _historyMoves);
    }

    [MethodImpl(Hot.Loop)]
    public override double MeanAt(ref Lanes rows, ref Lanes coefficients, double variance)
    {
        ref Lanes row = ref Unsafe.Add(ref rows, _lags);
        _step.At(ref row, Step<T>.VarianceChannel) = All(variance);
        return (_step.At(ref row, Channel.Mean) = _step.Mean(ref row, ref coefficients)).ToScalar();
    }

    public override double VarianceOf(double state, ref Lanes coefficients) => ToVariance(All(state), Unsafe.Add(ref coefficients, Model.ConstantIndex)).ToScalar();

    [MethodImpl(Hot.Loop)]
    public override void Translate(Span<Lanes> rows, ReadOnlySpan<Lanes> before, ReadOnlySpan<Lanes> after)
    {
        Lanes from = before[Model.ConstantIndex], to = after[Model.ConstantIndex], changed = ~Vector512.Equals(from, to);
        for (int lag = 1; T.HasConstant && lag <= _lags && Any(changed); lag++)
        {
            ref Lanes state = ref rows[IndexOf(Channel.State, lag)];
            ref Lanes first = ref rows[IndexOf(Channel.FirstNews, lag)];
            ref Lanes second = ref rows[IndexOf(Channel.SecondNews, lag)];
            if (!Model.Variance.StateIsPositive)
            {
                // The constant centres the first news. A missing return left both at 0, which is still their expectation.
                Lanes missing = Vector512.Equals(first, Lanes.Zero) & Vector512.Equals(second, Lanes.Zero);
                first = Select(changed & ~missing, first + from - to, first);
                continue;
            }

            // The constant is the power of the state and the news. A return leaves one of the news at 0; a missing
            // return leaves both at a multiple of its state.
            Lanes expected = Vector512.GreaterThan(Min(first, second), Lanes.Zero);
            Lanes missedState = Repower(first / before[_expectation], from, to);
            state = Select(changed, Repower(state, from, to), state);
            first = Select(changed, Select(expected, after[_expectation] * missedState, Repower(first, from, to)), first);
            second = Select(changed, Select(expected, after[_expectation + 1] * missedState, Repower(second, from, to)), second);
        }
    }

    [MethodImpl(Hot.Inline)]
    protected static Lanes Accepts(Lanes value, Lanes variance, Lanes mean) => Usable(variance, mean) & Vector512.LessThan(Vector512.Abs(value), All(double.PositiveInfinity));

    [MethodImpl(Hot.Inline)]
    protected static bool IsUsable(double variance, double mean) => variance > 0 && variance + Math.Abs(mean) < double.PositiveInfinity;

    private static Lanes Repower(Lanes value, Lanes from, Lanes to) => ToState(ToVariance(value, from), to);

    [MethodImpl(Hot.Loop)]
    private static Lanes ToVariance(Lanes state, Lanes constant) => T.Variance(state, constant, out _);

    [MethodImpl(Hot.Loop)]
    private static Lanes ToState(Lanes variance, Lanes constant) => T.StateOf(variance, constant);

    [MethodImpl(Hot.Inline)]
    private static Lanes Usable(Lanes variance, Lanes mean) =>
        Vector512.GreaterThan(variance, Lanes.Zero) & Vector512.LessThan(variance + Vector512.Abs(mean), All(double.PositiveInfinity));

    [MethodImpl(Hot.Inline)]
    private static void Move(ref Lanes row, int[] moves)
    {
        foreach (int offset in moves)
        {
            Unsafe.Add(ref row, offset) = Unsafe.Add(ref row, offset + 1);
        }
    }

    [MethodImpl(Hot.Inline)]
    private void Observe(ref Lanes row, ref Lanes coefficients, Lanes value)
    {
        Lanes residual = _step.At(ref row, Channel.Residual) = (row = value) - _step.At(ref row, Channel.Mean);
        _step.Observe(ref row, ref coefficients, residual, _step.At(ref row, Channel.State));
    }

    /// <summary>Puts the expected return and news in the lanes of the mask <paramref name="lanes"/>.</summary>
    [MethodImpl(Hot.Loop)]
    private void ObserveNothing(ref Lanes row, ref Lanes coefficients, Lanes lanes)
    {
        ref Lanes expectation = ref Unsafe.Add(ref coefficients, _expectation);
        ref Lanes residual = ref _step.At(ref row, Channel.Residual);
        ref Lanes first = ref _step.At(ref row, Channel.FirstNews);
        ref Lanes second = ref _step.At(ref row, Channel.SecondNews);
        Lanes state = _step.At(ref row, Channel.State);
        row = Select(lanes, _step.At(ref row, Channel.Mean), row);
        residual = Vector512.AndNot(residual, lanes);
        first = Select(lanes, expectation * state, first);
        second = Select(lanes, Fma(Unsafe.Add(ref expectation, 1), state, Unsafe.Add(ref expectation, 2) * _step.At(ref row, Channel.LongRun)), second);
    }

    [MethodImpl(Hot.Loop)]
    private int AdvanceBlocks(ref Lanes first, Span<Lanes> means, Span<Lanes> variances, Span<byte> refusals)
    {
        int refused = 0;
        for (int block = 0, length = BlockLength; block < means.Length; block++)
        {
            ref Lanes row = ref Unsafe.Add(ref first, block * length);
            PredictRow(ref Unsafe.Add(ref row, 1), ref Unsafe.Add(ref row, _rowCount - _lags), out Lanes state, out Lanes variance, out Lanes mean);
            Lanes accepted = Accepts(row, variance, mean);
            byte bits = refusals[block] = (byte)~accepted.ExtractMostSignificantBits();
            if (bits == 0)
            {
                Move(ref row, _moves);
            }
            else
            {
                refused += BitOperations.PopCount(bits);
                foreach (int offset in _moves)
                {
                    Unsafe.Add(ref row, offset) = Select(accepted, Unsafe.Add(ref row, offset + 1), Unsafe.Add(ref row, offset));
                }

                state = Select(accepted, state, _step.At(ref row, Channel.State));
                variance = Select(accepted, variance, variances[block]);
                mean = Select(accepted, mean, means[block]);
            }

            _step.At(ref row, Channel.State) = state;
            _step.At(ref row, Channel.Mean) = means[block] = mean;
            variances[block] = variance;
        }

        return refused;
    }

    [MethodImpl(Hot.Inline)]
    private void PredictRow(ref Lanes row, ref Lanes coefficients, out Lanes state, out Lanes variance, out Lanes mean)
    {
        state = _step.Advance(ref row, ref coefficients);
        variance = T.StateIsVariance ? state : _step.Variance(ref row, ref coefficients);
        mean = _step.Mean(ref row, ref coefficients);
    }

    [MethodImpl(Hot.Inline)]
    private double TryAdvance(ref Lanes row, ref Lanes coefficients)
    {
        PredictRow(ref Unsafe.Add(ref row, 1), ref coefficients, out Lanes state, out Lanes variance, out Lanes mean);
        double next = variance.ToScalar();
        if (!IsUsable(next, mean.ToScalar()))
        {
            return double.NaN;
        }

        Move(ref row, _moves);

        // From registers: a second trip through memory would double the latency from one tick to the next.
        _step.At(ref row, Channel.State) = state;
        _step.At(ref row, Channel.Mean) = mean;
        return next;
    }
}
