using VolKernels.Stochastic;
using static VolKernels.Tests.Stochastic.SvCases;

namespace VolKernels.Tests.Stochastic;

/// <summary>These hashes hold on every instruction set and at any number of threads.</summary>
public class SvBitsTests
{
    private static readonly double[] Returns = TestData.Dem2Gbp()[..301].WithGaps();
    private static readonly SvProcess Full = Process(("intercept", 0.01), ("mu", -2), ("phi", 0.9), ("sigma", 0.3), ("nu", 8), ("rho", -0.3));
    private static readonly SvProcess LongMemory = Process(("mu", -2), ("d", 0.4), ("sigma", 0.5));

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Particle_filters(int threads)
    {
        double[] Run(SvProcess process, ParticleMethod method)
        {
            ParticleResult result = process.Filter(Returns, new() { Method = method, Particles = 7001, Seed = 5, MaxThreads = threads });
            return [result.LogLikelihood, .. result.Filtered.Quantile(0.05), .. result.EffectiveSampleSize, .. result.Forecast(3, new() { Paths = 4096 }).CumulativeValueAtRisk(0.05)];
        }

        Assert.Equal("A3709F2D1E30EC45", Hash(Run(Plain, ParticleMethod.Bootstrap), Run(Full, ParticleMethod.Auxiliary), Run(Heston, ParticleMethod.Bootstrap)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Samplers(int threads) => Assert.Equal("DF7022D19F61ACEB", Hash([.. new[] { Plain, Full }.Select(process =>
    {
        SvPosterior posterior = process.Model.SamplePosterior(Returns, new() { Chains = 3, Draws = 200, BurnIn = 50, Seed = 5, MaxThreads = threads });
        return (double[])[.. posterior.Means.AsSpan(), .. posterior.EffectiveSampleSizes.AsSpan(), .. posterior.Smoothed.Quantile(0.95)];
    })]));

    [Theory]
    [InlineData(1, 12)]
    [InlineData(2, 33)]
    public void Simulations(int threads, int paths) => Assert.Equal("00EC2974905B6A85", Hash([.. new[] { Full, LongMemory, Heston }.Select(process =>
        process.Simulate(300, new() { Paths = paths, Seed = 5, MaxThreads = threads }).Returns(11).ToArray())]));

    [Fact]
    public void Likelihoods() => Assert.Equal("CE4147E37F8B2F4B", Hash([.. new[] { Full, LongMemory, Process(("mu", -2), ("phi1", 0.5), ("phi2", 0.4), ("sigma", 0.3)) }.Select(process =>
    {
        SvFit fit = process.Evaluate(Returns);
        return fit.Smoothed.Quantile(0.95).Append(fit.LogLikelihood);
    })]));
}
