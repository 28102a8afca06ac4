using System.Globalization;

namespace VolKernels.Bench.Baselines;

/// <summary>Reads a clean comma-separated file of a known layout with the runtime's own parsers, and checks nothing.</summary>
internal static class PlainCsv
{
    /// <summary>The columns after the first, which holds ISO dates.</summary>
    public static List<double>[] Columns(string path)
    {
        List<double>[] columns = [.. File.ReadLines(path).First().Split(',').Skip(1).Select(_ => new List<double>())];
        List<DateTime> dates = [];
        foreach (string line in File.ReadLines(path).Skip(1))
        {
            int column = -1;
            foreach (Range cell in line.AsSpan().Split(','))
            {
                if (column++ < 0)
                {
                    dates.Add(DateTime.ParseExact(line.AsSpan(cell), "yyyy-MM-dd", CultureInfo.InvariantCulture));
                }
                else
                {
                    columns[column - 1].Add(double.Parse(line.AsSpan(cell), CultureInfo.InvariantCulture));
                }
            }
        }

        return columns;
    }

    /// <summary>Sums over rows of a round-trip timestamp, a symbol, a price and a size.</summary>
    public static (long Times, double Prices) TickSums(string path)
    {
        (long times, double prices) = (0, 0);
        Span<Range> cells = stackalloc Range[4];
        foreach (string line in File.ReadLines(path).Skip(1))
        {
            line.AsSpan().Split(cells, ',');
            times += DateTime.ParseExact(line.AsSpan(cells[0]), "O", CultureInfo.InvariantCulture, DateTimeStyles.RoundtripKind).Ticks;
            prices += double.Parse(line.AsSpan(cells[2]), CultureInfo.InvariantCulture);
        }

        return (times, prices);
    }
}
