using System.Buffers;
using VolKernels.Statistics;

namespace VolKernels.Measures;

/// <summary>
/// Turns one asset's stream of ticks into realized measures, a session at a time, in bounded memory. With the default
/// options no tick allocates. Use it from one thread at a time.
/// </summary>
public sealed class RealizedAccumulator
{
    private readonly TradingSession _session;
    private readonly RealizedOptions _options;
    private readonly PriceGrid _grid;
    private readonly double[] _scratch;

    // The first follows the main grid, and the others the signature plot's.
    private readonly GridVariance[] _running;
    private readonly double[] _totals;
    private TickClock _clock;
    private TickStore _store;
    private SessionDay _day;
    private long _lastInstant;
    private double _lastPrice = double.NaN;
    private double _previousClose = double.NaN;
    private long _accepted;
    private bool _trading;

    // Until then a tick crosses no grid point, and touches only this object and the store's block. With many
    // assets in one stream, each further object would be a cache miss.
    private long _quietUntil;

    /// <summary>Prepares for ticks of the given session.</summary>
    public RealizedAccumulator(TradingSession session, RealizedOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(session);
        _options = options ??= new();
        Guard.InRange(options.Subsamples, 1, 1000);
        Guard.InRange(options.MaxTicks, 2, 1 << 28);
        Guard.InRange(options.KernelBandwidth ?? 0, 0, int.MaxValue, nameof(options.KernelBandwidth));
        Guard.InRange(options.TwoScaleStep ?? 2, 2, int.MaxValue, nameof(options.TwoScaleStep));
        Guard.Probability(options.Confidence);
        _running = [.. options.SignatureIntervals.Prepend(options.Interval).Select(interval => interval.Ticks > 0 && interval.Ticks <= TimeSpan.TicksPerDay
            ? new GridVariance(interval.Ticks)
            : throw Guard.Error(nameof(options), $"An interval is {interval}; it must be positive and at most a day."))];
        _totals = new double[_running.Length];
        _session = session;
        _clock = new(session);
        _grid = new(session, options.Interval.Ticks, options.Subsamples);
        _store = new(options.MaxTicks, options.ReserveMemory);
        _scratch = options.ReserveMemory ? new double[ScratchLength(options.MaxTicks + 2)] : [];
    }

    /// <summary>The measures of the session that finished last.</summary>
    public RealizedDay LastDay { get; private set; }

    /// <summary>The sessions finished so far. A session without a tick is not among them.</summary>
    public int Days { get; private set; }

    /// <summary>The ticks that fell outside trading hours, and so were not used.</summary>
    public long TicksOutsideSession { get; private set; }

    /// <summary>The intraday realized variance of the session in progress, through the latest tick; NaN between sessions.</summary>
    public double CurrentVariance => _trading ? _running[0].Total(_lastPrice, _day.Open) : double.NaN;

    /// <summary>Adds a tick, and tells whether it came after the close of a session, which is then in <see cref="LastDay"/>.</summary>
    /// <param name="time">Not before the previous tick's. Of unspecified kind, it is read on the session's clocks; of any other, it is an instant.</param>
    /// <param name="price">A positive price.</param>
    /// <exception cref="TickException">The tick is refused, and the accumulator is as it was.</exception>
    [MethodImpl(Hot.Loop)]
    public bool Add(DateTime time, double price)
    {
        if (_clock.Advance(time, price) is { } problem)
        {
            throw new TickException(_accepted, problem);
        }

        _accepted++;
        long instant = _clock.Latest;
        bool finished = instant > _quietUntil && MoveTo(instant, price);
        if (_trading)
        {
            _store.Add(price);
            (_lastInstant, _lastPrice) = (instant, price);
        }
        else
        {
            TicksOutsideSession++;
        }

        return finished;
    }

    /// <summary>
    /// Ends the session in progress as if its last price held until the close, and tells whether there was one.
    /// Call it after the last tick. Later ticks must belong to later sessions.
    /// </summary>
    public bool Complete()
    {
        if (!_trading)
        {
            return false;
        }

        int needed = ScratchLength(_store.Count);
        double[]? rented = needed > _scratch.Length ? ArrayPool<double>.Shared.Rent(needed) : null;
        LastDay = Measure(rented ?? _scratch);
        if (rented is not null)
        {
            ArrayPool<double>.Shared.Return(rented);
        }

        for (int i = 0; i < _running.Length; i++)
        {
            _totals[i] += _running[i].Total(_lastPrice, _day.Open);
        }

        Days++;
        (_previousClose, _trading, _quietUntil, _clock.CompletedThrough) = (_lastPrice, false, 0, _day.Close);
        return true;
    }

    /// <summary>The signature plot of the finished sessions, at <see cref="RealizedOptions.SignatureIntervals"/>.</summary>
    public IReadOnlyList<SignaturePoint> Signature() =>
        [.. _running.Zip(_totals, (running, total) => new SignaturePoint { Interval = new(running.Interval), Variance = total / Days }).Skip(1)];

    private int ScratchLength(int ticks) => Math.Max(2 * ticks, _grid.Capacity);

    // Finishes and starts sessions as needed, and gives the last price to the grid points that have passed.
    [MethodImpl(Hot.Loop)]
    private bool MoveTo(long instant, double price)
    {
        bool finished = false;
        if (instant > _day.Close)
        {
            finished = Complete();
            _day = _session.Locate(instant);
        }

        if (instant < _day.Open)
        {
            return finished;
        }

        if (!_trading)
        {
            Start(price);
        }

        _grid.Advance(instant - _day.Open, _lastPrice);
        _quietUntil = Math.Min(_day.Close, _day.Open + _grid.Due);
        foreach (ref GridVariance running in _running.AsSpan())
        {
            running.Advance(instant, _lastPrice, _day.Open);
            _quietUntil = Math.Min(_quietUntil, running.Due);
        }

        return finished;
    }

    private void Start(double price)
    {
        _trading = true;
        _store.Clear();
        _grid.Start(_day.Close - _day.Open);

        // Where one session's close is the next one's open, a tick at that very moment belongs to both.
        if (_lastInstant == _day.Open)
        {
            _store.Add(_lastPrice);
        }
        else
        {
            _lastPrice = price;
        }

        foreach (ref GridVariance running in _running.AsSpan())
        {
            running.Start(_day.Open, _lastPrice);
        }
    }

    private RealizedDay Measure(Span<double> scratch)
    {
        double open = _grid.Close(_lastPrice);
        double overnight = Elementary.LogOnePlus((open - _previousClose) / _previousClose);
        double night = _options.IncludeOvernight && Days > 0 ? overnight * overnight : 0;

        Span<double> prices = scratch[.._store.Count];
        Span<double> ticks = scratch.Slice(prices.Length, prices.Length - 1);
        _store.CopyTo(prices, _lastPrice);
        Returns.LogRatios(prices[1..], prices, ticks);
        double noise = NoiseRobustVariance.NoiseRatio(ticks);
        int step = _options.TwoScaleStep ?? NoiseRobustVariance.TwoScaleStep(ticks.Length, noise);
        int bandwidth = _options.KernelBandwidth ?? NoiseRobustVariance.KernelBandwidth(ticks.Length, noise);
        double twoScale = NoiseRobustVariance.TwoScale(ticks, step);
        double kernel = NoiseRobustVariance.Kernel(ticks, bandwidth);
        double subsampled = NoiseRobustVariance.Subsampled(_grid.FineReturns(scratch), _options.Subsamples);

        ReadOnlySpan<double> returns = _grid.CoarseReturns(scratch);
        (double lower, double upper) = RealizedMeasures.VarianceInterval(returns, _options.Confidence);
        (double statistic, double pValue) = RealizedMeasures.JumpTest(returns);
        return new()
        {
            Date = _day.Date,
            Ticks = _store.Seen,
            ReturnCount = returns.Length,
            OpenToCloseReturn = Elementary.LogOnePlus((_lastPrice - open) / open),
            OvernightReturn = overnight,
            Variance = RealizedMeasures.Variance(returns) + night,
            VarianceLower = lower + night,
            VarianceUpper = upper + night,
            DownsideVariance = RealizedMeasures.DownsideVariance(returns) + (overnight < 0 ? night : 0),
            UpsideVariance = RealizedMeasures.UpsideVariance(returns) + (overnight > 0 ? night : 0),
            SubsampledVariance = subsampled + night,
            BipowerVariation = RealizedMeasures.BipowerVariation(returns),
            MedianVariation = RealizedMeasures.MedianVariation(returns),
            Quarticity = RealizedMeasures.Quarticity(returns),
            JumpStatistic = statistic,
            JumpPValue = pValue,
            TwoScaleVariance = twoScale + night,
            TwoScaleStep = step,
            KernelVariance = kernel + night,
            KernelBandwidth = bandwidth,
            TickStride = _store.Stride,
        };
    }
}
