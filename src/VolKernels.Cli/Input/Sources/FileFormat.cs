using System.IO.Compression;
using System.Text;

namespace VolKernels.Cli.Input;

/// <summary>Recognises a file by its first bytes, never by its name.</summary>
internal static class FileFormat
{
    private const int MostLayers = 3;

    // Without this, a truncated gzip file reads as a shorter file. The tool's runtime configuration sets it too, ahead of any use.
    static FileFormat() => AppContext.SetSwitch("System.IO.Compression.UseStrictValidation", true);

    /// <summary>Takes ownership of the stream. A defect in the file surfaces as <see cref="InvalidDataException"/>.</summary>
    public static RowSource Open(Stream stream, ReaderSettings settings, long mostBytes, int layer = 0)
    {
        try
        {
            if (layer > MostLayers)
            {
                throw new InvalidDataException("it is compressed too many times over.");
            }

            var peeked = stream.CanSeek && stream.Length > mostBytes ? throw PeekedStream.TooLarge() : new PeekedStream(stream, mostBytes);
            return peeked.Head switch
            {
                [0x1F, 0x8B, ..] => Open(new GZipStream(peeked, CompressionMode.Decompress), settings, mostBytes, layer + 1),
                [(byte)'P', (byte)'K', 3, 4, ..] => OpenArchive(peeked.Rewound(), settings, mostBytes, layer),
                [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 0x20 and not (9 or 10 or 13), ..] => TypedRows.Open("Parquet file", () => new ParquetRows(peeked.Rewound())),
                [0xD0, 0xCF, 0x11, 0xE0, ..] => throw new InvalidDataException("it is an old .xls or a password-protected workbook. Save it as .xlsx or CSV."),
                _ => OpenText(peeked, settings),
            };
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    private static RowSource OpenArchive(Stream stream, ReaderSettings settings, long mostBytes, int layer)
    {
        // The archive is left open: it holds nothing but the stream, which the rows dispose of.
        var archive = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
        ZipArchiveEntry[] files = [.. archive.Entries.Where(entry => entry.Name.Length > 0 && !entry.FullName.StartsWith("__MACOSX", StringComparison.Ordinal))];
        if (files.Sum(entry => (double)entry.Length) > Limits.FileBytes)
        {
            throw PeekedStream.TooLarge();
        }

        if (archive.GetEntry("xl/workbook.xml") is not null)
        {
            return TypedRows.Open("workbook", () => new SheetRows(stream, settings));
        }

        if (files is not [ZipArchiveEntry only])
        {
            throw new InvalidDataException("it is a zip archive, but neither an .xlsx workbook nor one compressed file. Unpack it, or save it as .xlsx or CSV.");
        }

        using (stream)
        {
            var content = new MemoryStream();
            using var entry = new PeekedStream(only.Open(), Limits.FileBytes);
            entry.CopyTo(content);
            content.Position = 0;
            return Open(content, settings, mostBytes, layer + 1);
        }
    }

    private static DelimitedRows OpenText(PeekedStream stream, ReaderSettings settings)
    {
        Encoding encoding = settings.Encoding is string name ? Named(name) : Detect(stream.Head) ?? Guess(stream.Head, settings);
        string head = encoding.GetString(stream.Head).TrimStart('\uFEFF');
        ReadOnlySpan<char> start = head.AsSpan(0, Math.Min(head.Length, 4096)).TrimStart();
        if (start.Contains('\0'))
        {
            throw new InvalidDataException("it is not text, gzip, .xlsx or Parquet. If it is text in an unusual encoding, give --encoding.");
        }

        if (start is ['{', ..] or ['[', '{' or '[' or '\n' or '\r', ..] or ['<', '!' or '?', ..] || start.StartsWith("<html", StringComparison.OrdinalIgnoreCase))
        {
            throw new InvalidDataException("it holds JSON, XML or a web page, not a table of rows and columns.");
        }

        char delimiter = settings.Delimiter ?? DelimiterGuess.From(head, settings);
        return new DelimitedRows(new StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: true, 1 << 16), delimiter, settings.Skip);
    }

    private static Encoding? Detect(ReadOnlySpan<byte> head) => head switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
        [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
        _ => Ascii.IsValid(head) ? Encoding.UTF8 : null,
    };

    // Text in a code page is rarely valid UTF-8 by chance, and one stray byte should not garble a file that otherwise is.
    private static Encoding Guess(ReadOnlySpan<byte> head, ReaderSettings settings)
    {
        string text = Encoding.UTF8.GetString(head);
        if (2 * text.AsSpan().Count('\uFFFD') < text.Count(c => !char.IsAscii(c)))
        {
            return Encoding.UTF8;
        }

        settings.Note("the text is not UTF-8, so it is read as Windows-1252. If names look wrong, give --encoding.");
        return Named("windows-1252");
    }

    private static Encoding Named(string name)
    {
        try
        {
            return CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new UsageException($"--encoding does not know '{name}'. Try a name such as utf-8, windows-1250 or shift_jis.", error);
        }
    }
}
