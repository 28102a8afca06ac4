namespace VolKernels.Cli.Commands;

/// <summary>How a page speaks of a series' sizes and times. It claims percent only for returns that the tool made from prices.</summary>
internal sealed class ReportUnits
{
    private static readonly (double PerYear, string Word)[] Calendars = [(252, "day"), (365, "day"), (52, "week"), (12, "month"), (4, "quarter")];

    public ReportUnits(Series series, double? periodsPerYear)
    {
        IsPercent = series.Prices is not null;
        X = XValues.Of(series.Dates, series.Returns.Length);
        double observed = series.Dates is [var first, .., var last] ? (series.Dates.Length - 1) / ((last - first).TotalDays / 365.25) : double.NaN;
        (double perYear, string? word) = Array.Find(Calendars, calendar => Math.Abs(((periodsPerYear ?? observed) / calendar.PerYear) - 1) < 0.1);
        (PeriodsPerYear, Period) = (periodsPerYear ?? (word is null ? null : perYear), word ?? "period");
    }

    public bool IsPercent { get; }

    /// <summary>Null where it is neither given nor evident from the dates.</summary>
    public double? PeriodsPerYear { get; }

    /// <summary>"day", "week" and so on, or "period".</summary>
    public string Period { get; }

    public XValues X { get; }

    public string TimeAxis => X.AreDates ? "" : "Observation";

    public static string Percent(double share) => $"{100 * share:0.######}%";

    /// <summary>A return or a volatility, to three digits.</summary>
    public string Size(double value) => value.ToString(Math.Abs(value) switch { >= 100 => "#,0", >= 10 => "F1", >= 0.1 => "F2", _ => "g3" }, System.Globalization.CultureInfo.InvariantCulture) + (IsPercent ? "%" : "");

    public string Axis(string quantity) => IsPercent ? $"{quantity}, %" : quantity;

    public string Periods(long count) => Spelling.Count(count, Period);

    /// <summary>A volatility's annual size, or what it is measured in.</summary>
    public string Annual(double volatility) => PeriodsPerYear is double periods ? $"{Size(Statistics.Returns.AnnualizeVolatility(volatility, periods))} a year" : $"per {Period}";
}
