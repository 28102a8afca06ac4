namespace VolKernels.Kernels;

/// <summary>All that a model remembers: the last few values of each channel that its equations read at a lag.</summary>
internal sealed class RecursionState(ModelStructure model)
{
    /// <summary>The channels with a memory are the first ones, up to this.</summary>
    public const Channel LastChannel = Channel.LongRun;

    private readonly int[] _depths = [.. Enumerable.Range(0, (int)LastChannel + 1).Select(channel => model.Depth((Channel)channel))];
    private readonly double[] _values = new double[((int)LastChannel + 1) * model.Lags];

    /// <summary>A channel's values, newest first, as far back as the model reads it.</summary>
    public Span<double> this[Channel channel] => _values.AsSpan((int)channel * model.Lags, _depths[(int)channel]);

    /// <summary>The state before observation <paramref name="time"/> of a segmented tape that has been filtered.</summary>
    public static RecursionState Before(ModelStructure model, Tape tape, int time)
    {
        var state = new RecursionState(model);
        state.Read(tape, time);
        return state;
    }

    /// <inheritdoc cref="Before"/>
    public void Read(Tape tape, int time)
    {
        for (Channel channel = 0; channel <= LastChannel; channel++)
        {
            Span<double> values = this[channel];
            for (int lag = 0; lag < values.Length; lag++)
            {
                // Times before the sample are in the halo of lane 0.
                int t = time - 1 - lag, lane = Math.Max(t, 0) / tape.Rows;
                values[lag] = Unsafe.Add(ref tape[channel], t - (lane * tape.Rows))[lane];
            }
        }
    }
}
