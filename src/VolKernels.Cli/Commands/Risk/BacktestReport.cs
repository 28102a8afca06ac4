using VolKernels.Risk;

namespace VolKernels.Cli.Commands;

/// <summary>The page of a backtest: a verdict, the breaches over time, and the tests.</summary>
internal static class BacktestReport
{
    private const int MostCharted = 12;
    private const int WorstShown = 10;

    public static ReportPage Of(string fileName, SeriesBacktest[] runs)
    {
        SeriesBacktest first = runs[0];
        ReportPage page = runs.Length == 1
            ? OfOne(new($"Backtest of {first.Series.Name}", $"{fileName} · {ReportPage.Period(first.Result.Days, "forecast", first.Dates)} · {first.Result.Model}"), first)
            : OfSeveral(new($"Backtest of {runs.Length} series", $"{fileName} · {first.Result.Model}"), runs);
        return page.Note($"{first.Design}. Each forecast uses only the returns before its day. A breach is a loss above the value at risk. "
            + "A correct model fails any one test about one time in twenty.");
    }

    private static ReportPage OfOne(ReportPage page, SeriesBacktest run)
    {
        if (run.Failed)
        {
            return page.Verdict(Tone.Bad, "No forecast could be made.", run.Troubles());
        }

        BacktestStatistics statistics = run.Result.Statistics;
        TrafficLight latest = statistics.LatestTrafficLight;
        (Tone tone, string headline) = Judge(run);
        page.Verdict(tone, headline, Findings(run)).Figures(
            new KeyFigure("Breaches", ReportPage.Number(statistics.Breaches), $"{ReportPage.Number(statistics.ExpectedBreaches)} expected", ToneOf(statistics.TrafficLight)),
            new KeyFigure("Breach rate", FormattableString.Invariant($"{100.0 * statistics.Breaches / statistics.Observations:0.00}%"), $"target {SeriesBacktest.Percent(run.Options.Level)}"),
            new KeyFigure("Basel zone", latest.Zone.ToString(), $"{latest.Breaches} in the last {Spelling.Count(latest.Observations, "day")}", ToneOf(latest)),
            new KeyFigure("Tail loss to forecast", ReportPage.Number(Math.Round(statistics.ShortfallRatio ?? double.NaN, 2)), "on breach days; ideally 1"));
        page.Heading("Breaches over time").Chart(Breaches(run, "Returns and the value at risk")).Charts(Accumulated(run), Trailing(run));
        page.Heading("Tests").Table(BacktestOutput.TestTable(statistics));
        if (statistics.Breaches > 0)
        {
            page.Heading("The worst breaches").Table(Worst(run));
        }

        page.Heading("Volatility forecasts").Chart(Volatility(run)).Paragraph(BacktestOutput.Losses(run));
        return run.Comparison is { } comparison ? page.Table(BacktestOutput.ComparisonTable(run, comparison)) : page;
    }

    private static ReportPage OfSeveral(ReportPage page, SeriesBacktest[] runs)
    {
        SeriesBacktest[] worstFirst = [.. runs.OrderByDescending(run => Judge(run).Tone)], doubtful = Array.FindAll(worstFirst, run => Judge(run).Tone != Tone.Good);
        page.Verdict(
            Judge(worstFirst[0]).Tone,
            $"The value at risk held without reservation for {runs.Length - doubtful.Length} of {runs.Length} series.",
            doubtful.Take(MostCharted).Select(run => $"{run.Series.Name}: {Judge(run).Headline} {string.Join(" ", run.Troubles())}"));
        page.Table(new ResultTable(
            "Breaches, and the p-values of the tests",
            ["series", "days", "breaches", "expected", "latest zone", "Kupiec", "independence", "dynamic quantile", "shortfall"],
            runs.Select(Summary)));
        page.Heading(runs.Length > MostCharted ? $"Breaches over time: {MostCharted} series, those in doubt first" : "Breaches over time");
        foreach (SeriesBacktest run in worstFirst.Where(run => !run.Failed).Take(MostCharted))
        {
            page.Chart(Breaches(run, run.Series.Name));
            if (run.Comparison is { } comparison)
            {
                page.Table(BacktestOutput.ComparisonTable(run, comparison));
            }
        }

        return page;
    }

    private static object?[] Summary(SeriesBacktest run)
    {
        BacktestStatistics? statistics = run.Failed ? null : run.Result.Statistics;
        return
        [
            run.Series.Name, statistics?.Observations, statistics?.Breaches, statistics?.ExpectedBreaches, statistics?.LatestTrafficLight.Zone,
            statistics?.Kupiec.PValue, statistics?.Independence.PValue, statistics?.DynamicQuantile.PValue, statistics?.Shortfall!.PValue,
        ];
    }

    private static (Tone Tone, string Headline) Judge(SeriesBacktest run)
    {
        if (run.Failed)
        {
            return (Tone.Bad, "No forecast could be made.");
        }

        BacktestStatistics statistics = run.Result.Statistics;
        string subject = $"The {SeriesBacktest.Percent(1 - run.Options.Level)} value at risk";
        bool wrongRate = statistics.Kupiec.PValue < BacktestOutput.Significance;
        return wrongRate && statistics.Breaches > statistics.ExpectedBreaches ? (Tone.Bad, $"{subject} was breached too often: it understates the risk.")
            : statistics.LatestTrafficLight.Zone != TrafficLightZone.Green ? (ToneOf(statistics.LatestTrafficLight), $"{subject} has lately been breached too often.")
            : wrongRate ? (Tone.Caution, $"{subject} was breached too seldom: it overstates the risk.")
            : BacktestOutput.Tests(statistics).Any(row => row.Test.PValue < BacktestOutput.Significance) ? (Tone.Caution, $"{subject} was breached about as often as it should be, but fails another test.")
            : statistics.ExpectedBreaches < 2 ? (Tone.Caution, $"{subject} has too short a record to judge.")
            : run.Result.Failures.Count > 0 ? (Tone.Caution, $"{subject} held, but some refits failed.")
            : (Tone.Good, $"{subject} held.");
    }

    private static IEnumerable<string> Findings(SeriesBacktest run) =>
    [
        BacktestOutput.Tally(run.Result.Statistics),
        .. BacktestOutput.Tests(run.Result.Statistics).Where(row => row.Test.PValue < BacktestOutput.Significance).Select(row => $"{row.Name} fails: {row.Failure}."),
        .. run.Comparison is null ? Array.Empty<string>() : [BacktestOutput.Winner(run.Comparison.Qlike) switch
        {
            "model" => $"The variance forecasts are better than those of {run.Rival!.Name}.",
            "rival" => $"The variance forecasts are worse than those of {run.Rival!.Name}.",
            _ => $"The variance forecasts cannot be told apart from those of {run.Rival!.Name}.",
        }],
        .. run.Troubles(),
    ];

    private static Tone ToneOf(TrafficLight light) => light.Zone switch { TrafficLightZone.Green => Tone.Good, TrafficLightZone.Yellow => Tone.Caution, _ => Tone.Bad };

    private static XValues Days(SeriesBacktest run) => run.Dates ?? XValues.Counting(run.Result.Days, run.Options.Window + 1);

    private static string? DayLabel(SeriesBacktest run) => run.Dates is null ? "Observation" : null;

    private static Chart Breaches(SeriesBacktest run, string title)
    {
        (BacktestResult result, XValues x) = (run.Result, Days(run));
        return new Chart(title, DayLabel(run), InUnits(run, "Return")) { Caption = $"{BacktestOutput.Tally(result.Statistics)} They should be scattered, not bunched." }
            .Line("Return", x, result.Returns.ToArray(), Palette.Grey, 0.6)
            .Line("Expected shortfall", x, run.Daily(day => -result.ExpectedShortfall[day]), Palette.Orange, 0.7)
            .Line("Value at risk", x, run.Daily(day => -result.ValueAtRisk[day]), Palette.Blue, 1.2)
            .Markers("Breach", x, run.Daily(day => result.IsBreach(day) ? result.Returns[day] : double.NaN));
    }

    private static Chart Accumulated(SeriesBacktest run)
    {
        double expected = 0;
        return new Chart("Breaches so far", DayLabel(run), "Breaches") { FromZero = true, Caption = "A steep stretch is a period in which the model fell behind." }
            .Line("Expected", Days(run), run.Daily(day => expected += run.Result.Variances[day] > 0 ? run.Options.Level : 0), Palette.Grey, dashed: true)
            .Line("Observed", Days(run), Counts(run, int.MaxValue), Palette.Blue);
    }

    private static Chart Trailing(SeriesBacktest run)
    {
        const int Year = TrafficLight.BaselDays;
        int FirstIn(TrafficLightZone zone) => Enumerable.Range(0, Year + 1).First(count => TrafficLight.Of(count, Year, run.Options.Level).Zone >= zone);
        return new Chart($"Breaches in the last {Year} days", DayLabel(run), "Breaches") { FromZero = true, Caption = "The count behind the Basel traffic light, as it stood each day." }
            .Line(null, Days(run), Counts(run, Year), Palette.Blue)
            .Level($"Yellow from {FirstIn(TrafficLightZone.Yellow)}", FirstIn(TrafficLightZone.Yellow), Palette.Orange)
            .Level($"Red from {FirstIn(TrafficLightZone.Red)}", FirstIn(TrafficLightZone.Red), Palette.Red);
    }

    private static double[] Counts(SeriesBacktest run, int span)
    {
        double count = 0;
        return run.Daily(day => count += (run.Result.IsBreach(day) ? 1 : 0) - (day >= span && run.Result.IsBreach(day - span) ? 1 : 0));
    }

    private static Chart Volatility(SeriesBacktest run)
    {
        var chart = new Chart("One day ahead", DayLabel(run), InUnits(run, "Volatility")) { FromZero = true };
        chart = run.Realized is null ? chart : chart.Line("Realized", Days(run), Array.ConvertAll(run.Realized, Math.Sqrt), Palette.Grey, 0.7);
        chart = run.RivalVariances is null ? chart : chart.Line(run.Rival!.Name, Days(run), Array.ConvertAll(run.RivalVariances, Math.Sqrt), Palette.Orange, 1);
        return chart.Line(run.Result.Model.ToString(), Days(run), run.Daily(day => Math.Sqrt(run.Result.Variances[day])), Palette.Blue, 1.2);
    }

    private static string InUnits(SeriesBacktest run, string quantity) => new ReportUnits(run.Series, null).Axis(quantity);

    private static ResultTable Worst(SeriesBacktest run) => new(
        null,
        [run.Dates is null ? "observation" : "date", InUnits(run, "loss"), InUnits(run, "value at risk"), InUnits(run, "expected shortfall"), "loss over value at risk"],
        Enumerable.Range(0, run.Result.Days).Where(run.Result.IsBreach)
            .Select(day => (Day: day, Loss: -run.Result.Returns[day], Limit: run.Result.ValueAtRisk[day]))
            .OrderByDescending(row => row.Loss / row.Limit).Take(WorstShown)
            .Select(row => new object?[] { (object?)run.Dates?[row.Day] ?? run.Options.Window + row.Day + 1, row.Loss, row.Limit, run.Result.ExpectedShortfall[row.Day], row.Loss / row.Limit }));
}
