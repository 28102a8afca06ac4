using System.Reflection;
using Parquet;
using Parquet.Schema;

namespace VolKernels.Cli.Input;

/// <summary>The flat columns of a Parquet file, a row group at a time. Line 1 is the header, as it would be in a CSV export.</summary>
internal sealed class ParquetRows : TypedRows
{
    private readonly Stream _stream;
    private readonly ParquetReader _reader;
    private readonly DataField[] _fields;
    private Action<int>[] _addCell = [];
    private int _nextGroup;
    private int _row;
    private int _rowsInGroup;

    public ParquetRows(Stream stream)
        : base("Parquet file")
    {
        _stream = stream;
        _reader = ParquetReader.CreateAsync(stream).GetAwaiter().GetResult();
        _fields = [.. _reader.Schema.Fields.OfType<DataField>().Where(field => !field.IsArray)];
    }

    public override bool StartsWithHeader => true;

    public override void Dispose() => _stream.Dispose();

    protected override bool Fill()
    {
        if (Line == 1)
        {
            Array.ForEach(_fields, field => AddText(field.Name));
            return true;
        }

        while (_row == _rowsInGroup)
        {
            if (_nextGroup == _reader.RowGroupCount || _fields.Length == 0)
            {
                return false;
            }

            LoadGroup();
        }

        foreach (Action<int> add in _addCell)
        {
            add(_row);
        }

        _row++;
        return true;
    }

    private void LoadGroup()
    {
        using ParquetRowGroupReader group = _reader.OpenRowGroupReader(_nextGroup++);
        if (group.RowCount is < 0 or > Limits.Rows || group.RowCount * _fields.Length > Limits.Cells)
        {
            throw new UsageException($"A row group of the Parquet file is past the limit of {Spelling.Count(Limits.Rows, "row")} or {Spelling.Count(Limits.Cells, "cell")}.");
        }

        (_row, _rowsInGroup) = (0, (int)group.RowCount);
        _addCell = Array.ConvertAll(_fields, field => Load(group, field));
    }

    private Action<int> Load(ParquetRowGroupReader group, DataField field)
    {
        if (field.ClrType == typeof(string) || field.ClrType == typeof(ReadOnlyMemory<char>))
        {
            string?[] texts = new string?[_rowsInGroup];
            group.ReadAsync(field, texts.AsMemory()).AsTask().GetAwaiter().GetResult();
            return row => AddText(texts[row]);
        }

        if (field.ClrType == typeof(bool))
        {
            Func<int, bool?> flags = Values<bool>(group, field);
            return row => AddText(flags(row) switch { true => "1", false => "0", null => "" });
        }

        if (field.ClrType == typeof(DateTime))
        {
            DateTimeKind kind = field.SchemaElement?.LogicalType?.TIMESTAMP?.IsAdjustedToUTC == true ? DateTimeKind.Utc : DateTimeKind.Unspecified;
            Func<int, DateTime?> times = Values<DateTime>(group, field);
            return Formatted<DateTime>(row => times(row) is DateTime time ? DateTime.SpecifyKind(time, kind) : null);
        }

        return field.ClrType.IsValueType && field.ClrType.IsAssignableTo(typeof(ISpanFormattable))
            ? typeof(ParquetRows).GetMethod(nameof(LoadFormatted), BindingFlags.NonPublic | BindingFlags.Instance)!.MakeGenericMethod(field.ClrType)
                .CreateDelegate<Func<ParquetRowGroupReader, DataField, Action<int>>>(this)(group, field)
            : _ => AddText("(binary)");
    }

    private Action<int> LoadFormatted<T>(ParquetRowGroupReader group, DataField field)
        where T : struct, ISpanFormattable => Formatted(Values<T>(group, field));

    private Action<int> Formatted<T>(Func<int, T?> values)
        where T : struct, ISpanFormattable => row =>
        {
            if (values(row) is T value)
            {
                AddValue(value);
            }
            else
            {
                AddText("");
            }
        };

    private Func<int, T?> Values<T>(ParquetRowGroupReader group, DataField field)
        where T : struct
    {
        if (field.IsNullable)
        {
            var optional = new T?[_rowsInGroup];
            group.ReadAsync(field, optional.AsMemory()).AsTask().GetAwaiter().GetResult();
            return row => optional[row];
        }

        var required = new T[_rowsInGroup];
        group.ReadAsync(field, required.AsMemory()).AsTask().GetAwaiter().GetResult();
        return row => required[row];
    }
}
