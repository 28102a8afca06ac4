namespace VolKernels.Cli.Output;

/// <summary>Writes one header and the rows under it, with round-trip digits and text that a spreadsheet will not run.</summary>
internal sealed class CsvResultWriter(TextWriter output, CancellationToken cancellation) : IResultWriter
{
    private const string Key = "series";

    public void Write(IEnumerable<Result> results)
    {
        // The header is the union over all results, since one that failed lacks fields. Their rows are still produced lazily.
        Result[] all = [.. results];
        ResultTable[] tables = all.Any(result => result.Rows is not null) ? [.. all.Where(result => result.Rows is not null).Select(KeyedRows)] : [.. all.Select(OneRow)];
        string[] header = [.. tables.SelectMany(table => table.Columns).Distinct()];
        Write(new ResultTable(null, header, tables.SelectMany(table => Under(header, table))));
    }

    public void Write(ResultTable rows)
    {
        // The header waits for the first row, so that input that is refused at once prints nothing.
        using IEnumerator<object?[]> row = rows.Rows.GetEnumerator();
        bool more = row.MoveNext();
        WriteRow([.. rows.Columns]);
        for (; more; more = row.MoveNext())
        {
            WriteRow(row.Current);
        }
    }

    private static ResultTable OneRow(Result result)
    {
        KeyValuePair<string, object?>[] fields = [.. result.Flatten()];
        return new(null, fields.Select(field => field.Key), [[.. fields.Select(field => field.Value)]]);
    }

    private static ResultTable KeyedRows(Result result) => result[Key] is string series && !result.Rows!.Columns.Contains(Key)
        ? new(null, [Key, .. result.Rows.Columns], result.Rows.Rows.Select(object?[] (row) => [series, .. row]))
        : result.Rows!;

    private static IEnumerable<object?[]> Under(string[] header, ResultTable table)
    {
        if (header.SequenceEqual(table.Columns))
        {
            return table.Rows;
        }

        Dictionary<string, int> positions = table.Columns.Index().ToDictionary(column => column.Item, column => column.Index);
        int[] sources = Array.ConvertAll(header, name => positions.GetValueOrDefault(name, -1));
        return table.Rows.Select(row => Array.ConvertAll(sources, source => source < 0 ? null : row[source]));
    }

    private static string Escape(string text)
    {
        text = ValueText.Printable(text);

        // A leading apostrophe makes a spreadsheet show a formula as text. Semicolons are quoted for the locales that split on them.
        text = text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" + text : text;
        return text.AsSpan().ContainsAny(",;\"") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }

    private void WriteRow(object?[] row)
    {
        cancellation.ThrowIfCancellationRequested();
        for (int i = 0; i < row.Length; i++)
        {
            if (i > 0)
            {
                output.Write(',');
            }

            output.Write(row[i] is string text ? Escape(text) : ValueText.Exact(row[i]));
        }

        output.Write('\n');
    }
}
