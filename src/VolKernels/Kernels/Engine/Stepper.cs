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
    public int RowCount { get; } = ((int)Channel.FirstRegressor + model.Columns.Count) * (model.Lags + 2);

    /// <summary>The vectors of a block whose coefficients follow its rows.</summary>
    public int BlockLength
    {
        [MethodImpl(Hot.Inline)]
        get => RowCount + model.CoefficientCount + ExpectationCount;
    }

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

    /// <summary>Writes one row of regressors in every lane.</summary>
    [MethodImpl(Hot.Inline)]
    public void WriteRegressors(ReadOnlySpan<double> values, int lag, Span<Lanes> rows)
    {
        for (int column = 0; column < values.Length; column++)
        {
            rows[IndexOf(Channel.FirstRegressor + column, lag)] = All(values[column]);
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

    /// <summary>
    /// <see cref="Update"/> or <see cref="Skip"/> with a value per lane, for consecutive blocks of rows followed by
    /// coefficients. A refused lane keeps its state. Returns the number of refused lanes.
    /// </summary>
    public abstract int UpdateBlocks(ref Lanes blocks, in BlockTicks ticks);

    /// <summary>
    /// Takes one random step in consecutive blocks of rows that share their coefficients, with the pending regressors
    /// already written. Writes each block's return and variance.
    /// </summary>
    public abstract void Draw(ref Lanes blocks, ref Lanes coefficients, ref Lanes shocks, nint shockStride, Span<Lanes> returns, ref Lanes variances);

    /// <summary>Moves the pending row into the history with its news at its expectation, whatever comes of it.</summary>
    public abstract void Expect(ref Lanes rows, ref Lanes coefficients);

    /// <summary>Writes and returns the pending mean as it would be at this variance.</summary>
    public abstract double MeanAt(ref Lanes rows, ref Lanes coefficients, double variance);

    /// <summary>The variance that a state stands for.</summary>
    public abstract double VarianceOf(double state, ref Lanes coefficients);

    /// <summary>Rewrites the history so that it describes the same past under a new constant, such as APARCH's power.</summary>
    public abstract void Translate(Span<Lanes> rows, ReadOnlySpan<Lanes> before, ReadOnlySpan<Lanes> after);

    private sealed class Factory(ModelStructure model) : IRecursionVisitor<Stepper>
    {
        public Stepper Visit<TRecursion>()
            where TRecursion : struct, IRecursion => FirstOrderStepper<TRecursion>.Serves(model) ? new FirstOrderStepper<TRecursion>(model) : new Stepper<TRecursion>(model);
    }
}

/// <summary>One tick of many blocks: each span has one element per block.</summary>
internal readonly ref struct BlockTicks
{
    public required ReadOnlySpan<Lanes> Returns { get; init; }

    /// <summary>The masks of the lanes that advance by expectation; empty if there are none.</summary>
    public required ReadOnlySpan<Lanes> Missing { get; init; }

    public required Span<Lanes> NextMeans { get; init; }

    public required Span<Lanes> NextVariances { get; init; }

    /// <summary>Receives a bit for each refused lane.</summary>
    public required Span<byte> Refused { get; init; }
}
