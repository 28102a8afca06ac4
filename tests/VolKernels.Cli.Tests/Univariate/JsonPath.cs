using System.Text.Json;

namespace VolKernels.Cli.Tests.Univariate;

/// <summary>Reads nested JSON by a dotted path.</summary>
internal static class JsonPath
{
    public static JsonElement At(this JsonElement element, string path) =>
        path.Split('.').Aggregate(element, (parent, step) => parent.ValueKind == JsonValueKind.Array ? parent[int.Parse(step, null)] : parent.GetProperty(step));

    public static double NumberAt(this JsonElement element, string path) => element.At(path).GetDouble();

    public static string? TextAt(this JsonElement element, string path) => element.At(path).GetString();
}
