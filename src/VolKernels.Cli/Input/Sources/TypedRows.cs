using System.Buffers;
using System.Globalization;

namespace VolKernels.Cli.Input;

/// <summary>
/// Rows of a format that stores typed values. They are spelt with round-trip digits and ISO dates, so that every format
/// passes through the same checks as text and loses nothing on the way.
/// </summary>
internal abstract class TypedRows(string format) : RowSource
{
    private const int LongestValue = 64;

    private readonly ArrayBufferWriter<char> _text = new();
    private readonly List<int> _ends = [0];

    public override ReadOnlySpan<char> this[int index] => Cell.Clean(_text.WrittenSpan[_ends[index].._ends[index + 1]]);

    public static RowSource Open(string format, Func<RowSource> open)
    {
        try
        {
            return open();
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw Damaged(format, error);
        }
    }

    public override bool Read()
    {
        _text.ResetWrittenCount();
        _ends.RemoveRange(1, _ends.Count - 1);
        try
        {
            Line++;
            bool read = Fill();
            Count = _ends.Count - 1;
            return read;
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw Damaged(format, error);
        }
    }

    /// <summary>Adds the cells of the next row, or returns false at the end.</summary>
    protected abstract bool Fill();

    protected void AddText(ReadOnlySpan<char> cell)
    {
        _text.Write(cell);
        _ends.Add(_text.WrittenCount);
    }

    protected void AddValue<T>(T value)
        where T : ISpanFormattable
    {
        string? spelling = value switch
        {
            DateTime { TimeOfDay.Ticks: 0, Kind: DateTimeKind.Unspecified } or DateOnly => "yyyy-MM-dd",
            DateTime or DateTimeOffset or TimeOnly => "O",
            _ => null,
        };
        value.TryFormat(_text.GetSpan(LongestValue), out int length, spelling, CultureInfo.InvariantCulture);
        _text.Advance(length);
        _ends.Add(_text.WrittenCount);
    }

    // The packages that decode these formats throw all manner of exceptions on a damaged file.
    private static bool IsDamage(Exception error) => error is not (UsageException or OperationCanceledException);

    private static InvalidDataException Damaged(string format, Exception error) => new($"the {format} is damaged or uses an unsupported feature ({error.Message})", error);
}
