using VolKernels.Measures;
using VolKernels.Multivariate;
using VolKernels.Risk;
using VolKernels.Stochastic;

namespace VolKernels.SameBits;

/// <summary>
/// Hashes of results from every part of the library. Other tests show that the results are right; these show that not one
/// bit depends on the CPU, the compiler or the threads. A change that moves a result on purpose pins its new hash here.
/// </summary>
internal static class Fingerprints
{
    public static OrderedDictionary<string, string> Pinned { get; } = new()
    {
        ["garch"] = "014ABB618D7179E8",
        ["gjr"] = "9D9B62ECB390227F",
        ["egarch"] = "57BD05A51F4A22EB",
        ["aparch"] = "E39903EE279625AA",
        ["zarch"] = "54B1466C2C09A1AC",
        ["igarch"] = "608263132C2C819E",
        ["ewma"] = "AF020D242813B7C1",
        ["cgarch"] = "EAF985C9A6848CD8",
        ["acgarch"] = "ABD0D165B7603859",
        ["means"] = "8274CD1BBAD9681E",
        ["backtest"] = "0879DFD40FA87017",
        ["stochastic"] = "10A9A608F9859450",
        ["correlation"] = "1BABD6550CD7880A",
        ["measures"] = "97B3A5E3686A8A2C",
    };

    public static string Compute(string name, double[] returns, int threads)
    {
        IEnumerable<double> results = name switch
        {
            "means" => Means(returns, threads),
            "backtest" => Backtested(returns, threads),
            "stochastic" => Stochastic(returns[..400], threads),
            "correlation" => Correlation(returns, threads),
            "measures" => Measured(returns),
            _ => Distribution.All.SelectMany(law => Univariate(new(VarianceModel.FromName(name), law), returns[..1603], threads)),
        };

        // FNV-1a over bytes, because the runtime's cryptographic hashes need OpenSSL. The sign of a NaN is the CPU's choice.
        IEnumerable<byte> bytes = results.SelectMany(value => BitConverter.GetBytes(double.IsNaN(value) ? double.NaN : value));
        return $"{bytes.Aggregate(0xCBF29CE484222325, (hash, next) => (hash ^ next) * 0x100000001B3):X16}";
    }

    private static double[] Univariate(VolatilityModel model, double[] returns, int threads)
    {
        FitResult fit = model.FitPanel([returns], new FitOptions { MaxThreads = threads })[0];
        OnlineFilter restored = OnlineFilter.FromJson(fit.CreateFilter().ToJson());
        return
        [
            fit.LogLikelihood, .. fit.Parameters.AsSpan(), .. fit.StandardErrors().AsSpan(), .. fit.Variances, restored.Update(-0.7), restored.ExpectedShortfall(0.025),
            .. fit.State.Simulate(20, new() { Paths = 3000, Seed = 5, MaxThreads = threads }).Returns(2999),
        ];
    }

    private static IEnumerable<double> Means(double[] returns, int threads) =>
        new[] { MeanModel.Zero, MeanModel.Constant.WithArma(1, 1), MeanModel.Constant.WithInMean(InMean.LogVariance) }
            .SelectMany(mean => Univariate(new(VarianceModel.Garch(2, 1), Distribution.StudentT, mean), returns[..700], threads));

    private static double[] Backtested(double[] returns, int threads)
    {
        BacktestResult result = Backtest.Run(new VolatilityModel(VarianceModel.Garch(1, 1)), returns, new BacktestOptions { Window = 500, RefitEvery = 10, MaxThreads = threads });
        return [.. result.ValueAtRisk, result.Statistics.ConditionalCoverage.PValue];
    }

    private static double[] Stochastic(double[] returns, int threads)
    {
        var model = new SvModel { Leverage = true };
        SvFit fit = model.Fit(returns);
        return
        [
            fit.LogLikelihood, .. fit.Parameters.AsSpan(),
            .. Enum.GetValues<ParticleMethod>().Select(method => fit.Process.Filter(returns, new() { Method = method, Particles = 7001, Seed = 5, MaxThreads = threads }).LogLikelihood),
            .. model.SamplePosterior(returns, new() { Chains = 2, Draws = 200, BurnIn = 50, Seed = 5, MaxThreads = threads }).Means.AsSpan(),
        ];
    }

    private static IEnumerable<double> Correlation(double[] returns, int threads)
    {
        double[][] panel = [.. Enumerable.Range(1, 5).Select(asset => returns[..700].Zip(returns[(250 * asset)..], (market, own) => market + own).ToArray())];
        return new[] { CorrelationModel.Dcc(), CorrelationModel.AsymmetricDcc(distribution: Distribution.StudentT), CorrelationModel.Bekk() }
            .SelectMany(model => new[] { CorrelationLikelihood.Full, CorrelationLikelihood.Composite }.Select(kind => model.Fit(panel, new() { Likelihood = kind, MaxThreads = threads })))
            .SelectMany(fit => (double[])[fit.LogLikelihood, .. fit.Parameters.AsSpan(), .. fit.StandardErrors().AsSpan(), .. fit.CorrelationPath(0, 4)]);
    }

    private static double[] Measured(double[] returns)
    {
        double[] rolling = new double[returns.Length - 20], implied = new double[40];
        HistoricalVolatility.Rolling(returns, window: 21, rolling);
        EuropeanOption[] chain = [.. implied.Select((_, i) => EuropeanOption.BlackScholes(OptionType.Call, spot: 100, strike: 80 + (2 * i), years: 0.5, rate: 0.03))];
        ImpliedVolatility.Solve(chain, [.. chain.Select(option => 1.01 * OptionPricing.Price(option, 0.25))], implied, new ImpliedStatus[40]);
        return [.. rolling, .. implied, .. HarFit.Of([.. returns.Select(y => y * y)]).Forecast(5)];
    }
}
