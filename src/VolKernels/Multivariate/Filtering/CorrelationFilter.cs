using System.Numerics;
using VolKernels.Filtering;
using VolKernels.Statistics;
using static VolKernels.Numerics.Simd;

namespace VolKernels.Multivariate;

/// <summary>
/// Follows a correlation model one day at a time. Updating it, and reading covariances and portfolio risk from it, neither
/// allocate nor lock. It is not thread-safe: one thread updates and reads it, and hands <see cref="GetState"/> to others.
/// </summary>
public sealed partial class CorrelationFilter
{
    // Products of larger shocks could overflow.
    private const double MaxShock = 1e50;

    private readonly CorrelationState _start;
    private readonly MatrixRecursion _matrix;
    private readonly FilterBank? _margins;
    private readonly TailCache _tails;
    private readonly int _count;
    private readonly LaneBuffer _accepted;
    private readonly LaneBuffer _shocks;
    private readonly LaneBuffer _means;
    private readonly double[] _regressorRows;

    // A return is its mean plus its deviation times its shock, and the covariance is scale_i · scale_j · Q_ij.
    private readonly LaneBuffer _deviations;
    private readonly LaneBuffer _scales;

    internal CorrelationFilter(CorrelationState start)
    {
        int n = _count = start.Names.Count, blocks = Blocks(n);
        (_start, _accepted, _shocks, _means, _deviations, _scales) = (start, new(blocks), new(blocks), new(blocks), new(blocks), new(blocks));
        _matrix = new MatrixRecursion(start.Layout.Dynamics, start.Coefficients, start.Targets, start.Matrix, [.. Enumerable.Range(0, n)]);
        _margins = Model.Margins is null ? null : new FilterBank(start.Margins);
        _regressorRows = new double[n * (Model.Margins?.RegressorNames.Count ?? 0)];
        _tails = new TailCache([start.Layout.DensityAt(start.Coefficients)]);
        _deviations.Span.Fill(Lanes.One);
        start.MarginStates.Means.CopyTo(_means.Doubles);
        start.MarginStates.Scales.CopyTo(_deviations.Doubles);
        start.MarginStates.Scales.CopyTo(_scales.Doubles);
        Rescale();
    }

    /// <summary>The model that this follows.</summary>
    public CorrelationModel Model => _start.Model;

    /// <summary>The assets, in the order of every vector and matrix.</summary>
    public IReadOnlyList<string> Names => _start.Names;

    /// <summary>The conditional mean of each asset's next return. It is a view, which changes with the filter.</summary>
    public ReadOnlySpan<double> NextMeans => _means.Doubles[.._count];

    /// <summary>The shocks of the last update.</summary>
    internal ReadOnlySpan<double> Shocks => _shocks.Doubles[.._count];

    /// <summary>What turns a draw with the covariance Q into the next residuals.</summary>
    internal ReadOnlySpan<double> Scales => _scales.Doubles[.._count];

    /// <summary>
    /// Observes one return per asset. An asset is refused, and keeps its state, if its return is not finite or its next
    /// variance would overflow; so NaN serves for a closed market. On such a day the other margins advance and the
    /// correlations stay as they are. BEKK and EWMA have no margins, and leave the whole day out.
    /// </summary>
    /// <param name="returns">One per asset.</param>
    /// <param name="nextRegressors">If the margins have regressors, those of the day after this one.</param>
    /// <returns>The number of refused assets. <see cref="WasRefused"/> tells which.</returns>
    /// <exception cref="ArgumentException">A span has the wrong length. The filter is unchanged.</exception>
    [MethodImpl(Hot.Loop)]
    public int Update(ReadOnlySpan<double> returns, ReadOnlySpan<double> nextRegressors = default)
    {
        Guard.Length(returns, _count);
        Guard.Length(nextRegressors, _regressorRows.Length / _count);
        returns.CopyTo(_accepted.Doubles);
        Span<Lanes> accepted = _accepted.Span, shocks = _shocks.Span, means = _means.Span, deviations = _deviations.Span;
        int refused = 0;
        for (int k = 0; k < accepted.Length; k++)
        {
            // All bits set is a NaN, which the margins refuse.
            Lanes unusable = ~Vector512.LessThan(Vector512.Abs(shocks[k] = (accepted[k] - means[k]) / deviations[k]), All(MaxShock));
            accepted[k] |= unusable;
            refused += BitOperations.PopCount(unusable.ExtractMostSignificantBits());
        }

        for (int at = 0; at < _regressorRows.Length; at += nextRegressors.Length)
        {
            nextRegressors.CopyTo(_regressorRows.AsSpan(at));
        }

        refused = _margins?.Update(_accepted.Doubles[.._count], default, _regressorRows) ?? refused;
        if (refused == 0)
        {
            _matrix.Update(Shocks);
        }

        Rescale();
        return refused;
    }

    /// <summary>Whether the last <see cref="Update"/> refused this asset.</summary>
    public bool WasRefused(int asset) => _margins?.WasRefused(asset) ?? double.IsNaN(_accepted.Doubles[Checked(asset)]);

    /// <summary>The conditional covariance of two assets' next returns.</summary>
    public double NextCovariance(int first, int second) => Scales[Checked(first)] * Scales[Checked(second)] * _matrix[first, second];

    /// <summary>The conditional correlation of two assets' next returns.</summary>
    public double NextCorrelation(int first, int second) =>
        Checked(first) == Checked(second) ? 1 : _matrix[first, second] / Math.Sqrt(_matrix[first, first] * _matrix[second, second]);

    /// <summary>Writes the next covariance matrix, row by row.</summary>
    public void CopyCovarianceTo(Span<double> destination)
    {
        Guard.Length<double>(destination, _count * _count);
        _matrix.CopyTo(Scales, destination);
    }

    /// <summary>The variance of the next return of a portfolio with these weights or positions.</summary>
    [MethodImpl(Hot.Loop)]
    public double PortfolioVariance(ReadOnlySpan<double> weights)
    {
        JointForecast.CheckWeights(weights, _count);
        ReadOnlySpan<double> scales = Scales;
        Span<double> scaled = stackalloc double[weights.Length];
        for (int i = 0; i < scaled.Length; i++)
        {
            scaled[i] = weights[i] * scales[i];
        }

        return _matrix.QuadraticForm(scaled);
    }

    /// <summary>
    /// The loss that a portfolio's next return exceeds with probability <paramref name="level"/>, such as 0.01. The first call
    /// at a level finds its quantile; the last eight levels are kept.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public double ValueAtRisk(ReadOnlySpan<double> weights, double level) => -(Math.Sqrt(PortfolioVariance(weights)) * _tails.Quantiles(level)[0]) - Spans.Dot(weights, NextMeans);

    /// <summary>The mean loss beyond <see cref="ValueAtRisk"/>, at the same cost.</summary>
    [MethodImpl(Hot.Loop)]
    public double ExpectedShortfall(ReadOnlySpan<double> weights, double level) => -(Math.Sqrt(PortfolioVariance(weights)) * _tails.TailMeans(level)[0]) - Spans.Dot(weights, NextMeans);

    /// <summary>An immutable copy of the law of the next returns, for contributions, betas and hedges. It allocates.</summary>
    public JointForecast GetForecast()
    {
        double[] covariance = new double[_count * _count];
        CopyCovarianceTo(covariance);
        return new JointForecast(Names, NextMeans.ToArray(), covariance, _tails[0]);
    }

    /// <summary>An immutable copy of the present state, to forecast from, simulate from or save on any thread. It allocates.</summary>
    public CorrelationState GetState()
    {
        MarginStates margins = _margins is null ? _start.MarginStates : new([.. Enumerable.Range(0, _margins.Count).Select(_margins.GetState)], [], []);
        return new CorrelationState(_start.Layout, [.. Names], _start.Coefficients, _start.Targets, _matrix.ToArray(), margins) { Labels = _start.Labels };
    }

    /// <summary>An independent filter that goes on with the same bits.</summary>
    public CorrelationFilter Clone() => GetState().CreateFilter();

    private int Checked(int asset)
    {
        Guard.InRange(asset, 0, _count - 1);
        return asset;
    }

    [MethodImpl(Hot.Loop)]
    private void Rescale()
    {
        if (_margins is null)
        {
            return;
        }

        _margins.NextMeans.CopyTo(_means.Doubles);
        _margins.NextVariances.CopyTo(_deviations.Doubles);
        Span<Lanes> deviations = _deviations.Span, scales = _scales.Span;
        ReadOnlySpan<Lanes> diagonal = _matrix.Diagonal;
        for (int k = 0; k < scales.Length; k++)
        {
            scales[k] = (deviations[k] = Vector512.Sqrt(deviations[k])) / Vector512.Sqrt(diagonal[k]);
        }
    }
}
