namespace VolKernels.Kernels;

/// <summary>The residuals of the mean without its in-mean term, which are linear in the data, and their transpose.</summary>
internal sealed class MeanPass
{
    private readonly Tape _tape;
    private readonly int _intercept;
    private readonly Link[] _direct;
    private readonly Link[] _all;
    private readonly Range _movingAverage;

    public MeanPass(ModelStructure model, Tape tape)
    {
        _tape = tape;
        _intercept = model.MeanEquation.Intercept;
        Output = model.HasInMean ? Channel.PlainResidual : Channel.Residual;
        Term[] direct = [.. model.MeanEquation.Terms.Where(term => term.Source is not (Channel.Residual or Channel.InMean))];
        _direct = Equation.Bind([new Term(Channel.Return, 0, ModelStructure.MinusOne), .. direct], tape.Pitch);
        _all = Equation.Bind([.. direct, .. model.MeanEquation.From(Channel.Residual).Select(term => term with { Source = Output })], tape.Pitch);
        _movingAverage = (ModelStructure.FirstMeanCoefficient + model.Mean.MaOffset)..(ModelStructure.FirstMeanCoefficient + model.Mean.RegressorOffset);
    }

    /// <summary>The channel that holds these residuals.</summary>
    public Channel Output { get; }

    [MethodImpl(Hot.Loop)]
    public void Run(ReadOnlySpan<Lanes> coefficients)
    {
        ReadOnlySpan<Lanes> lags = coefficients[_movingAverage];
        LinearPass.Combine(_tape, lags.IsEmpty ? Output : Channel.Driver, _direct, coefficients, _intercept, sign: -1);
        if (!lags.IsEmpty)
        {
            Recurrence.Forward(_tape, Channel.Driver, Output, lags, -1, Lanes.Zero);
        }

        _tape.SetPadding(Output, 0);
    }

    /// <summary>Writes each lane's derivatives of Σ seed · residual by the mean's coefficients. Overwrites the driver channel.</summary>
    [MethodImpl(Hot.Loop)]
    public void Pull(Channel seed, ReadOnlySpan<Lanes> coefficients, Span<Lanes> byCoefficient)
    {
        ReadOnlySpan<Lanes> lags = coefficients[_movingAverage];
        if (!lags.IsEmpty)
        {
            Recurrence.Backward(_tape, seed, Channel.Driver, lags, -1);
        }

        LinearPass.Gradient(_tape, lags.IsEmpty ? seed : Channel.Driver, _all, _intercept, -1, byCoefficient);
    }
}
