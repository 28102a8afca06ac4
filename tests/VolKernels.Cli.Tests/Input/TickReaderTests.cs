using System.Text;
using VolKernels.Cli.Input;
using VolKernels.Cli.Output;

namespace VolKernels.Cli.Tests.Input;

public class TickReaderTests
{
    [Theory]
    [InlineData("2018-01-02T14:30:00.125Z", "2018-01-02T14:30:00.125Z")]
    [InlineData("2018-01-02 09:30:00.123456789-05:00", "2018-01-02T14:30:00.1234567Z")]
    [InlineData("2018-01-03T00:00+0930", "2018-01-02T14:30:00Z")]
    [InlineData("2018-01-02 14:30:00 UTC", "2018-01-02T14:30:00Z")]
    [InlineData("2018-01-02 09:30:00 EST", "2018-01-02T09:30:00")]
    [InlineData("20180102-09:30:00.5", "2018-01-02T09:30:00.5")]
    [InlineData("20180102 093000", "2018-01-02T09:30:00")]
    [InlineData("2018.01.02D09:30:00.000000100", "2018-01-02T09:30:00.0000001")]
    [InlineData("1/22/2018 12:05:01 AM", "2018-01-22T00:05:01")]
    [InlineData("2 Jan 2018 4:00 pm", "2018-01-02T16:00:00")]
    public void A_timestamp_is_an_instant_or_a_clock_reading(string text, string expected) =>
        Assert.Equal([$"{expected},1.5,", $"{expected},2,"], Dump($"DT,PRICE,SIZE\n{text},1.5,100\n{text},2,100\n").Lines[1..]);

    [Fact]
    public void Rows_in_the_same_minute_keep_their_own_seconds_and_offsets() => Assert.Equal(
        ["2018-01-02T09:30:01.5Z,1,", "2018-01-02T08:30:59.25Z,2,", "2018-01-02T21:30:07Z,3,", "2018-01-02T09:30:08Z,4,"],
        Dump("dt,price\n2018-01-02 09:30:01.5Z,1\n2018-01-02 09:30:59.25+01:00,2\n2018-01-02 09:30:07 PM UTC,3\n2018-01-02 09:30:08Z,4\n").Lines[1..]);

    [Theory]
    [InlineData("1514903400.125", "s")]
    [InlineData("1514903400125", "ms")]
    [InlineData("1514903400125000", "us")]
    [InlineData("1514903400125000000", "ns")]
    public void Epoch_counts_need_their_unit(string count, string unit)
    {
        string text = $"time,price\n{count},2\n";
        Assert.Equal("2018-01-02T14:30:00.125Z,2,", Dump(text, "--epoch", unit).Lines[1]);
        Dump(text).AssertRefused("--epoch");
        Dump(text, "--epoch", unit == "s" ? "ms" : "s").AssertRefused("line 2", "--epoch");
    }

    [Fact]
    public void Separate_dates_and_times_symbols_gaps_and_notes_are_read()
    {
        ToolRun run = Dump("Trades\nTicker;Time;Date;Last\nA;09:30:00,5;02.01.2018;1.234,5\nB;09:30:01;02.01.2018;\nB;09:30:02;02.01.2018;7\nEnd of file\n");
        Assert.Equal(["time,price,symbol", "2018-01-02T09:30:00.5,1234.5,A", "2018-01-02T09:30:02,7,B"], run.Lines);
        Assert.Contains("1 row with a missing price (line 4)", run.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("2018-01-02T09:30:01Z,2", "column 'dt': some timestamps have Z")]
    [InlineData("2018-01-02T25:30:01,2", "column 'dt': '2018-01-02T25:30:01' is not a date")]
    [InlineData("2018-01-02T09:30:01,two", "column 'price': 'two'")]
    public void A_bad_row_far_down_is_reported_by_its_line(string row, string message) =>
        Dump("dt,price\n" + string.Concat(Enumerable.Repeat("2018-01-02T09:30:00,1\n", 1000)) + row).AssertRefused("line 1002, " + message);

    [Fact]
    public void A_row_allocates_nothing()
    {
        string rows = string.Concat(Enumerable.Range(0, 30_000).Select(i => $"2018-01-02T09:30:00.{i:D6}Z,S{i % 3},{100 + (i % 7)}.25\n"));
        ProbeCommand.Run(Encoding.UTF8.GetBytes("dt,symbol,price\n" + rows), call =>
        {
            using TickReader ticks = call.OpenTicks();
            int read = 0;
            Check.NoAllocation(() =>
            {
                for (int i = 0; i < 14_000; i++)
                {
                    read += ticks.Read() ? 1 : 0;
                }
            });
            Assert.Equal(28_000, read);
        }, "-").AssertSucceeded();
    }

    private static ToolRun Dump(string text, params string[] options) => ProbeCommand.Run(Encoding.UTF8.GetBytes(text), call =>
    {
        using TickReader ticks = call.OpenTicks();
        List<object?[]> rows = [];
        while (ticks.Read())
        {
            rows.Add([ticks.Time, ticks.Price, ticks.Symbol]);
        }

        call.Write(new ResultTable(null, ["time", "price", "symbol"], rows));
    }, ["-", "--format", "csv", .. options]);
}
