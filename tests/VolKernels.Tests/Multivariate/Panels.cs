using VolKernels.Multivariate;

namespace VolKernels.Tests.Multivariate;

/// <summary>Panels and models that the tests share.</summary>
internal static class Panels
{
    public static readonly string[] Kinds = ["ccc", "dcc", "idcc", "adcc", "gdcc", "bekk", "ewma"];

    public static VolatilityModel Garch { get; } = new(VarianceModel.Garch(1, 1));

    public static double[][] EuStocks { get; } = [.. TestData.Columns(TestData.Sample("eustocks.csv")).Values.Select(TestData.PercentLogReturns)];

    public static TheoryData<string, bool> KindsAndLaws
    {
        get
        {
            var data = new TheoryData<string, bool>();
            Array.ForEach(Kinds, kind => { data.Add(kind, false); data.Add(kind, true); });
            return data;
        }
    }

    public static CorrelationModel Model(string kind, bool student = false, VolatilityModel? margins = null) =>
        new(Enum.Parse<CorrelationKind>(kind, ignoreCase: true), margins, null, student ? Distribution.StudentT : null);

    /// <summary>For generalized DCC the assets alternate between the groups x and y.</summary>
    public static string[]? Groups(string kind, int assets) => kind == "gdcc" ? [.. Enumerable.Range(0, assets).Select(i => i % 2 == 0 ? "x" : "y")] : null;

    public static Dictionary<string, double> Parameters(string kind, bool student = false)
    {
        Dictionary<string, double> values = kind switch
        {
            "ccc" => [],
            "idcc" => new() { ["a"] = 0.004 },
            "adcc" => new() { ["a"] = 0.02, ["b"] = 0.9, ["g"] = 0.02 },
            "gdcc" => new() { ["a:x"] = 0.17, ["a:y"] = 0.2, ["b:x"] = 0.96, ["b:y"] = 0.95 },
            "ewma" => new() { ["lambda"] = 0.99 },
            _ => new() { ["a"] = 0.03, ["b"] = 0.94 },
        };
        return student ? new(values) { ["nu"] = 7 } : values;
    }

    public static CorrelationOptions Fixed(string kind, bool student, int assets) => new() { Fixed = Parameters(kind, student), Groups = Groups(kind, assets) };

    /// <summary>A known model whose long-run correlations come from one factor.</summary>
    public static CorrelationState Truth(string kind, bool student, int assets, Dictionary<string, double>? parameters = null)
    {
        double[,] longRun = new double[assets, assets];
        for (int e = 0; e < assets * assets; e++)
        {
            (int i, int j) = Math.DivRem(e, assets);
            longRun[i, j] = i == j ? 1 : (0.4 + (0.05 * (i % 7))) * (0.4 + (0.05 * (j % 7)));
        }

        CorrelationModel model = Model(kind, student);
        var margin = ModelState.Stationary(Garch, new Dictionary<string, double> { ["mu"] = 0.03, ["omega"] = 0.05, ["alpha1"] = 0.07, ["beta1"] = 0.9 });
        return CorrelationState.FromLongRun(model, parameters ?? Parameters(kind, student), longRun, model.Margins is null ? null : [.. Enumerable.Repeat(margin, assets)], groups: Groups(kind, assets));
    }

    public static double[][] Simulated(int assets, int days, ulong seed = 1) => Truth("dcc", true, assets).Simulate(days, new() { Seed = seed }).Returns();

    public static double[] Day(this double[][] series, int day) => Array.ConvertAll(series, returns => returns[day]);

    public static double[] Flat(this double[,] matrix) => [.. matrix.Cast<double>()];
}
