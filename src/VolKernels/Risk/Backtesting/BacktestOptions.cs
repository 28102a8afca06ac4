namespace VolKernels.Risk;

/// <summary>Where a backtest takes the tail of the standardized residuals from.</summary>
public enum BacktestMethod
{
    /// <summary>The fitted distribution.</summary>
    Parametric,

    /// <summary>The standardized residuals of the window of the latest fit.</summary>
    FilteredHistorical,
}

/// <summary>Options of a rolling backtest.</summary>
public sealed record BacktestOptions
{
    /// <summary>The returns in each fit, or in the first if the window is <see cref="Expanding"/>. The first forecast is for the return after them.</summary>
    public int Window { get; init; } = 1000;

    /// <summary>Whether every fit starts at the first return.</summary>
    public bool Expanding { get; init; }

    /// <summary>The days from one fit to the next. In between the parameters stay, and the variance is filtered.</summary>
    public int RefitEvery { get; init; } = 1;

    /// <summary>
    /// The most days from one full search for the highest maximum to the next; other refits climb from the last estimates.
    /// A search also runs whenever a second maximum is likely. With 1, every refit searches.
    /// </summary>
    public int SearchEvery { get; init; } = 5;

    /// <summary>The tail probability of the value at risk, at most one half: 0.01 for a 99% VaR.</summary>
    public double Level { get; init; } = 0.01;

    /// <summary>How a forecast of the variance becomes a value at risk and an expected shortfall.</summary>
    public BacktestMethod Method { get; init; }

    /// <summary>The options of each fit; null for the defaults. Their threads, progress and cancellation are not used.</summary>
    public FitOptions? Fit { get; init; }

    /// <summary>The most threads for a panel; null means every core. One series always runs on the calling thread.</summary>
    public int? MaxThreads { get; init; }

    /// <summary>Receives the finished fraction of the forecast days.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>Checked before every local search.</summary>
    public CancellationToken CancellationToken { get; init; }

    /// <summary>The returns that the fit for return <paramref name="time"/> may see.</summary>
    internal Range WindowBefore(int time) => (Expanding ? 0 : time - Window)..time;

    internal BacktestOptions Checked()
    {
        Guard.InRange(Window, 1, VolatilityModel.MaxLength);
        Guard.InRange(RefitEvery, 1, int.MaxValue);
        Guard.InRange(SearchEvery, 1, int.MaxValue);
        WorkQueue.Threads(MaxThreads);
        if (!(Level > 0 && Level <= 0.5))
        {
            throw Guard.Error("options", $"The level is {Level}; it is a tail probability, above 0 and at most 0.5. For a 99% value at risk, give 0.01.");
        }

        if (!Enum.IsDefined(Method))
        {
            throw Guard.Error("options", $"There is no method {Method}.");
        }

        return Method == BacktestMethod.FilteredHistorical && Window * Level < 1 - 1e-9
            ? throw Guard.Error("options", $"A window of {Window} returns has no {Level} quantile; the filtered historical method needs at least {Math.Ceiling(1 / Level)}.")
            : this;
    }

    internal void RequireForecastDay(int length, string argument)
    {
        if (length <= Window)
        {
            throw Guard.Error(argument, $"The series has {length} values, which leaves none to forecast after a window of {Window}.");
        }
    }
}
