using VolKernels.Filtering;
using VolKernels.Kernels;
using static VolKernels.Numerics.Simd;

namespace VolKernels.Multivariate;

/// <summary>One thread's simulator of eight paths at a time, with a Cholesky factor of each path's Q on each day.</summary>
internal sealed class LanePaths
{
    private readonly CorrelationState _state;
    private readonly JointSimulationOptions _options;
    private readonly int _steps;
    private readonly double[] _regressors;
    private readonly LaneMatrix _factor;
    private readonly Cell[] _cells;
    private readonly Lanes[] _matrix;
    private readonly Lanes[] _shocks;
    private readonly Lanes[] _returns;
    private readonly Stepper? _stepper;

    // Each margin's rows and coefficients: as they start, and as they are.
    private readonly Lanes[] _firstBlocks;
    private readonly Lanes[] _blocks;

    public LanePaths(CorrelationState state, int steps, double[] regressors, JointSimulationOptions options)
    {
        int n = state.Names.Count;
        (_state, _steps, _regressors, _options, _stepper) = (state, steps, regressors, options, state.Model.Margins?.Stepper);
        _cells = [.. Enumerable.Range(0, n).SelectMany(i => Enumerable.Range(0, i + 1).Select(j => state.Layout.Dynamics.CellAt(state.Coefficients, state.Targets, i, j)))];
        _firstBlocks = [.. state.Margins.SelectMany(margin => FilterBlocks.Of(margin.Model, margin.Parameters.AsSpan(), margin.History).Memory.Span[.._stepper!.BlockLength].ToArray())];
        (_factor, _matrix, _shocks, _returns, _blocks) = (new LaneMatrix(n), new Lanes[_cells.Length], new Lanes[n], new Lanes[n], new Lanes[_firstBlocks.Length]);
    }

    /// <summary>What turns normal draws into draws of the joint law: 1, or √((nu - 2) / χ²) for the t.</summary>
    public static Lanes Mixing(ref RandomStream random, CorrelationState state)
    {
        double nu = state.Coefficients[state.Layout.Dynamics.Nu];
        return state.Model.IsStudent ? Vector512.Sqrt(All(0.5 * (nu - 2)) / random.NextGamma(0.5 * nu)) : Lanes.One;
    }

    /// <summary>Writes a block's paths into the returns of all paths.</summary>
    [MethodImpl(Hot.Loop)]
    public void Draw(int block, double[] destination)
    {
        int n = _shocks.Length, lanes = Math.Min(Width, _options.Paths - (block * Width));
        var random = new RandomStream(_options.Seed, (ulong)block);
        _firstBlocks.CopyTo(_blocks, 0);
        for (int i = 0, e = 0; i < n; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                _factor[i, j] = _matrix[e++] = All(_state.Matrix[(i * n) + j]);
            }
        }

        for (int step = 0; step < _steps; step++)
        {
            _options.CancellationToken.ThrowIfCancellationRequested();
            random.FillNormal(_shocks);
            _factor.Factor();
            _factor.MultiplyByFactor(_shocks);
            ToReturns(step, Mixing(ref random, _state));
            for (int lane = 0; lane < lanes; lane++)
            {
                Span<double> row = destination.AsSpan(((((block * Width) + lane) * _steps) + step) * n, n);
                for (int i = 0; i < row.Length; i++)
                {
                    row[i] = Element(ref _returns[i], lane);
                }
            }

            Advance();
        }
    }

    /// <summary>Turns draws with the covariance Q into shocks, and those into returns.</summary>
    [MethodImpl(Hot.Loop)]
    private void ToReturns(int step, in Lanes mixing)
    {
        int columns = _regressors.Length / _steps;
        Lanes variance = Lanes.Zero;
        for (int i = 0; i < _shocks.Length; i++)
        {
            if (_stepper is null)
            {
                _returns[i] = Fma(All(_state.MarginStates.Scales[i]), _shocks[i] *= mixing, All(_state.MarginStates.Means[i]));
                continue;
            }

            _shocks[i] *= mixing / Vector512.Sqrt(_matrix[i * (i + 3) / 2]);
            Span<Lanes> rows = _blocks.AsSpan(i * _stepper.BlockLength, _stepper.BlockLength);
            _stepper.WriteRegressors(_regressors.AsSpan(step * columns, columns), 0, rows);
            _stepper.Draw(ref rows[0], ref rows[_stepper.RowCount], ref _shocks[i], 1, _returns.AsSpan(i, 1), ref variance);
        }
    }

    [MethodImpl(Hot.Loop)]
    private void Advance()
    {
        for (int i = 0, e = 0; i < _shocks.Length; i++)
        {
            Lanes shock = _shocks[i], fall = CellState.Fall(shock);
            for (int j = 0; j <= i; j++, e++)
            {
                ref Cell cell = ref _cells[e];
                Lanes intercept = Fma(All(cell.G) * fall, CellState.Fall(_shocks[j]), All(cell.Intercept));
                _factor[i, j] = _matrix[e] = MatrixRecursion.Step(intercept, All(cell.A) * shock, _shocks[j], All(cell.B), _matrix[e]);
            }
        }
    }
}
