namespace VolKernels.Statistics;

/// <summary>The two forms of Engle's test for ARCH effects at p lags, from a regression of n rows.</summary>
public sealed class ArchTest
{
    internal ArchTest(TestResult lagrangeMultiplier, TestResult f) => (LagrangeMultiplier, F) = (lagrangeMultiplier, f);

    /// <summary>n R² against χ²(p).</summary>
    public TestResult LagrangeMultiplier { get; }

    /// <summary>The regression's F statistic against F(p, n - p - 1).</summary>
    public TestResult F { get; }
}
