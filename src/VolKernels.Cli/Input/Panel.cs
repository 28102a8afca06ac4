namespace VolKernels.Cli.Input;

/// <summary>Several columns on the same rows, oldest first, with NaN where a value is missing.</summary>
internal sealed class Panel
{
    private readonly DataFile _file;
    private readonly double[][] _columns;
    private readonly int[] _rows;

    /// <param name="file">Where the columns came from.</param>
    /// <param name="names">Their names.</param>
    /// <param name="columns">Their values on every row of the file.</param>
    /// <param name="arePrices">Whether they are to be differenced.</param>
    /// <param name="complete">Whether a row needs every value to be kept, rather than any.</param>
    public Panel(DataFile file, string[] names, double[][] columns, bool arePrices, bool complete = false)
    {
        (_file, _columns, Names) = (file, columns, names);
        int[] present = new int[file.RowCount];
        foreach (double[] column in columns)
        {
            for (int row = 0; row < column.Length; row++)
            {
                present[row] += double.IsNaN(column[row]) ? 0 : 1;
            }
        }

        int needed = complete ? columns.Length : 1;
        _rows = [.. Enumerable.Range(0, file.RowCount).Where(row => present[row] >= needed)];
        int[] dropped = [.. Enumerable.Range(0, file.RowCount).Where(row => present[row] < needed && (!complete || present[row] > 0))];
        if (dropped.Length > 0)
        {
            file.Settings.Note($"{file.Name}: skipped {Spelling.Count(dropped.Length, "row")} with {(complete ? "a missing value" : "no values")} (first on line {file.Lines[dropped[0]]}).");
        }

        int first = arePrices ? 1 : 0;
        if (_rows.Length <= first)
        {
            throw new UsageException($"{file.Name} has too few rows with {(complete ? "a value in every chosen column" : "values")} to give a return.");
        }

        double[][] kept = Array.ConvertAll(columns, column => SeriesReader.Pick(column, _rows));
        Prices = arePrices ? kept : null;
        Returns = arePrices ? Array.ConvertAll(kept, SeriesReader.PercentLogReturns) : kept;
        Lines = SeriesReader.Pick(file.Lines, _rows[first..]);
        Dates = file.Dates is null ? null : SeriesReader.Pick(file.Dates, _rows[first..]);
    }

    public string[] Names { get; }

    /// <summary>By asset, then row. From prices, a return is NaN when the price at either end is missing.</summary>
    public double[][] Returns { get; }

    /// <summary>By asset, with one more row than the returns; null if the file holds returns.</summary>
    public double[][]? Prices { get; }

    /// <summary>The date on which each row of returns ends; null if the file has no dates.</summary>
    public DateTime[]? Dates { get; }

    public int[] Lines { get; }

    /// <summary>Leaves out, and counts, the rows with a gap. Prices are differenced afterwards, so every asset's return covers the same days.</summary>
    public Panel CompleteRows() => new(_file, Names, _columns, Prices is not null, complete: true);
}
