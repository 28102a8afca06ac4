using System.Runtime.InteropServices;
using VolKernels.Filtering;
using VolKernels.Kernels;
using static VolKernels.Numerics.Simd;

namespace VolKernels.Simulation;

/// <summary>
/// One thread's workspace: it takes 64 paths forward together, a period at a time. Every block of eight paths has its
/// own random stream for every batch of steps, so a path never depends on which others are drawn.
/// </summary>
internal sealed class PathChunk
{
    public const int Size = MaxBlocks * Width;
    private const int MaxBlocks = 8;
    private const int Batch = 32;

    // An odd distance between the blocks' shocks spreads them over the cache's sets.
    private const int ShockStride = Batch + 1;

    private readonly PathPlan _plan;
    private readonly Stepper _stepper;
    private readonly FilterBlocks _start;
    private readonly int[] _history;
    private readonly LaneBuffer _rows;
    private readonly LaneBuffer _shocks = Unpinned(MaxBlocks * ShockStride);
    private readonly LaneBuffer _totals = Unpinned(3 * MaxBlocks);
    private int _chunk;
    private int _blocks;
    private int _time;
    private int _batch;

    public PathChunk(PathPlan plan)
    {
        (_plan, _start) = (plan, FilterBlocks.Of(plan.State.Model, plan.State.Parameters.AsSpan(), plan.Start));
        (_stepper, _rows) = (_start.Stepper, Unpinned(MaxBlocks * _start.Stepper.RowCount));
        _history = [.. Enumerable.Range(0, (int)RecursionState.LastChannel + 1)
            .SelectMany(channel => Enumerable.Range(1, plan.Start[(Channel)channel].Length).Select(lag => _stepper.IndexOf((Channel)channel, lag)))];
    }

    /// <summary>The paths in this chunk. The lanes beyond them in the last block hold paths that were not asked for.</summary>
    public int Count { get; private set; }

    /// <summary>The sum of the returns in the last period.</summary>
    public Span<Lanes> Returns => _totals.Span[.._blocks];

    /// <summary>The sum of the conditional variances in the last period.</summary>
    public Span<Lanes> Variances => _totals.Span.Slice(MaxBlocks, _blocks);

    /// <summary>The sum of all returns so far. It is finite unless the path has failed.</summary>
    public Span<Lanes> Cumulative => _totals.Span.Slice(2 * MaxBlocks, _blocks);

    public static LaneBuffer Unpinned(int length) => new(new double[LaneBuffer.DoublesFor(length)], length);

    [MethodImpl(Hot.Inline)]
    public Span<double> PathsOf(Span<Lanes> values) => MemoryMarshal.Cast<Lanes, double>(values)[..Count];

    public void Begin(int chunk)
    {
        Seek(chunk, -_plan.BurnIn);
        for (int block = 0; block < _blocks; block++)
        {
            _start.Rows().CopyTo(_rows.Span[(block * _stepper.RowCount)..]);
        }

        Take(_plan.BurnIn);
        Cumulative.Clear();
    }

    [MethodImpl(Hot.Loop)]
    public void NextPeriod()
    {
        Take(_plan.Aggregation);
        Span<Lanes> returns = Returns, cumulative = Cumulative;
        for (int block = 0; block < returns.Length; block++)
        {
            cumulative[block] += returns[block];
        }
    }

    public int CountFailures()
    {
        int failures = 0;
        foreach (double total in PathsOf(Cumulative))
        {
            failures += double.IsFinite(total) ? 0 : 1;
        }

        return failures;
    }

    /// <summary>Copies the little that the paths remember, into <paramref name="memory"/> if there is one.</summary>
    public Lanes[] Suspend(Lanes[]? memory)
    {
        memory ??= new Lanes[_blocks * (1 + _history.Length)];
        Cumulative.CopyTo(memory);
        for (int i = _blocks; i < memory.Length; i++)
        {
            memory[i] = Remembered(i - _blocks);
        }

        return memory;
    }

    public void Resume(int chunk, int period, Lanes[] memory)
    {
        Seek(chunk, period * _plan.Aggregation);
        memory.AsSpan(0, _blocks).CopyTo(Cumulative);
        for (int i = _blocks; i < memory.Length; i++)
        {
            Remembered(i - _blocks) = memory[i];
        }
    }

    private ref Lanes Remembered(int index) => ref _rows.Span[(index / _history.Length * _stepper.RowCount) + _history[index % _history.Length]];

    private void Seek(int chunk, int time)
    {
        Count = Math.Min(Size, _plan.Paths - (chunk * Size));
        (_chunk, _blocks, _time, _batch) = (chunk, Blocks(Count), time, int.MinValue);
    }

    [MethodImpl(Hot.Loop)]
    private void Take(int steps)
    {
        Span<Lanes> returns = Returns, variances = Variances;
        for (int block = 0; block < returns.Length; block++)
        {
            returns[block] = variances[block] = Lanes.Zero;
        }

        ref Lanes coefficients = ref _start.Coefficients()[0];
        for (int end = _time + steps; _time < end; _time++)
        {
            // The burn-in has negative times, which the mask rounds down as it does the others.
            if ((_time & -Batch) != _batch)
            {
                DrawShocks(_batch = _time & -Batch);
            }

            for (int block = 0; _plan.MeanRegressors.Length > 0 && block < _blocks; block++)
            {
                _stepper.WriteRegressors(_plan.RegressorsAt(_time), 0, _rows.Span[(block * _stepper.RowCount)..]);
            }

            _stepper.Draw(ref _rows.First, ref coefficients, ref Unsafe.Add(ref _shocks.First, _time - _batch), ShockStride, returns, variances);
        }
    }

    [MethodImpl(Hot.Loop)]
    private void DrawShocks(int batch)
    {
        _plan.Options.CancellationToken.ThrowIfCancellationRequested();
        for (int block = 0; block < _blocks; block++)
        {
            var random = new RandomStream(_plan.Options.Seed, (ulong)((_chunk * MaxBlocks) + block), (uint)batch);
            Span<Lanes> shocks = _shocks.Span.Slice(block * ShockStride, Batch);
            if (_plan.Residuals.Length == 0)
            {
                _plan.Density.Sample(ref random, shocks);
            }
            else
            {
                Resample(random, _plan.Residuals, shocks);
            }
        }
    }

    [MethodImpl(Hot.Loop)]
    private static void Resample(RandomStream random, double[] residuals, Span<Lanes> shocks)
    {
        foreach (ref Lanes shock in shocks)
        {
            shock = random.NextBits().AsDouble();
        }

        foreach (ref double shock in MemoryMarshal.Cast<Lanes, double>(shocks))
        {
            shock = residuals[Math.BigMul(Unsafe.As<double, ulong>(ref shock), (ulong)residuals.Length, out _)];
        }
    }
}
