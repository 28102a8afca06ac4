using VolKernels.Kernels;
using static VolKernels.Numerics.Simd;

namespace VolKernels.Filtering;

/// <summary>The rows and coefficients of blocks of eight filters, and all that is done to them between ticks.</summary>
internal sealed class FilterBlocks
{
    private readonly ParameterDuals _duals;
    private readonly int _spare;

    /// <summary>Memory that lives long is <paramref name="pinned"/>, so that it stays on its cache lines.</summary>
    public FilterBlocks(VolatilityModel model, int count, bool pinned)
    {
        // A change of parameters is tried out in a spare block, so that a refusal loses nothing.
        (Stepper, _duals, _spare) = (model.Stepper, new ParameterDuals(model.Structure), count);
        int length = checked((count + 1) * Stepper.BlockLength);
        Memory = pinned ? new LaneBuffer(length) : new LaneBuffer(new double[LaneBuffer.DoublesFor(length)], length);
    }

    public Stepper Stepper { get; }

    public LaneBuffer Memory { get; }

    /// <summary>One block, for a short computation, with the same parameters and history in every lane.</summary>
    public static FilterBlocks Of(VolatilityModel model, ReadOnlySpan<double> parameters, RecursionState history)
    {
        var blocks = new FilterBlocks(model, 1, pinned: false);
        blocks.Load(0, Lanes.AllBitsSet, parameters, history, []);
        return blocks;
    }

    public static Lanes MaskOf(int lane) => Vector512.Equals(Lanes.Indices, All(lane));

    [MethodImpl(Hot.Inline)]
    public Span<Lanes> Rows(int block = 0) => Block(block)[..Stepper.RowCount];

    [MethodImpl(Hot.Inline)]
    public Span<Lanes> Coefficients(int block = 0) => Block(block)[Stepper.RowCount..];

    /// <summary>A channel's value in the pending row.</summary>
    [MethodImpl(Hot.Inline)]
    public ref Lanes Pending(Channel channel, int block = 0) => ref Block(block)[Stepper.IndexOf(channel)];

    /// <summary>Sets the lanes in a mask, and tells whether their prediction is usable.</summary>
    public bool Load(int block, Lanes lanes, ReadOnlySpan<double> parameters, RecursionState history, ReadOnlySpan<double> nextRegressors)
    {
        _duals.Set(parameters);
        Stepper.WriteCoefficients(_duals, lanes, Coefficients(block));
        Stepper.WriteHistory(history, lanes, Rows(block));
        for (int column = 0; column < nextRegressors.Length; column++)
        {
            ref Lanes value = ref Pending(Channel.FirstRegressor + column, block);
            value = Select(lanes, All(nextRegressors[column]), value);
        }

        return Any(Predict(block) & lanes);
    }

    public Lanes Predict(int block = 0) => Stepper.Predict(ref Rows(block)[0], ref Coefficients(block)[0]);

    /// <summary>Gives the lanes in a mask new parameters, and predicts again from the same past.</summary>
    [MethodImpl(Hot.Loop)]
    public void SetParameters(int block, Lanes lanes, ReadOnlySpan<double> parameters)
    {
        Block(block).CopyTo(Block(_spare));
        _duals.Set(parameters);
        Stepper.WriteCoefficients(_duals, lanes, Coefficients(_spare));
        Stepper.Translate(Rows(_spare), Coefficients(block), Coefficients(_spare));
        if (!Any(Predict(_spare) & lanes))
        {
            throw Guard.Error(nameof(parameters), $"With these parameters the next variance would not be positive and finite. The filter is unchanged.");
        }

        Block(_spare).CopyTo(Block(block));
    }

    /// <summary>One lane's history and pending regressors.</summary>
    public (RecursionState History, double[] NextRegressors) Read(int block, int lane)
    {
        var history = new RecursionState(Stepper.Model);
        Stepper.ReadHistory(Rows(block), lane, history);
        return (history, [.. Enumerable.Range(0, Stepper.Model.Columns.Count).Select(column => Pending(Channel.FirstRegressor + column, block)[lane])]);
    }

    [MethodImpl(Hot.Inline)]
    private Span<Lanes> Block(int block) => Memory.Span.Slice(block * Stepper.BlockLength, Stepper.BlockLength);
}
