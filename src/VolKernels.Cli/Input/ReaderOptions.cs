using System.CommandLine;

namespace VolKernels.Cli.Input;

/// <summary>The options that settle what a file leaves ambiguous. An ordinary file needs none of them.</summary>
internal static class ReaderOptions
{
    public static readonly Option<string?> DateColumn = Options.Text("--date-column", "The column of dates or timestamps, or none to keep the file's order. Found by default.");
    public static readonly Option<string> DateOrder = Options.Choice("--date-order", "How to read dates such as 01/02/2024.", null, "dmy", "mdy", "ymd");
    public static readonly Option<string> Epoch = Options.Choice("--epoch", "The timestamps count this unit from 1970-01-01 UTC.", null, "s", "ms", "us", "ns");
    public static readonly Option<string> Decimal = Options.Choice("--decimal", "The decimal mark, for numbers such as 1,234.", null, "point", "comma");
    public static readonly Option<string> Delimiter = Options.Choice("--delimiter", "What separates the cells. Found by default.", null, "comma", "semicolon", "tab", "pipe", "space", "none");
    public static readonly Option<string?> Encoding = Options.Text("--encoding", "The text encoding, if it is not UTF-8, UTF-16 or Windows-1252.");
    public static readonly Option<string?> Sheet = Options.Text("--sheet", "The worksheet of an .xlsx file that has several.");
    public static readonly Option<int?> Skip = Options.OptionalInteger("--skip", "Ignore this many lines at the top of the file.", 0, Limits.Rows);

    public static IEnumerable<Option> All => [DateColumn, DateOrder, Epoch, Decimal, Delimiter, Encoding, Sheet, Skip];
}
