using System.IO.Compression;
using MiniExcelLibs;
using Parquet;
using Parquet.Schema;

namespace VolKernels.Cli.Tests.Input;

/// <summary>The same four returns and one gap in the formats that are not text.</summary>
internal static class BinaryFiles
{
    private static readonly DateTime[] Dates = [new(2020, 1, 2), new(2020, 1, 3), new(2020, 1, 6), new(2020, 1, 13), new(2020, 2, 4)];
    private static readonly double?[] Returns = [1234.5, -0.25, null, 2, -1.125];

    public static object?[][] Sheet => [["A title", null], [null, null], ["Date", "r"], .. Dates.Zip(Returns, object?[] (date, value) => [date, value])];

    public static byte[] Gzip(byte[] content)
    {
        using var bytes = new MemoryStream();
        using (var gzip = new GZipStream(bytes, CompressionLevel.Fastest))
        {
            gzip.Write(content);
        }

        return bytes.ToArray();
    }

    public static byte[] Workbook(params (string Name, object?[][] Rows)[] sheets)
    {
        using var bytes = new MemoryStream();
        bytes.SaveAs(sheets.ToDictionary(sheet => sheet.Name, object (sheet) => sheet.Rows.Select(row => row.Index().ToDictionary(cell => $"c{cell.Index}", cell => cell.Item)).ToList()), printHeader: false);
        return bytes.ToArray();
    }

    public static async Task<byte[]> Parquet()
    {
        DataField[] fields =
        [
            new DateTimeDataField("date", DateTimeFormat.Timestamp, isAdjustedToUTC: false, DateTimeTimeUnit.Nanos),
            new DataField<double?>("double"), new DataField<float?>("float"), new DataField<decimal?>("decimal"), new DataField<string>("text"), new DataField<bool>("flag"),
        ];
        using var bytes = new MemoryStream();
        await using (ParquetWriter writer = await ParquetWriter.CreateAsync(new ParquetSchema(fields), bytes))
        {
            foreach (Range rows in new[] { 0..3, 3..5 })
            {
                using ParquetRowGroupWriter group = writer.CreateRowGroup();
                await group.WriteAsync<DateTime>(fields[0], Dates[rows]);
                await group.WriteAsync<double>(fields[1], Returns[rows]);
                await group.WriteAsync<float>(fields[2], Array.ConvertAll(Returns[rows], value => (float?)value));
                await group.WriteAsync<decimal>(fields[3], Array.ConvertAll(Returns[rows], value => (decimal?)value));
                await group.WriteAsync(fields[4], Array.ConvertAll(Returns[rows], value => value?.ToString(System.Globalization.CultureInfo.InvariantCulture)));
                await group.WriteAsync<bool>(fields[5], new bool[Dates[rows].Length]);
            }
        }

        return bytes.ToArray();
    }
}
