using System.Collections;

namespace VolKernels.Cli.Output;

/// <summary>Single values under named columns, given either column by column or as rows that are produced while they are printed.</summary>
internal sealed class ResultTable(string? caption = null) : IEnumerable
{
    private readonly List<string> _names = [];
    private readonly List<IEnumerable> _columns = [];
    private readonly IEnumerable<object?[]>? _rows;

    public ResultTable(string? caption, IEnumerable<string> columns, IEnumerable<object?[]> rows)
        : this(caption)
    {
        _names.AddRange(columns);
        _rows = rows;
    }

    public string? Caption => caption;

    public IReadOnlyList<string> Columns => _names;

    public IEnumerable<object?[]> Rows => _rows ?? Transpose();

    /// <summary>Adds a column, unless it is null, as the dates of a file without dates are.</summary>
    public void Add(string name, IEnumerable? values)
    {
        if (_rows is not null)
        {
            throw new InvalidOperationException("A table that was given rows cannot take a column.");
        }

        if (values is not null)
        {
            _names.Add(name);
            _columns.Add(values);
        }
    }

    public IEnumerable Column(int index) => _rows is null ? _columns[index] : _rows.Select(row => row[index]);

    public IEnumerable<Result> AsResults() => Rows.Select(row => Result.From(_names.Zip(row, KeyValuePair.Create)));

    IEnumerator IEnumerable.GetEnumerator() => Rows.GetEnumerator();

    private IEnumerable<object?[]> Transpose()
    {
        IEnumerator[] cursors = [.. _columns.Select(column => column.GetEnumerator())];
        while (cursors.Count(cursor => cursor.MoveNext()) is var advanced and > 0)
        {
            yield return advanced == cursors.Length
                ? Array.ConvertAll(cursors, object? (cursor) => cursor.Current)
                : throw new InvalidOperationException($"The columns {string.Join(", ", _names)} differ in length.");
        }
    }
}
