using System.Runtime.InteropServices;
using VolKernels.Filtering;
using VolKernels.Kernels;
using static VolKernels.Numerics.Simd;

namespace VolKernels;

/// <summary>
/// Filters for many assets that share a model, each with its own parameters, updated together in SIMD lanes. An asset has
/// the bits of an <see cref="OnlineFilter"/> of its own, whatever its neighbours do. No update allocates or locks.
/// It is not thread-safe.
/// </summary>
public sealed partial class FilterBank
{
    private readonly FilterBlocks _blocks;
    private readonly TailCache _tails;
    private readonly GivenParameters _given;
    private readonly double[] _parameters;
    private readonly IReadOnlyDictionary<string, string>[] _labels;
    private readonly LaneBuffer _returns;
    private readonly LaneBuffer _missing;
    private readonly LaneBuffer _means;
    private readonly LaneBuffer _variances;
    private readonly byte[] _refused;

    /// <summary>Starts each asset from its state, such as <see cref="FitResult.State"/>. Labels are kept; standardized residuals are not.</summary>
    /// <param name="states">One or more states of the same model.</param>
    /// <param name="nextRegressors">One row per asset, if the model has regressors and the states do not hold the next ones.</param>
    public FilterBank(IReadOnlyList<ModelState> states, ReadOnlySpan<double> nextRegressors = default)
    {
        ArgumentNullException.ThrowIfNull(states);
        Guard.InRange(states.Count, 1, 1_000_000, "The number of assets");
        (Count, Model) = (states.Count, states[0]?.Model ?? throw Guard.Error(nameof(states), $"states[0] is null."));
        for (int asset = 1; asset < Count; asset++)
        {
            RequireModel(states[asset], $"states[{asset}]");
        }

        int blocks = Blocks(Count), columns = Model.RegressorNames.Count;
        nextRegressors = nextRegressors.IsEmpty ? states.SelectMany(state => state.NextRegressorRow).ToArray() : nextRegressors;
        RegressorMatrix.Check(Model.Structure, nextRegressors, Count, nameof(nextRegressors));
        (_blocks, _tails, _given) = (new FilterBlocks(Model, blocks, pinned: true), new TailCache([.. states.Select(state => state.Density)]), new GivenParameters(Model.Structure));
        (_returns, _missing, _means, _variances) = (new LaneBuffer(blocks), new LaneBuffer(blocks), new LaneBuffer(blocks), new LaneBuffer(blocks));
        (_parameters, _labels, _refused) = (new double[Count * Model.ParameterCount], new IReadOnlyDictionary<string, string>[Count], new byte[blocks]);

        // The lanes after the last asset are refused at every tick.
        _returns.Doubles.Fill(double.NaN);
        for (int asset = 0; asset < Count; asset++)
        {
            Load(asset, states[asset], nextRegressors.Slice(asset * columns, columns));
        }
    }

    /// <summary>The model that every asset follows.</summary>
    public VolatilityModel Model { get; }

    /// <summary>The number of assets.</summary>
    public int Count { get; }

    /// <summary>The conditional mean of each asset's next return. It is a view, which changes with the bank.</summary>
    public ReadOnlySpan<double> NextMeans => _means.Doubles[..Count];

    /// <summary>The conditional variance of each asset's next return. It is a view, which changes with the bank.</summary>
    public ReadOnlySpan<double> NextVariances => _variances.Doubles[..Count];

    /// <summary>
    /// Observes one return per asset. An asset is refused, and keeps its state, if its return is not finite, one of its
    /// regressors is unusable, or its next variance would overflow. So NaN also serves for an asset whose market is closed.
    /// </summary>
    /// <param name="returns">One per asset.</param>
    /// <param name="missing">Empty, or true for each asset that advances by expectation, whatever its return is.</param>
    /// <param name="nextRegressors">If the model has regressors, those of the return after this one: a row per asset.</param>
    /// <returns>The number of refused assets. <see cref="WasRefused"/> tells which.</returns>
    /// <exception cref="ArgumentException">A span has the wrong length. The bank is unchanged.</exception>
    [MethodImpl(Hot.Loop)]
    public int Update(ReadOnlySpan<double> returns, ReadOnlySpan<bool> missing = default, ReadOnlySpan<double> nextRegressors = default)
    {
        Guard.Length(returns, Count);
        Guard.Length(missing, missing.IsEmpty ? 0 : Count);
        Guard.Length(nextRegressors, (long)Count * Model.Structure.MustNotBeNegative.Length);
        returns.CopyTo(_returns.Doubles);
        Span<long> masks = MemoryMarshal.Cast<double, long>(_missing.Doubles)[..missing.Length];
        for (int asset = 0; asset < masks.Length; asset++)
        {
            masks[asset] = missing[asset] ? -1 : 0;
        }

        if (!nextRegressors.IsEmpty)
        {
            WriteRegressors(nextRegressors);
        }

        var ticks = new BlockTicks { Returns = _returns.Span, Missing = missing.IsEmpty ? [] : _missing.Span, NextMeans = _means.Span, NextVariances = _variances.Span, Refused = _refused };
        return _blocks.Stepper.UpdateBlocks(ref _blocks.Memory.First, ticks) - (_returns.Doubles.Length - Count);
    }

    /// <summary>Whether the last <see cref="Update"/> refused this asset.</summary>
    public bool WasRefused(int asset) => ((_refused[Checked(asset) / Width] >> (asset % Width)) & 1) != 0;

    /// <summary>Writes each asset's <see cref="OnlineFilter.ValueAtRisk"/>. The first call at a level finds every asset's quantile.</summary>
    public void ValueAtRisk(double level, Span<double> destination) => WriteLosses(_tails.Quantiles(level), destination);

    /// <summary>Writes each asset's <see cref="OnlineFilter.ExpectedShortfall"/>.</summary>
    public void ExpectedShortfall(double level, Span<double> destination) => WriteLosses(_tails.TailMeans(level), destination);

    /// <summary>One asset's parameters, in the order of <see cref="VolatilityModel.ParameterNames"/>.</summary>
    public ReadOnlySpan<double> GetParameters(int asset) => ParametersOf(asset);

    /// <summary>As <see cref="OnlineFilter.SetParameters"/>, for one asset.</summary>
    /// <exception cref="ArgumentException">The parameters are outside the model's domain. The bank is unchanged.</exception>
    public void SetParameters(int asset, ReadOnlySpan<double> parameters)
    {
        _given.Check(parameters);
        _blocks.SetParameters(Checked(asset) / Width, FilterBlocks.MaskOf(asset % Width), parameters);
        Publish(asset, parameters);
    }

    /// <summary>An immutable copy of one asset's state. It allocates.</summary>
    public ModelState GetState(int asset)
    {
        (RecursionState history, double[] nextRegressors) = _blocks.Read(Checked(asset) / Width, asset % Width);
        return new ModelState(Model, ParametersOf(asset), history, nextRegressors, new StateNotes([], _labels[asset]));
    }

    /// <summary>Replaces one asset's parameters, history and labels.</summary>
    /// <param name="asset">The asset's position.</param>
    /// <param name="state">A state of the bank's model.</param>
    /// <param name="nextRegressors">The regressors of its next return, if the model has any and the state does not hold them.</param>
    public void SetState(int asset, ModelState state, ReadOnlySpan<double> nextRegressors = default)
    {
        RequireModel(state, nameof(state));
        nextRegressors = nextRegressors.IsEmpty ? state.NextRegressors : nextRegressors;
        RegressorMatrix.Check(Model.Structure, nextRegressors, 1, nameof(nextRegressors));
        Load(Checked(asset), state.Checked(nextRegressors), nextRegressors);
    }

    /// <summary>An independent bank that goes on with the same bits.</summary>
    public FilterBank Clone() => new(GetStates());

    private ModelState[] GetStates() => [.. Enumerable.Range(0, Count).Select(GetState)];

    private int Checked(int asset)
    {
        Guard.InRange(asset, 0, Count - 1);
        return asset;
    }

    private Span<double> ParametersOf(int asset) => _parameters.AsSpan(Checked(asset) * Model.ParameterCount, Model.ParameterCount);

    private void RequireModel(ModelState? state, string name)
    {
        if (state is null || (state.Model != Model && state.Model.ToString() != Model.ToString()))
        {
            throw Guard.Error(nameof(state), $"{name} is {state?.Model.ToString() ?? "null"}, but the bank's model is {Model}. Use one bank per model.");
        }
    }

    private void Load(int asset, ModelState state, ReadOnlySpan<double> nextRegressors)
    {
        if (!_blocks.Load(asset / Width, FilterBlocks.MaskOf(asset % Width), state.Parameters.AsSpan(), state.History, nextRegressors))
        {
            throw Guard.Error(nameof(state), $"The next variance of asset {asset} would not be positive and finite.");
        }

        _labels[asset] = state.Labels;
        Publish(asset, state.Parameters.AsSpan());
    }

    private void Publish(int asset, ReadOnlySpan<double> parameters)
    {
        _tails.Set(asset, Model.DensityAt(parameters));
        parameters.CopyTo(ParametersOf(asset));
        _means.Span[asset / Width] = _blocks.Pending(Channel.Mean, asset / Width);
        _variances.Span[asset / Width] = _blocks.Pending(_blocks.Stepper.VarianceChannel, asset / Width);
    }

    [MethodImpl(Hot.Loop)]
    private void WriteRegressors(ReadOnlySpan<double> rows)
    {
        ModelStructure model = Model.Structure;
        Span<Lanes> memory = _blocks.Memory.Span;
        for (int column = 0, columns = rows.Length / Count, length = _blocks.Stepper.BlockLength; column < columns; column++)
        {
            int trial = _blocks.Stepper.IndexOf(Channel.FirstRegressor + column, lag: -1);
            for (int asset = 0; asset < Count; asset++)
            {
                // NaN spoils the asset's trial prediction, which refuses it.
                double value = rows[(asset * columns) + column];
                Element(ref memory[(asset / Width * length) + trial], asset) = RegressorMatrix.IsUsable(model, column, value) ? value : double.NaN;
            }
        }
    }

    [MethodImpl(Hot.Loop)]
    private void WriteLosses(ReadOnlySpan<double> standardized, Span<double> destination)
    {
        Guard.Length<double>(destination, Count);
        ReadOnlySpan<Lanes> means = _means.Span, variances = _variances.Span, tails = MemoryMarshal.Cast<double, Lanes>(standardized);
        Span<Lanes> losses = MemoryMarshal.Cast<double, Lanes>(destination);
        for (int block = 0; block < losses.Length; block++)
        {
            losses[block] = -Fma(Vector512.Sqrt(variances[block]), tails[block], means[block]);
        }

        for (int asset = losses.Length * Width; asset < Count; asset++)
        {
            destination[asset] = -Math.FusedMultiplyAdd(Math.Sqrt(NextVariances[asset]), standardized[asset], NextMeans[asset]);
        }
    }
}
