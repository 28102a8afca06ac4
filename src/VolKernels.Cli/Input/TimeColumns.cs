namespace VolKernels.Cli.Input;

/// <summary>Where a file keeps its dates and, if it keeps them apart, its times of day. Either is -1 when there is none.</summary>
internal readonly record struct TimeColumns(int Date, int Time)
{
    public const double SmallestEpochCount = 1e8;

    public static TimeColumns Find(Layout layout, ColumnNames names, ReaderSettings settings)
    {
        int[] columns = [.. Enumerable.Range(0, names.All.Count).OrderByDescending(c => ColumnNames.NamesDate(names[c])).ThenByDescending(c => ColumnNames.NamesTime(names[c]))];
        int date = settings.DateColumn switch
        {
            null => columns.FirstOrDefault(HoldsDates, -1),
            string name when name.Equals("none", StringComparison.OrdinalIgnoreCase) => -1,
            string name => names.Resolve(name),
        };
        if (date < 0 && settings.Epoch is not null)
        {
            throw new UsageException("--epoch needs a column of timestamps. Name it with --date-column.");
        }

        bool hasOwnTimes = date < 0 || settings.Epoch is not null || layout.Cells(date).Any(cell => DateText.TryParse(cell, out DateParts parts) && parts.TimeTicks != 0);
        return new(date, hasOwnTimes ? -1 : columns.FirstOrDefault(c => c != date && HoldsTimes(c), -1));

        bool HoldsDates(int c) => layout.Kind(c) == CellKind.Date || (layout.Kind(c) == CellKind.Number && columns.Length > 1 && NumbersAreDates(c));

        bool NumbersAreDates(int c)
        {
            string[] cells = [.. layout.Cells(c).Where(cell => NumberText.IsNumber(cell))];
            bool named = ColumnNames.NamesTime(names[c]);
            if (settings.Epoch is not null)
            {
                return named || Mostly(cells, cell => NumberText.TryParse(cell, '.', out double count) && count >= SmallestEpochCount);
            }

            return Mostly(cells, cell => cell.Length is 8 or 14 && DateText.TryParse(cell, out DateParts parts) && parts.First is >= 1800 and <= 2100)
                ? named || cells.Order(StringComparer.Ordinal).SequenceEqual(cells) || cells.OrderDescending(StringComparer.Ordinal).SequenceEqual(cells)
                : ColumnNames.Key(names[c]) is not "data" && ColumnNames.NamesDate(names[c]) && Mostly(cells, cell => DateReader.IsSerial(cell, out _));
        }

        bool HoldsTimes(int c) => layout.Kind(c) == CellKind.Time
            || (ColumnNames.Key(names[c]) == "time" && Mostly([.. layout.Cells(c)], cell => TimeText.TryParseCompact(cell, out _, out _)));
    }

    private static bool Mostly(string[] cells, Func<string, bool> test) => cells.Count(test) > 0.9 * cells.Length;
}
