using System.Runtime.Intrinsics;
using VolKernels.Numerics;
using VolKernels.Statistics;

namespace VolKernels.Tests.Numerics;

public class BuildingBlockTests
{
    [Theory]
    [InlineData(2.3e-308)]
    [InlineData(0.999)]
    [InlineData(1.9999999)]
    [InlineData(1.7e308)]
    public void A_sum_of_logs_survives_products_far_out_of_range(double x)
    {
        const int Terms = 5 * LogSum.MaxTermsBetweenFolds;
        LogSum rarely = LogSum.Empty;
        LogSum always = LogSum.Empty;
        for (int i = 1; i <= Terms; i++)
        {
            rarely.Add(Vector512.Create(x));
            always.Add(Vector512.Create(x));
            always.Fold();
            if (i % LogSum.MaxTermsBetweenFolds == 0)
            {
                rarely.Fold();
            }
        }

        Check.Close(Math.Log(x), rarely.Total()[0] / Terms, 4e-16);
        Assert.Equal(rarely.Total(), always.Total());
    }

    [Fact]
    public void Dual_derivatives_equal_finite_differences()
    {
        static Dual F(Dual x, Dual y) => (Dual.Pow(x, y) * Dual.LogGamma(y) / Dual.Sqrt(x + y)) - (2 * Dual.Abs(-Dual.Exp(Dual.Log(x) - y)));

        const double Step = 1e-6;
        Dual result = F(Dual.Variable(1.3, 0), Dual.Variable(2.7, 7));
        Check.Relative((Math.Pow(1.3, 2.7) * 0.4348205536551047 / 2) - (2.6 * Math.Exp(-2.7)), result.Value, 1e-12);
        Check.Relative((F(1.3 + Step, 2.7).Value - F(1.3 - Step, 2.7).Value) / (2 * Step), result.Tangent[0], 1e-7);
        Check.Relative((F(1.3, 2.7 + Step).Value - F(1.3, 2.7 - Step).Value) / (2 * Step), result.Tangent[7], 1e-7);
        Assert.Equal(0, result.Tangent[3]);
        Assert.Equal(Vector512<double>.Zero, Dual.Variable(1, 8).Tangent);
        Assert.Equal(Vector512<double>.Zero, Dual.Pow(Dual.Variable(0, 0), 1.5).Tangent);
    }

    [Fact]
    public void Cholesky_inverts_a_Hilbert_matrix_and_names_a_dependent_row()
    {
        double[] hilbert = [.. Enumerable.Range(0, 9).Select(i => 1.0 / ((i / 3) + (i % 3) + 1))];
        Assert.All(new double[] { 9, -36, 30, -36, 192, -180, 30, -180, 180 }.Zip(Cholesky.Invert(hilbert, 3)!), pair => Check.Relative(pair.First, pair.Second, 1e-13));
        Assert.Equal(2, Cholesky.Factor([1, 0, 1, 0, 1, 1, 1, 1, 2 + 1e-14], 3, 1e-12));
        Assert.Equal(0, Cholesky.Factor([double.NaN], 1));
        Assert.Null(Cholesky.Invert([1, 2, 2, 1], 2));
    }

    [Fact]
    public void Random_bits_are_SplitMix64_of_a_counter()
    {
        const ulong Gamma = 0x9E3779B97F4A7C15;
        static ulong Mix(ulong z)
        {
            z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
            z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
            return z ^ (z >> 31);
        }

        ulong key = unchecked(Mix(Mix(Mix(42 + Gamma) + (3 * Gamma)) + (5 * Gamma)));
        var stream = new RandomStream(42, 3, 5);
        for (ulong block = 0; block < 3; block++)
        {
            Vector512<ulong> bits = stream.NextBits();
            Assert.All(Enumerable.Range(0, 8), lane => Assert.Equal(Mix(key + (((8 * block) + (ulong)lane) * Gamma)), bits[lane]));
        }
    }

    [Theory]
    [InlineData("uniform", 0)]
    [InlineData("normal", 0)]
    [InlineData("gamma", 0.3)]
    [InlineData("gamma", 4)]
    public void Draws_follow_their_law_and_are_uncorrelated(string law, double shape)
    {
        var stream = new RandomStream(7, 1);
        var draws = new Vector512<double>[5001];
        stream.FillNormal(draws);
        for (int i = 0; law != "normal" && i < draws.Length; i++)
        {
            draws[i] = law == "uniform" ? stream.NextUniform() : stream.NextGamma(shape);
        }

        double[] uniform = [.. draws.SelectMany(v => Enumerable.Range(0, 8).Select(lane => v[lane]))
            .Select(x => law == "uniform" ? x : law == "normal" ? Gaussian.Cdf(x) : GammaFunctions.IncompleteGamma(shape, x).Lower)];

        // 1.95 is the 0.1% point of Kolmogorov's statistic.
        Assert.InRange(uniform.Order().Select((u, i) => Math.Abs(u - ((i + 0.5) / uniform.Length))).Max() * Math.Sqrt(uniform.Length), 0, 1.95);
        Assert.InRange(SeriesTests.LjungBox(uniform, 32).PValue, 0.001, 1);
    }

    [Theory]
    [InlineData(1, 50)]
    [InlineData(4, 50)]
    [InlineData(4, 0)]
    public void The_queue_runs_each_job_once_and_reports_in_order(int threads, int count)
    {
        int[] runs = new int[count];
        int workspaces = 0;
        var progress = new Recorder();
        WorkQueue.Run(count, threads, () => Interlocked.Increment(ref workspaces), (job, _) => Interlocked.Increment(ref runs[job]), progress, default);
        Assert.Equal(Enumerable.Repeat(1, count), runs);
        Assert.InRange(workspaces, 0, threads);
        Assert.Equal(Enumerable.Range(1, count).Select(i => (double)i / count), progress);
    }

    [Fact]
    public void The_queue_passes_on_failure_and_cancellation()
    {
        using var source = new CancellationTokenSource();
        Assert.Throws<FormatException>(() => WorkQueue.Run(9, 2, () => 0, (_, _) => throw new FormatException(), null, default));
        Assert.Throws<OperationCanceledException>(() => WorkQueue.Run(9, 2, () => 0, (_, _) => source.Cancel(), null, source.Token));
        Assert.Throws<ArgumentOutOfRangeException>(() => WorkQueue.Threads(0));
    }

    private sealed class Recorder : List<double>, IProgress<double>
    {
        public void Report(double value) => Add(value);
    }
}
