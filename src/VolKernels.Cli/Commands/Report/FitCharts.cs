using VolKernels.Statistics;

namespace VolKernels.Cli.Commands;

/// <summary>The charts of the report.</summary>
internal sealed class FitCharts(FitStudy study, ReportUnits units)
{
    private const int RecentPeriods = 120;

    /// <summary>The level that volatility returns to, and what to call it; NaN if there is none worth showing.</summary>
    public (double Volatility, string Name) LongRun => study.Fit.Implied switch
    {
        { Persistence: <= 0.999, UnconditionalVariance: var variance } when IsWithinSample(variance) => (Math.Sqrt(variance), "Long-run volatility"),
        { Persistence: <= 0.999, SteadyStateVariance: var variance } when IsWithinSample(variance) => (Math.Sqrt(variance), "Typical volatility"),
        _ => (double.NaN, "Long-run volatility"),
    };

    public static Chart Returns(Series series, ReportUnits units, string title, string? caption = null) =>
        new Chart(title, units.TimeAxis, units.Axis("Return")) { Caption = caption }.Line("Return", units.X, series.Returns, Palette.Grey, 0.6);

    public Chart Breaches() => Returns(study.Series, units, "Returns and value at risk",
            $"Each limit uses the returns before it, and parameters from the whole sample. A sound model leaves about {ReportUnits.Percent(study.Level)} of returns below the lower limit, evenly spread.")
        .Line($"{study.Confidence} value at risk", units.X, study.Lower, Palette.Blue, 1)
        .Line("The same for a short position", units.X, study.Upper, Palette.Green, 0.8)
        .Markers($"Breach ({study.Breaches:N0})", units.X, [.. study.Series.Returns.Zip(study.Lower, (value, limit) => value < limit ? value : double.NaN)]);

    public Chart History()
    {
        Chart chart = Volatility("Conditional volatility", $"The standard deviation of each {units.Period}'s return, as the model saw it beforehand.").Line("Volatility", units.X, study.Volatilities, Palette.Blue, 1.1);
        return (study.Fit.LongRunVariances.IsEmpty ? chart : chart.Line("Slow component", units.X, Roots(study.Fit.LongRunVariances.ToArray()), Palette.Orange)).Level(LongRun.Name, LongRun.Volatility);
    }

    public Chart Fan()
    {
        Forecast forecast = study.Forecast;
        Range recent = ^Math.Min(Math.Max(RecentPeriods, 2 * forecast.Horizon), study.Volatilities.Length)..;

        // The fan opens from the last known point.
        double[] ahead = [units.X.Values[^1], .. units.X.Following(forecast.Horizon).Values];
        XValues x = units.X.AreDates ? Array.ConvertAll(ahead, value => OxyPlot.Axes.DateTimeAxis.ToDateTime(value, TimeSpan.FromSeconds(1))) : ahead;
        double[] Path(IEnumerable<double> variances) => [study.Volatilities[^1], .. Roots(variances)];
        double[] Quantile(double probability) => Path(forecast.VarianceQuantiles(probability));
        bool hasMean = forecast.Variance.All(double.IsFinite);
        string caption = $"The bands hold the future volatility with the stated probability, from {forecast.Paths:N0} simulated paths."
            + (hasMean ? "" : " This model's expected variance is infinite, so the line is the median.")
            + (study.Fit.Model.RegressorNames.Count > 0 ? " The regressors are held at their means." : "");
        return Volatility($"Forecast, {units.Periods(forecast.Horizon)} ahead", caption)
            .Band("90%", x, Quantile(0.05), Quantile(0.95), Palette.Orange)
            .Band("50%", x, Quantile(0.25), Quantile(0.75), Palette.Orange)
            .Line("Volatility", units.X[recent], study.Volatilities[recent], Palette.Blue)
            .Line(hasMean ? "Forecast" : "Median forecast", x, hasMean ? Path(forecast.Variance) : Quantile(0.5), Palette.Orange, 1.8)
            .Level(LongRun.Name, LongRun.Volatility);
    }

    /// <summary>Before and after, side by side and on one scale: the squares, then the levels.</summary>
    public IEnumerable<Chart> Correlograms()
    {
        static IEnumerable<Chart> Pair(Correlogram? before, Correlogram? after, string[] titles, string[] captions)
        {
            Correlogram[] both = before is null || after is null ? [] : [before, after];
            double[] all = [.. both.SelectMany(one => one.Autocorrelations)];

            // An invisible line gives both charts the same range.
            return both.Select((one, i) => Chart.Correlogram(titles[i], one.Autocorrelations, one.WhiteNoiseBand, captions[i])
                .Line(null, XValues.Counting(2), [all.Min(), all.Max()], OxyPlot.OxyColors.Transparent));
        }

        return Pair(study.Before.CorrelogramOfSquares, study.After.CorrelogramOfSquares, ["Before: squared returns", "After: squared standardized residuals"],
                ["Bars above the band mean that large moves follow large moves.", "A good model leaves nearly all bars inside the band."])
            .Concat(Pair(study.Before.Correlogram, study.After.Correlogram, ["Before: returns", "After: standardized residuals"],
                ["Bars outside the band mean that direction is partly predictable.", "One bar in twenty falls outside by chance."]));
    }

    public Chart Quantiles() => Chart.QuantileQuantile($"QQ plot against the {study.Fit.Model.Distribution} distribution", [.. study.After.Quantiles.Theoretical], study.After.Quantiles.Sample,
        "Standardized residuals. Points below the line on the left are losses larger than the model expects.");

    public Chart NewsImpact()
    {
        (double variance, double[] residuals, double[] next) = ImpliedOutput.NewsImpact(study.Fit);
        double size = 2 * Math.Sqrt(variance);
        string After(double residual) => units.Size(Math.Sqrt(study.Fit.Implied.NewsImpact(residual, variance)));
        string caption = $"From an average {units.Period}, " + (FitChecks.IsSymmetric(study.Fit)
            ? $"a move of {units.Size(size)} either way takes volatility to {After(size)}."
            : $"a fall of {units.Size(size)} takes volatility to {After(-size)}, and an equal rise to {After(size)}.");
        return new Chart("News impact curve", units.Axis("Surprise in the return"), units.Axis("Next volatility")) { Caption = caption }
            .Line("Volatility after the surprise", residuals, Roots(next), Palette.Blue, 1.8).Level("Before it", Math.Sqrt(variance));
    }

    private static double[] Roots(IEnumerable<double> variances) => [.. variances.Select(Math.Sqrt)];

    /// <summary>A level far above anything seen is an extrapolation, and would flatten the chart.</summary>
    private bool IsWithinSample(double variance) => Math.Sqrt(variance) <= 2 * study.Volatilities.Max();

    private Chart Volatility(string title, string caption) => new(title, units.TimeAxis, units.Axis($"Volatility per {units.Period}")) { FromZero = true, Caption = caption };
}
