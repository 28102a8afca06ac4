namespace VolKernels.Risk;

/// <summary>What a backtest writes down as it goes. All room is taken at the start, unless a fit fails.</summary>
internal sealed class BacktestRecord(ReadOnlySpan<double> returns, int parameterCount, int refitEvery)
{
    public double[] Returns { get; } = returns.ToArray();

    public double[] Means { get; } = new double[returns.Length];

    public double[] Variances { get; } = new double[returns.Length];

    public double[] ValueAtRisk { get; } = new double[returns.Length];

    public double[] ExpectedShortfall { get; } = new double[returns.Length];

    public BacktestDayStatus[] Statuses { get; } = new BacktestDayStatus[returns.Length];

    /// <summary>The day on which each good fit took over, in rising order.</summary>
    public List<int> FitDays { get; } = new((returns.Length / refitEvery) + 1);

    /// <summary>One row for each of <see cref="FitDays"/>: the parameters, then the log-likelihood.</summary>
    public List<double> Fits { get; } = new((int)Math.Min(((returns.Length / refitEvery) + 1L) * (parameterCount + 1), Array.MaxLength));

    public List<BacktestNotice> Failures { get; } = [];

    public List<BacktestNotice> Warnings { get; } = [];

    public int Refits { get; set; }

    public int BoundaryRefits { get; set; }

    public int Searches { get; set; }

    public void AddFit(int day, ReadOnlySpan<double> parameters, in FitSummary summary)
    {
        FitDays.Add(day);
        Fits.AddRange(parameters);
        Fits.Add(summary.LogLikelihood);
        BoundaryRefits += summary.Status == FitStatus.Boundary ? 1 : 0;
        if (summary.Warning is { } warning)
        {
            Warnings.Add(new(day, warning));
        }
    }
}
