using MiniExcelLibs;
using MiniExcelLibs.OpenXml;

namespace VolKernels.Cli.Input;

/// <summary>The rows of one worksheet. A line is a row number as the spreadsheet shows it.</summary>
internal sealed class SheetRows : TypedRows
{
    private const int RowsToInspect = 200;

    private readonly Stream _stream;
    private readonly IEnumerator<IDictionary<string, object?>> _rows;

    public SheetRows(Stream stream, ReaderSettings settings)
        : base("workbook")
    {
        _stream = stream;
        _rows = Query(Choose(settings.Sheet)).Skip(settings.Skip).GetEnumerator();
        Line = settings.Skip;
    }

    public override void Dispose()
    {
        _rows.Dispose();
        _stream.Dispose();
    }

    protected override bool Fill()
    {
        if (!_rows.MoveNext())
        {
            return false;
        }

        foreach (object? cell in _rows.Current.Values)
        {
            switch (cell)
            {
                case DateTime { Year: < 1900 } time:
                    AddValue(TimeOnly.FromDateTime(time));
                    break;
                case ISpanFormattable value:
                    AddValue(value);
                    break;
                default:
                    AddText(cell?.ToString());
                    break;
            }
        }

        return true;
    }

    private string Choose(string? wanted)
    {
        List<string> sheets = MiniExcel.GetSheetNames(_stream);
        if (wanted is not null)
        {
            return sheets.Find(sheet => sheet.Equals(wanted, StringComparison.OrdinalIgnoreCase))
                ?? throw new UsageException($"The workbook has no sheet '{wanted}'. Its sheets are {Spelling.List(sheets)}.");
        }

        List<string> filled = sheets.Count == 1 ? sheets : sheets.FindAll(sheet => Query(sheet).Take(RowsToInspect).Count(HasNumber) > 1);
        return filled.Count > 1
            ? throw new UsageException($"The workbook has several sheets with numbers: {Spelling.List(filled)}. Choose one with --sheet.")
            : filled.FirstOrDefault(sheets[0]);

        static bool HasNumber(IDictionary<string, object?> row) => row.Values.Any(cell => NumberText.IsNumber(ValueText.Exact(cell)));
    }

    // The cache of shared strings would write files into the working folder.
    private IEnumerable<IDictionary<string, object?>> Query(string sheet) => MiniExcel
        .Query(_stream, sheetName: sheet, excelType: ExcelType.XLSX, configuration: new OpenXmlConfiguration { EnableSharedStringCache = false })
        .Cast<IDictionary<string, object?>>();
}
