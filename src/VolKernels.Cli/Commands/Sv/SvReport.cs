using VolKernels.Stochastic;

namespace VolKernels.Cli.Commands;

/// <summary>The page of <c>sv --report</c>.</summary>
internal static class SvReport
{
    private const int RecentPeriods = 120;

    public static ReportPage Page(SvAnalysis analysis)
    {
        (Series series, SvRequest request) = (analysis.Series, analysis.Request);
        var page = new ReportPage($"Stochastic volatility of {series.Name}", $"{request.Call.FileName} · {ReportPage.Period(series.Returns.Length, "return", series.Dates)} · {request.Model}");
        SvPath? path = analysis.Smoothed ?? analysis.Filtered;
        if (analysis.FailureReason is not null)
        {
            page.Verdict(Tone.Bad, "These figures cannot be relied on.", [analysis.FailureReason, .. analysis.Warnings]);
        }
        else
        {
            Summarize(page, analysis, path!);
        }

        if (path is not null)
        {
            DrawPath(page, analysis, path);
        }

        page.Heading("Parameters").Table(analysis.ParameterTable()).Note(Explain(analysis));
        if (analysis.Posterior is { Chains: > 0 } posterior && posterior.RHats.Where(p => !double.IsNaN(p.Value)).Select(p => Trace(posterior, p.Key)).ToArray() is [_, ..] traces)
        {
            page.Heading("Chains").Paragraph("Chains that agree cover the same range, with no drift.").Charts(traces);
        }

        return page;
    }

    private static string Coverage(SvRequest request) => $"{100 * request.Confidence:0.##}%";

    private static void Summarize(ReportPage page, SvAnalysis analysis, SvPath path)
    {
        SvRequest request = analysis.Request;
        var units = new ReportUnits(analysis.Series, null);
        double now = path.Volatility[^1], rank = (double)path.Volatility.Count(volatility => volatility < now) / path.Volatility.Count;
        string range = $"{units.Size(path.Quantile(request.Band[0])[^1])} to {units.Size(path.Quantile(request.Band[2])[^1])}";
        List<string> findings = [$"It is {units.Size(now)} per {units.Period}, higher than in {100 * rank:F0}% of the sample, and lies in {range} with {Coverage(request)} probability."];
        List<KeyFigure> figures = [new("Latest volatility", units.Size(now), range)];
        if (analysis.Forecast is { } forecast)
        {
            double level = forecast.Levels[0];
            findings.Add($"The forecast for {units.Periods(request.Horizon)} ahead is {units.Size(forecast.Path.Volatility[^1])}.");
            figures.Add(new($"{ReportUnits.Percent(1 - level)} value at risk", units.Size(forecast.ValueAtRisk(level)[0]), $"loss, next {units.Period}"));
            figures.Add(new("Expected shortfall", units.Size(forecast.ExpectedShortfall(level)[0]), "mean loss beyond it"));
        }

        figures.Add(new("Log-likelihood", ReportPage.Number(analysis.LogLikelihood), request.Method switch
        {
            "grid" => $"exact; AIC {ReportPage.Number(analysis.Fit!.Aic)}",
            "mcmc" => "at the posterior mean",
            "qml" or "whittle" => "of the log squares",
            _ => $"Monte Carlo error {analysis.Particles!.LogLikelihoodError:F2}",
        }));
        string mood = rank < 0.25 ? "low" : rank > 0.75 ? "high" : "in its usual range";
        page.Verdict(analysis.Warnings.Count > 0 ? Tone.Caution : Tone.Neutral, $"At the end of the sample, volatility is {mood}.", [.. findings, .. analysis.Warnings]).Figures(figures);
    }

    private static void DrawPath(ReportPage page, SvAnalysis analysis, SvPath path)
    {
        (double[] returns, double[] band, string name) = (analysis.Series.Returns, analysis.Request.Band, Coverage(analysis.Request) + " band");
        var units = new ReportUnits(analysis.Series, null);
        XValues x = units.X;
        string axis = units.TimeAxis, given = analysis.Smoothed is null ? "the returns up to that period" : "all the returns";
        page.Heading("Volatility")
            .Chart(new Chart("Volatility with its band", axis, units.Axis("Volatility")) { FromZero = true, Caption = $"Volatility is never observed. The band is where it lay in each period, given {given}." }
                .Band(name, x, path.Quantile(band[0]), path.Quantile(band[2])).Line("Mean", x, path.Volatility, Palette.Blue, 1.1))
            .Chart(new Chart("Returns", axis, units.Axis("Return")) { Caption = "Most returns should lie between the lines." }
                .Line("Return", x, returns, Palette.Grey, 0.6)
                .Line("± 2 × volatility", x, [.. path.Volatility.Select(v => 2 * v)], Palette.Blue, 1)
                .Line(null, x, [.. path.Volatility.Select(v => -2 * v)], Palette.Blue, 1));
        if (analysis.Forecast is { Path: var future } && analysis.Request.Horizon > 1)
        {
            Range recent = ^Math.Min(RecentPeriods, returns.Length)..;
            XValues ahead = x.Following(analysis.Request.Horizon);
            page.Chart(new Chart("Forecast", axis, units.Axis("Volatility")) { FromZero = true }
                .Band(name, x[recent], [.. path.Quantile(band[0]).Take(recent)], [.. path.Quantile(band[2]).Take(recent)])
                .Band(null, ahead, future.Quantile(band[0]), future.Quantile(band[2]), Palette.Orange)
                .Line("Estimate", x[recent], [.. path.Volatility.Take(recent)], Palette.Blue)
                .Line("Forecast", ahead, future.Volatility, Palette.Orange));
        }

        if (analysis.Particles is { } particles)
        {
            HashSet<int> collapses = [.. particles.Collapses];
            var chart = new Chart("Effective sample size", axis, "Particles") { FromZero = true, Caption = "It drops when a return surprises the filter, and recovers at each resampling." }
                .Line(null, x, particles.EffectiveSampleSize, Palette.Grey, 0.6);
            page.Chart(collapses.Count == 0 ? chart : chart.Markers("Collapse", x, [.. particles.EffectiveSampleSize.Select((size, t) => collapses.Contains(t) ? size : double.NaN)]));
        }
    }

    private static Chart Trace(SvPosterior posterior, string parameter)
    {
        const int Shown = 400;
        var chart = new Chart(parameter, "Draw", "");
        OxyPlot.OxyColor[] colors = [Palette.Blue, Palette.Orange, Palette.Green, Palette.Purple];
        for (int chain = 0; chain < Math.Min(posterior.Chains, colors.Length); chain++)
        {
            double[] draws = posterior.Draws(parameter, chain).ToArray();
            int[] kept = [.. Enumerable.Range(0, draws.Length).Where(draw => draw % Math.Max(1, draws.Length / Shown) == 0)];
            chart.Line(null, XValues.Counting(draws.Length).At(kept), [.. kept.Select(draw => draws[draw])], colors[chain], 0.6);
        }

        return chart;
    }

    private static string Explain(SvAnalysis analysis) => string.Join(" ", analysis.Request.Model.ParameterNames.Select(name => name switch
    {
        "mu" => "mu is the long-run mean of the log variance.",
        "phi" => "phi is the share of a shock to it that is left a period later.",
        "phi1" => "The phis weigh its earlier values.",
        "d" => "d is its memory: shocks fade more slowly as d nears 0.5.",
        "sigma" => "sigma is the size of its shocks.",
        "nu" => "A smaller nu means heavier tails.",
        "v0" => "The variance starts at v0 and reverts to theta at the rate kappa, all per year.",
        "rho" => "A negative rho means that falls raise volatility.",
        _ => null,
    }).OfType<string>());
}
