using static VolKernels.Numerics.Simd;

namespace VolKernels.Kernels;

/// <summary>
/// Carries the derivatives of a model's state by eight parameters, one per lane, through time. It reads the values and
/// slopes of one lane of the tape, and yields each observation's score.
/// </summary>
internal sealed class TangentBlock<T>
    where T : struct, IRecursion
{
    /// <summary>The most observations in one call. The derivatives' own rows then stay in the first-level cache.</summary>
    public const int Chunk = 16;

    private static readonly Channel[] Remembered = [Channel.Residual, Channel.State, Channel.FirstNews, Channel.SecondNews, Channel.LongRun];

    private readonly ModelStructure _model;
    private readonly Tape _tape;
    private readonly int _pitch;
    private readonly LaneBuffer _rows;
    private readonly LaneBuffer _coefficientTangents;
    private readonly double[] _coefficients;
    private readonly Product[] _mean;
    private readonly Product[] _longRun;
    private readonly Product[] _state;
    private Lanes _byNu;
    private Lanes _byXi;

    public TangentBlock(ModelStructure model, Tape tape)
    {
        (_model, _tape, _pitch) = (model, tape, model.Lags + Chunk);
        int rows = ((int)Channel.FirstRegressor + model.Columns.Count) * _pitch;
        _rows = new LaneBuffer(new double[LaneBuffer.DoublesFor(rows)], rows);
        _coefficientTangents = new LaneBuffer(new double[LaneBuffer.DoublesFor(model.CoefficientCount)], model.CoefficientCount);
        _coefficients = new double[model.CoefficientCount];
        Product[] Bind(Equation equation) => [.. equation.Bind(tape.Pitch).Zip(equation.Bind(_pitch), (value, tangent) => new Product(value.Offset, tangent.Offset, value.Coefficient))];
        (_mean, _longRun, _state) = (Bind(model.MeanEquation), Bind(model.LongRunEquation), Bind(model.StateEquation));
    }

    /// <summary>Goes back to before the sample. The duals carry this block's directions.</summary>
    [MethodImpl(Hot.Loop)]
    public void Start(ReadOnlySpan<Dual> parameters, ReadOnlySpan<Dual> coefficients, LocalSlopes<T> slopes, int lane)
    {
        Lanes state = Lanes.Zero, first = Lanes.Zero, second = Lanes.Zero;
        for (int c = 0; c < coefficients.Length; c++)
        {
            Lanes tangent = _coefficientTangents.Span[c] = coefficients[c].Tangent;
            _coefficients[c] = coefficients[c].Value;
            state = Fma(All(Element(ref slopes.State[c], lane)), tangent, state);
            first = Fma(All(Element(ref slopes.FirstNews[c], lane)), tangent, first);
            second = Fma(All(Element(ref slopes.SecondNews[c], lane)), tangent, second);
        }

        Distributions.Shock shock = _model.ShockAt(parameters);
        (_byNu, _byXi) = (shock.Nu.Tangent, shock.Xi.Tangent);
        History(Channel.Residual).Clear();
        History(Channel.State).Fill(state);
        History(Channel.LongRun).Fill(state);
        History(Channel.FirstNews).Fill(first);
        History(Channel.SecondNews).Fill(second);
    }

    /// <summary>Writes the scores of <paramref name="count"/> observations, <paramref name="stride"/> apart.</summary>
    [MethodImpl(Hot.Loop)]
    public void Advance(int lane, int firstRow, int count, ref Lanes scores, int stride)
    {
        ModelStructure model = _model;
        nint tapePitch = (nint)_tape.Pitch * Width, pitch = _pitch;
        bool hasNu = model.Distribution.Law.Shape is not null, hasXi = model.Distribution.IsSkewed, longRun = model.HasLongRun, inMean = model.HasInMean;
        ref Lanes tangents = ref _coefficientTangents.First;
        ref double coefficients = ref _coefficients[0];
        ref double value = ref Unsafe.Add(ref Unsafe.As<Lanes, double>(ref Unsafe.Add(ref _tape[0], firstRow)), lane);
        ref Lanes row = ref Unsafe.Add(ref _rows.First, model.Lags);
        Lanes constant = Unsafe.Add(ref tangents, model.ConstantIndex);
        for (int i = 0; i < count; i++, value = ref Unsafe.Add(ref value, Width), row = ref Unsafe.Add(ref row, 1))
        {
            Lanes component = Lanes.Zero;
            if (T.NewsReadsState && longRun)
            {
                Unsafe.Add(ref row, (int)Channel.LongRun * pitch) = component = Sum(_longRun, model.LongRunEquation.Intercept, ref value, ref row, ref coefficients, ref tangents);
            }

            Lanes state = Unsafe.Add(ref row, (int)Channel.State * pitch) = Sum(_state, model.StateEquation.Intercept, ref value, ref row, ref coefficients, ref tangents);
            Lanes variance = T.StateIsVariance ? state : Fma(Read(ref value, Channel.VarianceByState, tapePitch), state, Read(ref value, Channel.VarianceByConstant, tapePitch) * constant);
            if (inMean)
            {
                Unsafe.Add(ref row, (int)Channel.InMean * pitch) = Read(ref value, Channel.InMeanByVariance, tapePitch) * variance;
            }

            Lanes residual = Unsafe.Add(ref row, (int)Channel.Residual * pitch) = -Sum(_mean, model.MeanEquation.Intercept, ref value, ref row, ref coefficients, ref tangents);
            Lanes first = Read(ref value, Channel.FirstNewsByResidual, tapePitch) * residual, second = Read(ref value, Channel.SecondNewsByResidual, tapePitch) * residual;
            if (T.HasConstant)
            {
                first = Fma(Read(ref value, Channel.FirstNewsByConstant, tapePitch), constant, first);
                second = Fma(Read(ref value, Channel.SecondNewsByConstant, tapePitch), constant, second);
            }

            if (T.NewsReadsState)
            {
                first = Fma(Read(ref value, Channel.FirstNewsByState, tapePitch), state, first);
                second = Fma(Read(ref value, Channel.SecondNewsByState, tapePitch), state, Fma(Read(ref value, Channel.SecondNewsByLongRun, tapePitch), component, second));
            }

            Unsafe.Add(ref row, (int)Channel.FirstNews * pitch) = first;
            Unsafe.Add(ref row, (int)Channel.SecondNews * pitch) = second;
            Lanes score = Fma(Read(ref value, Channel.ByVariance, tapePitch), variance, Read(ref value, Channel.ByResidual, tapePitch) * residual);
            score = hasNu ? Fma(Read(ref value, Channel.ByNu, tapePitch), _byNu, score) : score;
            Unsafe.Add(ref scores, i * stride) = hasXi ? Fma(Read(ref value, Channel.ByXi, tapePitch), _byXi, score) : score;
        }

        foreach (Channel channel in Remembered)
        {
            ref Lanes history = ref Unsafe.Add(ref _rows.First, (int)channel * pitch);
            for (int lag = 0; lag < model.Lags; lag++)
            {
                Unsafe.Add(ref history, lag) = Unsafe.Add(ref history, lag + count);
            }
        }
    }

    [MethodImpl(Hot.Inline)]
    private static Lanes Read(ref double value, Channel channel, nint pitch) => All(Unsafe.Add(ref value, (int)channel * pitch));

    /// <summary>The product rule over an equation's terms.</summary>
    [MethodImpl(Hot.Inline)]
    private static Lanes Sum(Product[] terms, int intercept, ref double value, ref Lanes row, ref double coefficients, ref Lanes tangents)
    {
        Lanes direct = Unsafe.Add(ref tangents, intercept), carried = Lanes.Zero;
        foreach (ref readonly Product term in terms.AsSpan())
        {
            direct = Fma(All(Unsafe.Add(ref value, term.ValueOffset * Width)), Unsafe.Add(ref tangents, term.Coefficient), direct);
            carried = Fma(All(Unsafe.Add(ref coefficients, term.Coefficient)), Unsafe.Add(ref row, term.TangentOffset), carried);
        }

        return direct + carried;
    }

    private Span<Lanes> History(Channel channel) => _rows.Span.Slice((int)channel * _pitch, _model.Lags);

    private readonly record struct Product(nint ValueOffset, nint TangentOffset, nint Coefficient);
}
