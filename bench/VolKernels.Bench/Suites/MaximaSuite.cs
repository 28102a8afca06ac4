namespace VolKernels.Bench.Suites;

/// <summary>Not a timing: how often the default search ends more than 0.01 below the best of 50 random starts.</summary>
internal sealed class MaximaSuite : ISuite
{
    private const int Starts = 50;
    private static readonly int[] WindowLengths = [250, 500, 1000, 2500];

    public string Name => "maxima";

    public string Description => "missed maxima against 50 random starts, on the Dow stocks (takes several minutes)";

    public void Run()
    {
        if (!TestData.HasExternal)
        {
            Console.WriteLine("Skipped: set VOLKERNELS_EXTERNAL_DATA to the folder of dji30.csv.");
            return;
        }

        double[][] stocks = [.. TestData.Columns(TestData.External("dji30.csv")).Values];
        double[][] windows = [.. WindowLengths.SelectMany(length => stocks.SelectMany(y => Enumerable.Range(0, (y.Length - length) / 100).Select(i => y.AsSpan(60 + (100 * i), length).ToArray())))];
        Count("garch-normal, windows of 250 to 2,500 days", new VolatilityModel(VarianceModel.Garch(1, 1)), windows);
        foreach (string name in VarianceModel.Names)
        {
            foreach (Distribution law in new[] { Distribution.Normal, Distribution.StudentT, Distribution.SkewStudentT })
            {
                Count($"{name}-{law}, whole series", new VolatilityModel(VarianceModel.FromName(name), law), stocks);
            }
        }
    }

    private static void Count(string what, VolatilityModel model, double[][] series)
    {
        IReadOnlyList<FitResult> fits = model.FitPanel(series);
        int missed = series.Index().AsParallel().Count(item => BestOfRandomStarts(model, item.Item, new Random(item.Index)) > fits[item.Index].LogLikelihood + 0.01);
        Timing.Line(what, $"{missed} of {series.Length} missed, {fits.Count(fit => fit.Status == FitStatus.Failed)} failed, {fits.Average(fit => fit.Passes):F0} passes");
    }

    private static double BestOfRandomStarts(VolatilityModel model, double[] returns, Random random)
    {
        Fitter fitter = model.CreateFitter(returns.Length);
        double mean = returns.Average(), variance = returns.Average(y => (y - mean) * (y - mean)), best = double.NegativeInfinity;
        string family = model.Variance.Name;
        double Between(double low, double high) => low + ((high - low) * random.NextDouble());
        for (int start = 0; start < Starts; start++)
        {
            double persistence = start % 3 == 0 ? Between(0.01, 0.99) : 1 - Math.Pow(10, Between(-4, -0.3));
            double alpha = persistence * (start % 2 == 0 ? Between(0, 1) : Math.Pow(10, Between(-2.5, 0))), beta = persistence - alpha;
            double power = family == "zarch" ? 1 : family == "aparch" ? Between(0.5, 3) : 2;
            double[] theta = [.. model.ParameterNames.Select(name => (family, name) switch
            {
                (_, "mu") => mean + (Between(-2, 2) * Math.Sqrt(variance / returns.Length)),
                ("egarch", "omega") => (1 - persistence) * Math.Log(variance),
                ("egarch", "alpha1") => Between(0, 0.4),
                ("egarch", "gamma1") => Between(-0.1, 0.1),
                ("egarch", "beta1") or (_, "lambda") => persistence,
                ("aparch" or "zarch", "gamma1") => Between(-0.9, 0.9),
                (_, "omega") => (1 - persistence) * Math.Pow(variance, power / 2),
                (_, "alpha1") => alpha,
                (_, "gamma1") => alpha * Between(-0.3, 0.7),
                (_, "beta1") => beta,
                (_, "delta") => power,
                (_, "rho") => Between(persistence, 1),
                (_, "phi") => beta * Between(0, 0.1),
                (_, "nu") => Between(3.5, 15),
                _ => Between(0.8, 1.2),
            })];
            best = fitter.Refit(returns, theta) is { Status: not FitStatus.Failed } fit ? Math.Max(best, fit.LogLikelihood) : best;
        }

        return best;
    }
}
