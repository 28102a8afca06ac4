using static VolKernels.Numerics.Simd;

namespace VolKernels.Kernels;

/// <summary>Writes the residuals, news and variances of a whole tape.</summary>
internal sealed class VariancePass<T>
    where T : struct, IRecursion
{
    private readonly ModelStructure _model;
    private readonly Tape _tape;
    private readonly Step<T> _step;
    private readonly Link[] _drivers;

    public VariancePass(ModelStructure model, Tape tape)
    {
        (_model, _tape, _step) = (model, tape, new Step<T>(model, tape.Pitch));
        Mean = new MeanPass(model, tape);
        Presample = new Presample<T>(tape, Mean.Output);
        LongRun = model.HasLongRun ? new LongRunPass<T>(model, tape) : null;
        _drivers = Equation.Bind(model.StateEquation.Terms.Where(term => term.Source != Channel.State), tape.Pitch);
        Term[] lags = model.StateEquation.From(Channel.State);
        StateLags = lags.Length == 0 ? default : lags[0].Coefficient..(lags[^1].Coefficient + 1);
    }

    public MeanPass Mean { get; }

    public Presample<T> Presample { get; }

    public LongRunPass<T>? LongRun { get; }

    /// <summary>The coefficients of the state's own lags.</summary>
    public Range StateLags { get; }

    [MethodImpl(Hot.Loop)]
    public void Run(Span<Lanes> coefficients)
    {
        Lanes constant = coefficients[_model.ConstantIndex];
        Mean.Run(coefficients);
        Presample.Run(constant);
        _tape.FillHistory(Channel.FirstNews, Presample.FirstNews);
        _tape.FillHistory(Channel.SecondNews, Presample.SecondNews);
        if (LongRun is not null && !_model.HasInMean)
        {
            LongRun.Forward(coefficients, Presample.State);
            ClosePadding();
        }
        else if (T.NewsReadsState || _model.HasInMean)
        {
            Relax(ref coefficients[0]);
            ClosePadding();
        }
        else
        {
            LinearPass.Combine(_tape, Channel.Driver, _drivers, coefficients, _model.StateEquation.Intercept);
            Recurrence.Forward(_tape, Channel.Driver, Channel.State, coefficients[StateLags], 1, Presample.State);
            _tape.SetPadding(Channel.State, 1);
        }

        if (!T.StateIsVariance)
        {
            WriteVariances(constant);
            _tape.SetPadding(Channel.Variance, 1);
        }
    }

    /// <summary>
    /// A nonlinear recursion cannot be chained, but it forgets its start. Each segment runs from a guess, and again from
    /// the end of the segment before it, until it joins its earlier run bit for bit. The result is that of one sequential
    /// run. It takes about two runs, and never more than eight.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    private void Relax(ref Lanes coefficients)
    {
        _tape.GuessHistory(Channel.State, Presample.State);
        _tape.GuessHistory(Channel.LongRun, Presample.State);
        _tape.GuessHistory(Channel.FirstNews, Presample.FirstNews);
        _tape.GuessHistory(Channel.SecondNews, Presample.SecondNews);
        if (_model.HasInMean)
        {
            _tape.GuessHistory(Channel.Residual, Lanes.Zero);
        }

        for (int run = 0; run < Width; run++)
        {
            bool joined = Sweep(ref coefficients, mayJoin: run > 0);
            if (!FillHistories() || joined)
            {
                break;
            }
        }
    }

    [MethodImpl(Hot.Loop)]
    private void ClosePadding()
    {
        _tape.SetPadding(Channel.LongRun, 1);
        _tape.SetPadding(Channel.Residual, 0);
        _tape.SetPadding(Channel.FirstNews, 0);
        _tape.SetPadding(Channel.SecondNews, 0);
        _tape.SetPadding(Channel.NewsMemo, 0);
        _tape.SetPadding(Channel.State, 1);
        FillHistories();
    }

    private bool FillHistories() =>
        _tape.FillHistory(Channel.State, Presample.State)
        | _tape.FillHistory(Channel.FirstNews, Presample.FirstNews)
        | (T.HasSecondNews && _tape.FillHistory(Channel.SecondNews, Presample.SecondNews))
        | (_model.HasLongRun && _tape.FillHistory(Channel.LongRun, Presample.State))
        | (_model.HasInMean && _tape.FillHistory(Channel.Residual, Lanes.Zero));

    /// <summary>True if it stopped early, because enough rows in a row came out as before to fix all later ones.</summary>
    [MethodImpl(Hot.Loop)]
    private bool Sweep(ref Lanes coefficients, bool mayJoin)
    {
        ref readonly Step<T> step = ref _step;
        bool inMean = _model.HasInMean, longRun = _model.HasLongRun;
        int unchanged = 0, needed = mayJoin ? _model.Lags : int.MaxValue;
        ref Lanes row = ref _tape[0];
        for (int left = _tape.Rows; left > 0; left--, row = ref Unsafe.Add(ref row, 1))
        {
            Lanes change = step.At(ref row, Channel.State), oldLongRun = longRun ? step.At(ref row, Channel.LongRun) : Lanes.Zero;
            Lanes residual = step.At(ref row, Channel.Residual);
            Lanes state = step.Advance(ref row, ref coefficients);
            change ^= state;
            if (longRun)
            {
                change |= oldLongRun ^ step.At(ref row, Channel.LongRun);
            }

            if (inMean)
            {
                change |= residual ^ WriteResidual(ref row, ref coefficients);
                residual = step.At(ref row, Channel.Residual);
            }

            step.Observe(ref row, ref coefficients, residual, state);
            unchanged = Any(change) ? 0 : unchanged + 1;
            if (unchanged >= needed)
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(Hot.Loop)]
    private Lanes WriteResidual(ref Lanes row, ref Lanes coefficients)
    {
        _step.Variance(ref row, ref coefficients);
        return _step.At(ref row, Channel.Residual) = row - _step.Mean(ref row, ref coefficients);
    }

    [MethodImpl(Hot.Loop)]
    private void WriteVariances(Lanes constant)
    {
        ref Lanes state = ref _tape[Channel.State];
        ref Lanes variance = ref _tape[Channel.Variance];
        ref Lanes memo = ref _tape[Channel.VarianceMemo];
        for (nint row = 0, rows = _tape.Rows; row < rows; row++)
        {
            Unsafe.Add(ref variance, row) = T.Variance(Unsafe.Add(ref state, row), constant, out Unsafe.Add(ref memo, row));
        }
    }
}
