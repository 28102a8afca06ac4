using static VolKernels.Numerics.Simd;

namespace VolKernels.Multivariate;

/// <summary>
/// One whole Q, a day at a time, with the assets in the lanes: Q ← C + A∘z z′ + g n n′ + B∘Q. Filters and paths use this
/// form, which holds one matrix and can start anywhere; <see cref="CellState"/> holds two or three, for the derivatives.
/// </summary>
internal sealed class MatrixRecursion
{
    private readonly int _blocks;
    private readonly double _asymmetry;

    // The lower triangle, each row padded to whole vectors.
    private readonly LaneBuffer _matrix;
    private readonly LaneBuffer _intercept;

    // A_ij is _newsByRow[i] · _newsByColumn[j], and B likewise.
    private readonly double[] _newsByRow;
    private readonly double[] _decayByRow;
    private readonly LaneBuffer _newsByColumn;
    private readonly LaneBuffer _decayByColumn;
    private readonly LaneBuffer _scratch;
    private readonly LaneBuffer _diagonal;

    /// <summary>Follows the given <paramref name="assets"/> from their part of <paramref name="start"/>, a matrix of all assets.</summary>
    public MatrixRecursion(Dynamics dynamics, double[] coefficients, Targets targets, double[] start, int[] assets)
    {
        (Assets, _blocks, _asymmetry) = (assets.Length, Blocks(assets.Length), coefficients[dynamics.G]);
        (_matrix, _intercept) = (new LaneBuffer(RowStart(Assets)), new LaneBuffer(RowStart(Assets)));
        (_newsByColumn, _decayByColumn, _scratch) = (new LaneBuffer(_blocks), new LaneBuffer(_blocks), new LaneBuffer(4 * _blocks));
        _diagonal = new LaneBuffer(_blocks);
        _diagonal.Span.Fill(Lanes.One);
        _newsByRow = Array.ConvertAll(assets, asset => coefficients[dynamics.Groups?[asset] ?? 0]);
        _decayByRow = Array.ConvertAll(assets, asset => coefficients[dynamics.B + (dynamics.Groups?[asset] ?? 0)]);
        for (int i = 0; i < Assets; i++)
        {
            (_newsByColumn.Doubles[i], _decayByColumn.Doubles[i]) = dynamics.Groups is null ? (1, 1) : (_newsByRow[i], _decayByRow[i]);
            Span<double> row = _matrix.Doubles[(Width * RowStart(i))..], intercept = _intercept.Doubles[(Width * RowStart(i))..];
            for (int j = 0; j <= i; j++)
            {
                row[j] = start[(assets[i] * targets.Assets) + assets[j]];
                intercept[j] = dynamics.CellAt(coefficients, targets, assets[i], assets[j]).Intercept;
            }

            _diagonal.Doubles[i] = row[i];
        }
    }

    public int Assets { get; }

    /// <summary>A copy of the diagonal, padded with ones.</summary>
    public ReadOnlySpan<Lanes> Diagonal
    {
        [MethodImpl(Hot.Inline)]
        get => _diagonal.Span;
    }

    public double this[int i, int j] => _matrix.Doubles[(Width * RowStart(Math.Max(i, j))) + Math.Min(i, j)];

    [MethodImpl(Hot.Inline)]
    public static Lanes Step(Lanes intercept, Lanes leftNews, Lanes rightNews, Lanes decay, Lanes element) => Fma(decay, element, Fma(leftNews, rightNews, intercept));

    [MethodImpl(Hot.Loop)]
    public void Update(ReadOnlySpan<double> shocks)
    {
        Span<Lanes> padded = Pad(shocks), columns = _scratch.Span[_blocks..];
        for (int k = 0; k < padded.Length; k++)
        {
            columns[3 * k] = padded[k] * _newsByColumn.Span[k];
            columns[(3 * k) + 1] = CellState.Fall(padded[k]);
            columns[(3 * k) + 2] = _decayByColumn.Span[k];
        }

        ref Lanes element = ref _matrix.First;
        ref Lanes intercept = ref _intercept.First;
        ref Lanes first = ref columns[0];
        ReadOnlySpan<double> news = _newsByRow.AsSpan(0, shocks.Length), decays = _decayByRow.AsSpan(0, shocks.Length);
        Span<double> diagonal = _diagonal.Doubles[..shocks.Length];
        Lanes asymmetry = All(_asymmetry);
        for (int i = 0; i < shocks.Length; i++)
        {
            Lanes left = All(news[i] * shocks[i]), fall = asymmetry * CellState.Fall(All(shocks[i])), decay = All(decays[i]);
            ref Lanes column = ref first;
            for (int k = i >> 3; k >= 0; k--, column = ref Unsafe.Add(ref column, 3), element = ref Unsafe.Add(ref element, 1), intercept = ref Unsafe.Add(ref intercept, 1))
            {
                element = Step(Fma(fall, Unsafe.Add(ref column, 1), intercept), left, column, decay * Unsafe.Add(ref column, 2), element);
            }

            diagonal[i] = Element(ref Unsafe.Add(ref element, -1), i);
        }
    }

    /// <summary>x′Q x.</summary>
    [MethodImpl(Hot.Loop)]
    public double QuadraticForm(ReadOnlySpan<double> x)
    {
        Span<Lanes> padded = Pad(x);
        ref Lanes element = ref _matrix.First;
        Lanes total = Lanes.Zero;
        for (int i = 0; i < Assets; i++)
        {
            Lanes sum = Lanes.Zero;
            for (int k = 0; k < i / Width; k++, element = ref Unsafe.Add(ref element, 1))
            {
                sum = Fma(element, padded[k], sum);
            }

            // Elements above the diagonal round differently from their mirror images and are not saved, so they get no weight.
            Lanes copies = (Vector512.LessThan(Lanes.Indices, All(i % Width)) & Lanes.One) + (Vector512.LessThanOrEqual(Lanes.Indices, All(i % Width)) & Lanes.One);
            total = Fma(All(x[i]), Fma(element * copies, padded[i / Width], sum + sum), total);
            element = ref Unsafe.Add(ref element, 1);
        }

        return Sum(total);
    }

    /// <summary>Writes scale_i · scale_j · Q_ij row by row, exactly symmetric.</summary>
    [MethodImpl(Hot.Loop)]
    public void CopyTo(ReadOnlySpan<double> scales, Span<double> destination)
    {
        for (int i = 0, n = Assets; i < n; i++)
        {
            ReadOnlySpan<double> row = _matrix.Doubles.Slice(Width * RowStart(i), i + 1);
            for (int j = 0; j < row.Length; j++)
            {
                destination[(i * n) + j] = destination[(j * n) + i] = scales[i] * scales[j] * row[j];
            }
        }
    }

    public double[] ToArray()
    {
        double[] matrix = new double[Assets * Assets];
        CopyTo([.. Enumerable.Repeat(1.0, Assets)], matrix);
        return matrix;
    }

    [MethodImpl(Hot.Inline)]
    private static int RowStart(int row) => ((row / Width) + 1) * ((Width / 2 * (row / Width)) + (row % Width));

    [MethodImpl(Hot.Inline)]
    private Span<Lanes> Pad(ReadOnlySpan<double> values)
    {
        values.CopyTo(_scratch.Doubles);
        return _scratch.Span[.._blocks];
    }
}
