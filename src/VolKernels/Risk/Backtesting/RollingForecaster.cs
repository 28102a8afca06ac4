using System.Runtime.InteropServices;

namespace VolKernels.Risk;

/// <summary>Walks through a series a day at a time: refits when due, filters otherwise, and records each forecast. One per thread.</summary>
internal sealed class RollingForecaster
{
    private const int DaysPerReport = 64;
    private const string Runaway = "The fitted variance recursion runs away: its next forecast is not finite, or out of all proportion to the window's variance.";
    private const string Breakdown = "The variance recursion ran away under the last parameters, so the model was refitted ahead of time.";

    private readonly VolatilityModel _model;
    private readonly BacktestOptions _options;
    private readonly RollingFit _fit;
    private readonly WindowFilter _filter;
    private readonly ResidualTail _tail;

    public RollingForecaster(VolatilityModel model, int seriesLength, BacktestOptions options)
    {
        // A window longer than every series is never used, and must not size the workspace.
        int maxLength = Math.Max(1, options.Expanding ? seriesLength : Math.Min(options.Window, seriesLength));
        Fitter fitter = model.CreateFitter(maxLength, options.Fit);
        if (options.Window < fitter.MinLength)
        {
            throw Guard.Error(nameof(options), $"The window has {options.Window} returns, and this model needs at least {fitter.MinLength}.");
        }

        (_model, _options, _fit) = (model, options, new RollingFit(fitter, options));
        _filter = new WindowFilter(model.Structure, maxLength, fitter.Options.StartUp);
        _tail = new ResidualTail(options.Level, options.Method == BacktestMethod.Parametric ? 0 : maxLength);
    }

    [MethodImpl(Hot.Loop)]
    public BacktestResult Run(ReadOnlySpan<double> returns, ReadOnlySpan<double> regressors, DayCounter counter)
    {
        var record = new BacktestRecord(returns[_options.Window..], _model.ParameterCount, _options.RefitEvery);
        int columns = _model.RegressorNames.Count, days = record.Returns.Length;
        BacktestDayStatus status = BacktestDayStatus.Missing;
        for (int day = 0, time = _options.Window; day < days; day++, time++)
        {
            // The forecast is handed nothing later than this.
            ReadOnlySpan<double> past = returns[..time], known = regressors[..((time + 1) * columns)];
            bool due = day % _options.RefitEvery == 0 || status == BacktestDayStatus.Missing;
            if (!due && _filter.Advance(past[^1], known[(time * columns)..]))
            {
                status = status == BacktestDayStatus.Refitted ? BacktestDayStatus.Filtered : status;
            }
            else
            {
                if (!due)
                {
                    record.Warnings.Add(new(day, Breakdown));
                }

                int first = _options.WindowBefore(time).Start.Value;
                status = Refit(record, day, past[first..], known[(first * columns)..(time * columns)], known[(time * columns)..]);
            }

            Write(record, day, status);
            if ((day + 1) % DaysPerReport == 0)
            {
                _options.CancellationToken.ThrowIfCancellationRequested();
                counter.Add(DaysPerReport);
            }
        }

        counter.Add(days % DaysPerReport);
        return new BacktestResult(_model, _options, record, record.FitDays.Count > 0 ? null : $"No window could be fitted. {record.Failures[^1].Message}");
    }

    [MethodImpl(Hot.Loop)]
    private BacktestDayStatus Refit(BacktestRecord record, int day, ReadOnlySpan<double> window, ReadOnlySpan<double> regressors, ReadOnlySpan<double> nextRegressors)
    {
        ReadOnlySpan<double> lastGood = record.FitDays.Count == 0 ? [] : CollectionsMarshal.AsSpan(record.Fits)[^(_model.ParameterCount + 1)..^1];
        FitSummary summary = _fit.Run(day, window, regressors, lastGood);
        record.Refits++;
        record.Searches += _fit.Searched ? 1 : 0;
        if (summary.Status != FitStatus.Failed && _filter.Start(_fit.Estimates, window, regressors, nextRegressors))
        {
            record.AddFit(day, _fit.Estimates, summary);
            if (_options.Method == BacktestMethod.Parametric)
            {
                _tail.Set(_model.Distribution.With(_fit.Estimates[_model.Structure.ShapeOffset..]));
            }
            else
            {
                _tail.Set(_filter.StandardizedResiduals(), window.Length);
            }

            return BacktestDayStatus.Refitted;
        }

        record.Failures.Add(new(day, summary.FailureReason ?? Runaway));
        return !lastGood.IsEmpty && _filter.Start(lastGood, window, regressors, nextRegressors) ? BacktestDayStatus.Stale : BacktestDayStatus.Missing;
    }

    [MethodImpl(Hot.Inline)]
    private void Write(BacktestRecord record, int day, BacktestDayStatus status)
    {
        (double mean, double variance) = status == BacktestDayStatus.Missing ? (double.NaN, double.NaN) : (_filter.NextMean, _filter.NextVariance);
        double volatility = Math.Sqrt(variance);
        (record.Statuses[day], record.Means[day], record.Variances[day]) = (status, mean, variance);
        record.ValueAtRisk[day] = -(mean + (volatility * _tail.Quantile));
        record.ExpectedShortfall[day] = -(mean + (volatility * _tail.Mean));
    }
}
