namespace VolKernels.Cli.Input;

/// <summary>A row near the top of a file that is not blank.</summary>
internal sealed class SampleRow(int line, string[] cells)
{
    public int Line => line;

    public string[] Cells => cells;

    public CellKind[] Kinds { get; } = Array.ConvertAll(cells, cell => Cell.Classify(cell));

    public bool IsComment => IsCommentMark(this[0]);

    public bool HasValue => !IsComment && Kinds.Any(kind => kind is CellKind.Number or CellKind.Date);

    public string this[int column] => column < cells.Length ? cells[column] : "";

    /// <summary>Errors of a spreadsheet, such as #DIV/0! or ####, start with the same sign and are bad cells.</summary>
    public static bool IsCommentMark(ReadOnlySpan<char> first) =>
        first is ['#', ..] && !Cell.IsMissing(first) && (first.Contains(' ') || first[^1] is not ('!' or '?')) && (first.Length < 4 || first.ContainsAnyExcept('#'));

    public CellKind Kind(int column) => column < cells.Length ? Kinds[column] : CellKind.Missing;
}

/// <summary>Works out from the first rows of a file what each column holds, which row is the header, and where the data starts.</summary>
internal sealed class Layout
{
    private readonly IReadOnlyList<SampleRow> _rows;
    private readonly CellKind[] _kinds;
    private readonly int _usualWidth;

    public Layout(IReadOnlyList<SampleRow> rows, RowSource source, Func<string, bool>? isKey = null)
    {
        _rows = rows;
        SampleRow[] voters = [.. rows.Skip(source.StartsWithHeader ? 1 : 0).Where(row => row.HasValue)];
        _usualWidth = (voters.Length > 0 ? voters : rows).CountBy(row => row.Cells.Length).MaxBy(count => (count.Value, count.Key)).Key;
        _kinds = [.. Enumerable.Range(0, rows.Max(row => row.Cells.Length)).Select(c => Vote(voters.Select(row => row.Kind(c))))];

        int firstClean = Enumerable.Range(0, rows.Count).FirstOrDefault(i => IsClean(rows[i]) && !(i == 0 && CountsColumns(rows[0])), -1);
        int firstKeyed = isKey is null ? -1 : Enumerable.Range(0, rows.Count).FirstOrDefault(i => rows[i].Cells.Any(isKey), -1);
        firstClean = firstKeyed >= 0 && (firstClean < 0 || firstKeyed < firstClean) ? firstKeyed : firstClean;
        HeaderRow = source.StartsWithHeader || (firstClean < 0 && !rows[0].HasValue) ? 0 : FindHeader(firstClean);

        // Rows with gaps or bad cells between the header and the first clean row are data too, and are judged as such later.
        FirstDataRow = Math.Max(firstClean, HeaderRow + 1);
        while (FirstDataRow - 1 > HeaderRow && (source.StartsWithHeader || MayBeData(rows[FirstDataRow - 1]) || IsStrayWord(rows[FirstDataRow - 1])))
        {
            FirstDataRow--;
        }

        Header = HeaderRow < 0 ? [.. Enumerable.Repeat("", _usualWidth)] : Align(rows[HeaderRow], source.Delimiter);
        Header = Header[..(Enumerable.Range(0, Header.Length).LastOrDefault(c => Header[c].Length > 0 || HeaderRow < 0 || 2 * Cells(c).Count() > Data.Count()) + 1)];
    }

    /// <summary>The index in the sample, or -1.</summary>
    public int HeaderRow { get; }

    public int FirstDataRow { get; }

    /// <summary>One name for each column, empty where the file gives none.</summary>
    public string[] Header { get; }

    public IEnumerable<SampleRow> Data => _rows.Skip(FirstDataRow);

    /// <summary>Whether the first row of data could as well be names, such as the tickers 7203 and 6758, which differ and are not 0.</summary>
    public bool MayHaveNumberedHeader => HeaderRow < 0 && Data.FirstOrDefault()?.Cells.Where(cell => cell.Length > 0).ToArray() is [_, ..] cells
        && cells.All(cell => cell != "0" && cell.All(char.IsAsciiDigit)) && cells.Distinct().Count() == cells.Length && !_kinds.Contains(CellKind.Date);

    /// <summary>The commonest kind of cell that is not missing. A date counts thrice, so that the notes of a short file cannot outvote it, and on a tie values beat text.</summary>
    public static CellKind Vote(IEnumerable<CellKind> kinds) =>
        kinds.Where(kind => kind != CellKind.Missing).CountBy(kind => kind).DefaultIfEmpty().MaxBy(count => (count.Value * (count.Key == CellKind.Date ? 3 : 1), -(int)count.Key)).Key;

    public CellKind Kind(int column) => column < _kinds.Length ? _kinds[column] : CellKind.Missing;

    /// <summary>The cells of a column in the sample's rows of data that are not missing.</summary>
    public IEnumerable<string> Cells(int column) => Data.Where(row => row.Kind(column) != CellKind.Missing && row.HasValue).Select(row => row[column]);

    /// <summary>Whether a column only numbers the rows.</summary>
    public bool IsCounter(int column) => Counts(Cells(column));

    /// <summary>Whether cells are three or more consecutive whole numbers.</summary>
    public static bool Counts(IEnumerable<string> cells)
    {
        long?[] numbers = [.. cells.Select(cell => long.TryParse(cell, out long number) ? number : (long?)null)];
        return numbers.Length > 2 && numbers.Zip(numbers.Skip(1), (a, b) => b - a).Distinct().ToArray() is [1 or -1];
    }

    // The header that pandas writes for columns without names.
    private static bool CountsColumns(SampleRow row) =>
        row.Cells.Length > 1 && row.Cells.SkipWhile(cell => cell.Length == 0).Index().All(cell => cell.Item == $"{cell.Index}");

    private bool IsClean(SampleRow row)
    {
        int dates = Array.IndexOf(_kinds, CellKind.Date);
        return row.HasValue && (dates < 0 || row.Kind(dates) == CellKind.Date) && (_usualWidth == 1 || row.Cells.Count(cell => cell.Length > 0) > 1 || dates < 0)
            && row.Kinds.Index().All(cell => cell.Item == CellKind.Missing || cell.Item == _kinds[cell.Index] || _kinds[cell.Index] is CellKind.Text or CellKind.Missing);
    }

    // Where the other rows have dates, one with nothing in it is a row of units or a rule.
    private bool MayBeData(SampleRow row) => (row.Kinds.All(kind => kind == CellKind.Missing) && !_kinds.Contains(CellKind.Date))
        || (!row.IsComment && row.Cells.Length >= _usualWidth && row.Kinds.Index().Any(cell => cell.Item is CellKind.Number or CellKind.Date && cell.Item == _kinds[cell.Index]))
        || IsSpoilt(row);

    private bool IsStrayWord(SampleRow row) => _usualWidth == 1 && row[0] is [var first, ..] && char.IsLetter(first) && ColumnNames.Key(row[0]) is not ("percent" or "pct" or "usd" or "eur");

    private bool IsSpoilt(SampleRow row) => _usualWidth == 1 && Cell.IsSpoiltNumber(row[0]);

    /// <summary>Of the rows above the data, the one that best names every column; of equals, the nearest.</summary>
    private int FindHeader(int firstClean)
    {
        int filled = Array.FindLastIndex(_kinds, _usualWidth - 1, kind => kind != CellKind.Missing) + 1;
        return Enumerable.Range(0, Math.Max(firstClean, 0)).Where(i => CouldName(_rows[i])).DefaultIfEmpty(-1).MaxBy(i => i < 0 ? default : (Fitness(_rows[i]), i));

        bool CouldName(SampleRow row) => row.Cells.Count(cell => cell.Length > 0) >= (filled > 2 ? 2 : 1)
            && !HoldsObservation(row)
            && !row.Kinds.All(kind => kind == CellKind.Missing) && !IsSpoilt(row);

        double Fitness(SampleRow row)
        {
            int names = row.Cells.Where(cell => cell.Length > 0).Distinct().Count() + (row[0].Length == 0 ? 1 : 0);
            int misfit = names < filled ? filled - names : Math.Max(0, names - _usualWidth);
            bool usual = row.Cells.Any(ColumnNames.IsUsual) && _rows.Any(next => next.Line == row.Line + 1);
            return -misfit - (row[0].Length == 0 ? 0.25 : 0) - (MayBeData(row) ? 0.5 : 0) - (row.IsComment ? 0.1 : 0) + (usual ? 0.2 : 0);
        }
    }

    // Columns may be named by numbers, such as tickers or maturities, but only beside a name for the dates.
    private bool HoldsObservation(SampleRow row) => Array.IndexOf(_kinds, CellKind.Date) is var dates and >= 0
        ? row.Kind(dates) == CellKind.Date || row[dates] is [>= '0' and <= '9', _, _, _, _, ..]
        : row.Kinds.Index().Any(cell => cell.Item == CellKind.Number && row[cell.Index].AsSpan().ContainsAny('.', ','));

    private string[] Align(SampleRow header, char? delimiter)
    {
        List<string> names = [.. header.Cells];
        if (header.IsComment && names[0] != "#")
        {
            names[0] = names[0].TrimStart('#', ' ');
        }

        if (delimiter == ' ' && names.Count > _usualWidth)
        {
            names.Remove("#");
            if (names.FindIndex(name => ColumnNames.Key(name) is "adj" or "adjusted") is var first and >= 0 && first + 1 < names.Count)
            {
                names[first] += " " + names[first + 1];
                names.RemoveAt(first + 1);
            }
        }

        // R leaves out the name of its row labels. Anywhere else, a missing name more likely means a number split at its comma.
        if (names.Count == _usualWidth - 1 && (delimiter is ' ' or '\t' || IsCounter(0) || (names.Count == 1 && _kinds[0] == CellKind.Date)))
        {
            names.Insert(0, "");
        }

        return [.. names];
    }
}
