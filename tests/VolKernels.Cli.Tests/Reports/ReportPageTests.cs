using System.Text.RegularExpressions;
using System.Xml.Linq;
using OxyPlot;
using VolKernels.Cli.Output;
using VolKernels.Cli.Reports;

namespace VolKernels.Cli.Tests.Reports;

public partial class ReportPageTests
{
    [Theory]
    [InlineData(24, false)]
    [InlineData(5, true)]
    public void A_short_date_axis_shows_times_only_if_the_dates_have_them(int hours, bool showsTimes)
    {
        DateTime[] dates = [.. Enumerable.Range(0, 3).Select(i => new DateTime(2024, 3, 7).AddHours(i * hours))];
        string[] labels = [.. XElement.Parse(new Chart("t").Line(null, dates, [1, 3, 2]).ToSvg(900, "a")).Descendants("text").Select(text => text.Value).Where(text => text.Contains("Mar", StringComparison.Ordinal))];
        Assert.NotEmpty(labels);
        Assert.Distinct(labels);
        Assert.All(labels, label => Assert.Equal(showsTimes, label.Contains(':', StringComparison.Ordinal)));
    }

    [Fact]
    public void A_column_lines_up_on_its_decimal_point()
    {
        string html = Html(new ReportPage("t", "s").Table(new ResultTable(null, ["loss"], [[2.26], [0.92461]])));
        Assert.All([">Loss<", ">2.2600<", ">0.9246<"], cell => Assert.Contains(cell, html, StringComparison.Ordinal));
    }

    [Fact]
    public void A_page_holds_any_name_as_text_and_refers_to_nothing_outside()
    {
        const string Name = "<script>\"&_{x}\u0001\uFFFF";
        double[] values = [1, 3, 2];
        string html = Html(new ReportPage(Name, Name).Verdict(Tone.Bad, Name, Name).Figures(new KeyFigure(Name, Name, Name)).Heading(Name).Paragraph(Name).Note(Name)
            .Table(new ResultTable(Name, [Name], [[Name]]))
            .Chart(new Chart(Name, Name, Name) { Caption = Name }.Line(Name, values, values))
            .Charts(new HeatMap(Name, [Name, "b"], (i, j) => i == j ? 1 : -0.25), Chart.Correlogram(Name, values, 0.1), Chart.QuantileQuantile(Name, values, values)));
        Assert.DoesNotContain("<script", html, StringComparison.Ordinal);
        Assert.DoesNotMatch("href=|src=|https?:", html);

        XElement[] drawings = [.. Svg().Matches(html).Select(match => XElement.Parse(match.Value))];
        Assert.Equal(4, drawings.Length);
        Assert.Contains(drawings[1].Descendants("text"), text => text.Value == "-0.25");
        string[] ids = [.. drawings.SelectMany(svg => svg.Descendants().Attributes("id")).Select(id => id.Value)];
        Assert.Distinct(ids);
        Assert.All(drawings.SelectMany(svg => svg.Descendants().Attributes("clip-path")), clip => Assert.Contains(clip.Value[5..^1], ids));
    }

    [Theory]
    [InlineData]
    [InlineData(1.0)]
    [InlineData(0.0, 0.0, 0.0)]
    [InlineData(double.NaN, double.NaN)]
    [InlineData(1.0, double.PositiveInfinity, 1e300, -1e-300)]
    public void Degenerate_data_still_draws(params double[] values)
    {
        DateTime[] dates = [.. values.Select((_, i) => new DateTime(2020, 1, 1).AddDays(i))];
        string html = Html(new ReportPage("t", "s").Charts(
            new Chart("dates").Band("b", dates, values, values).Line("l", dates, values).Markers("m", dates, values).Bars("c", dates, values).Level("v", 1),
            new Chart("log") { LogX = true, FromZero = true }.Line("l", XValues.Counting(values.Length), values)));
        Assert.Equal(2, Svg().Count(html));
        Assert.DoesNotContain("NaN", html, StringComparison.Ordinal);
    }

    [Fact]
    public void A_long_series_is_thinned_without_losing_its_extremes()
    {
        double[] values = [.. Enumerable.Range(0, 200_000).Select(i => i == 12_345 ? 50 : i == 12_346 ? -70 : Math.Sin(i))];
        DataPoint[] points = [.. values.Select((value, i) => new DataPoint(i, value))];
        foreach (DataPoint[] kept in new DataPoint[][] { [.. Thinning.Line(points, 900)], [.. Thinning.Scatter(points, 300)] })
        {
            Assert.InRange(kept.Length, 300, 3000);
            Assert.Contains(points[12_345], kept);
            Assert.Contains(points[12_346], kept);
        }

        XValues x = XValues.Counting(values.Length);
        Assert.InRange(Html(new ReportPage("t", "s").Chart(new Chart("c").Line("l", x, values).Band("b", x, values, values))).Length, 10_000, 100_000);
    }

    private static string Html(ReportPage page) => ProbeCommand.Run(call => call.WriteReport(page), "--report", "-").AssertSucceeded().Output;

    [GeneratedRegex(@"<svg[\s\S]*?</svg>")]
    private static partial Regex Svg();
}
