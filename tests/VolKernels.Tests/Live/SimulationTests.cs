using static VolKernels.Tests.Live.Examples;

namespace VolKernels.Tests.Live;

public class SimulationTests
{
    [SeededProperty(MaxTest = 60)]
    public void A_filter_fed_a_simulated_path_finds_its_variances_bit_for_bit(ushort seed, bool historical)
    {
        VolatilityModel model = Generated(seed);
        ModelState state = After(model);
        SimulatedPaths paths = state.Simulate(70, new() { Paths = 75, Seed = seed, FilteredHistorical = historical, Regressors = RegressorColumns(model, 300, 70) });
        OnlineFilter filter = state.CreateFilter(Regressors(model, 300));
        double[] variances = [filter.NextVariance, .. paths.Returns(74).Select((value, step) => filter.Update(value, Regressors(model, 301 + step)))];
        Check.SameBits(paths.Variances(74), variances.AsSpan(..^1));
    }

    [Fact]
    public void A_path_depends_on_its_seed_and_number_alone()
    {
        ModelState state = After(Model("gjr", "skew-ged"));
        SimulatedPaths few = state.Simulate(40, new() { Paths = 70, MaxThreads = 1 }), many = state.Simulate(90, new() { Paths = 5000 });
        Check.SameBits(few.Returns(69), many.Returns(69).AsSpan(0, 40));
        Assert.Equal(5000 * 2, many.ReturnsAt(0).ToArray().Concat(many.ReturnsAt(32).ToArray()).Distinct().Count());
        Assert.NotEqual(few.Returns(), state.Simulate(40, new() { Seed = 2 }).Returns());

        double[] returns = new double[70 * 40];
        Assert.Equal(0, state.Simulate(40, returns, default, new() { Paths = 70 }));
        Check.SameBits(few.ReturnsAt(39), returns.AsSpan(^70));
    }

    [Fact]
    public void Aggregation_sums_the_same_draws()
    {
        ModelState state = After(Model("egarch"));
        SimulatedPaths daily = state.Simulate(100, new() { Paths = 9, BurnIn = 45 }), weekly = state.Simulate(100, new() { Paths = 9, BurnIn = 45, Aggregation = 5 });
        Check.SameBits([.. daily.Returns(8).Chunk(5).Select(week => week.Sum())], weekly.Returns(8));
        Check.SameBits([.. daily.Variances(8).Chunk(5).Select(week => week.Sum())], weekly.Variances(8));
        Assert.Contains("divide", Assert.Throws<ArgumentException>(() => state.Simulate(101, new() { Aggregation = 5 })).Message);
    }

    [Theory]
    [InlineData("gjr", "skew-t", 1)]
    [InlineData("acgarch", "normal", 3)]
    [InlineData("egarch", "ged", 1)]
    public void A_summary_describes_the_stored_paths_at_any_thread_count(string variance, string law, int aggregation)
    {
        // 300 periods cross from one window of histograms to the next.
        ModelState state = AfterShock(Model(variance, law, mean: MeanModel.Constant.WithArma(2, 1)));
        var options = new SimulationOptions { Paths = 4999, Aggregation = aggregation, MaxThreads = 1 };
        SimulatedPaths paths = state.Simulate(300 * aggregation, options);
        SimulationSummary summary = state.Summarize(300 * aggregation, options), threaded = state.Summarize(300 * aggregation, options with { MaxThreads = null });
        Assert.Equal(summary.CumulativeReturns.Variance, threaded.CumulativeReturns.Variance);
        Assert.Equal(summary.Variances.Quantiles(0.99), threaded.Variances.Quantiles(0.99));
        double[][] returns = [.. Enumerable.Range(0, 4999).Select(paths.Returns)];
        foreach (int period in new[] { 0, 1, 255, 256, 299 })
        {
            Compare(paths.ReturnsAt(period).ToArray(), summary.Returns, period);
            Compare(paths.VariancesAt(period).ToArray(), summary.Variances, period, logarithmic: true);
            Compare([.. returns.Select(path => path.Take(period + 1).Sum())], summary.CumulativeReturns, period);
        }

        static void Compare(double[] values, StepStatistics statistics, int period, bool logarithmic = false)
        {
            // The logarithmic scale is exact at the powers of 2, and linear between them.
            double Position(double value) => logarithmic ? Math.ILogB(value) + Math.ScaleB(value, -Math.ILogB(value)) : value;
            Array.Sort(values);
            (double mean, double median) = (values.Average(), Position(values[2499]));
            Check.Close(mean, statistics.Mean[period], 1e-12);
            Check.Close(values.Sum(value => (value - mean) * (value - mean)) / 4998, statistics.Variance[period], 1e-11);
            Assert.Equal((values[0], values[^1]), (statistics.Minimum[period], statistics.Maximum[period]));
            double deviation = values.Select(value => Math.Abs(Position(value) - median)).Order().ElementAt(2499);
            foreach (double probability in statistics.Probabilities)
            {
                double exact = Position(values[(int)Math.Ceiling(probability * 4999) - 1]);
                Check.Absolute(exact, Position(statistics.Quantiles(probability)[period]), (Math.Abs(exact - median) + (2 * deviation)) / 64, $"quantile {probability}");
            }
        }
    }

    [Theory]
    [InlineData("gjr", 2, false)]
    [InlineData("gjr", 1, true)]
    [InlineData("ewma", 2000, false)]
    public void Quantiles_hold_when_most_paths_nearly_agree_or_they_span_many_orders_of_magnitude(string variance, int steps, bool pegged)
    {
        VolatilityModel model = Model(variance, "skew-t", mean: MeanModel.Zero);
        var state = ModelState.FromVariance(model, variance == "gjr" ? new Dictionary<string, double>(Parameters(model)) { ["alpha1"] = 1e-9, ["xi"] = 0.5 } : Parameters(model), 1);
        var options = new SimulationOptions { Paths = 4000, FilteredHistorical = pegged, Residuals = pegged ? [.. Enumerable.Range(-50, 100).Select(i => Math.Abs(i) > 40 ? i : i * 1e-12)] : null };
        (SimulatedPaths paths, SimulationSummary summary) = (state.Simulate(steps, options), state.Summarize(steps, options));
        double[] sorted = [.. (pegged ? paths.ReturnsAt(steps - 1) : paths.VariancesAt(steps - 1)).ToArray().Order()];
        foreach (double probability in new[] { 0.025, 0.975 })
        {
            Check.Relative(sorted[(int)(probability * 4000) - 1], (pegged ? summary.Returns : summary.Variances).Quantiles(probability)[^1], steps > 2 ? 0.15 : 0.02);
        }
    }

    [Fact]
    public void A_stationary_start_has_the_stationary_moments_at_once()
    {
        // GARCH(1,1) with omega 0.1, alpha 0.08 and beta 0.78.
        const double Mean = 0.1 / 0.14, Square = 0.01 * 1.86 / (0.14 * (1 - (0.86 * 0.86) - (2 * 0.08 * 0.08)));
        StepStatistics variances = AfterShock(Model("garch")).Summarize(1, new() { Stationary = true }).Variances;
        Check.Absolute(Mean, variances.Mean[0], 4 * variances.MeanError[0]);
        Check.Relative(Square - (Mean * Mean), variances.Variance[0], 0.04);
        Assert.Throws<ArgumentException>(() => After(Model("ewma")).Simulate(1, new() { Stationary = true }));
    }

    [Fact]
    public void Filtered_historical_simulation_draws_each_residual_equally_often()
    {
        var state = ModelState.Stationary(Model("garch", q: 0), new Dictionary<string, double> { ["mu"] = 1, ["omega"] = 4, ["alpha1"] = 0 });
        double[] draws = state.Simulate(30_000, new() { FilteredHistorical = true, Residuals = [-2, 0.5, 1] }).Returns();
        Assert.Equal([-3, 2, 3], draws.Distinct().Order());
        Assert.All(draws.CountBy(draw => draw), pair => Assert.InRange(pair.Value, 9700, 10_300));
        Assert.Contains("made from data", Assert.Throws<ArgumentException>(() => state.Simulate(1, new() { FilteredHistorical = true })).Message);
    }

    [Fact]
    public void Exploding_paths_are_counted_and_long_work_reports_and_stops()
    {
        var state = ModelState.FromVariance(Model("garch"), new Dictionary<string, double> { ["mu"] = 0, ["omega"] = 1, ["alpha1"] = 5, ["beta1"] = 5 }, 1);
        var progress = new Reports();
        Assert.Equal(70, state.Simulate(600, new() { Paths = 70 }).FailedPaths);
        Assert.Equal(70, state.Summarize(600, new() { Paths = 70, Progress = progress }).FailedPaths);
        Assert.Equal(progress.Order(), progress);
        Assert.Equal(1, progress[^1]);
        Assert.Throws<OperationCanceledException>(() => state.Summarize(10, new() { CancellationToken = new(canceled: true) }));
    }

    [Fact]
    public void The_memory_of_a_summary_does_not_grow_with_the_paths()
    {
        ModelState state = After(Model("garch"));
        long Allocated(int paths)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            state.Summarize(250, new() { Paths = paths, MaxThreads = 1 });
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.InRange(Allocated(50_000), 0, Math.Min(Allocated(5000) + 100_000, 10_000_000));
    }

    [Theory]
    [InlineData("garch", "normal")]
    [InlineData("gjr", "t")]
    [InlineData("egarch", "normal")]
    public void Fits_of_simulated_data_recover_the_parameters_and_their_intervals_cover(string variance, string law)
    {
        const int Samples = 200;
        VolatilityModel model = Model(variance, law);
        var truth = new Dictionary<string, double>(Parameters(model)) { ["alpha1"] = variance == "egarch" ? 0.25 : 0.14 };
        SimulatedPaths paths = ModelState.Stationary(model, truth).Simulate(4000, new() { Paths = Samples, Stationary = true });
        FitResult[] fits = [.. Enumerable.Range(0, Samples).Select(path => model.Fit(paths.Returns(path)))];
        double Coverage(string name) => fits.Count(fit => Math.Abs(fit.Parameters[name] - truth[name]) <= 1.96 * fit.StandardErrors(CovarianceKind.Hessian)[name]) / (double)Samples;
        foreach (string name in model.ParameterNames)
        {
            Check.Absolute(truth[name], fits.Average(fit => fit.Parameters[name]), 0.4 * fits.Average(fit => fit.StandardErrors(CovarianceKind.Hessian)[name]), name);
            Assert.InRange(Coverage(name), 0.90, 0.995);
        }

        Assert.InRange(model.ParameterNames.Average(Coverage), 0.925, 0.975);
    }

    private sealed class Reports : List<double>, IProgress<double>
    {
        public void Report(double value) => Add(value);
    }
}
