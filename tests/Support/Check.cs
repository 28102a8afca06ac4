namespace VolKernels.Tests.Support;

/// <summary>Numerical assertions. NaN fails every one of them.</summary>
internal static class Check
{
    public static void Relative(double expected, double actual, double tolerance, string? what = null) =>
        Absolute(expected, actual, tolerance * Math.Abs(expected), what);

    public static void Absolute(double expected, double actual, double tolerance, string? what = null) =>
        Assert.True(Math.Abs(actual - expected) <= tolerance, $"{what}: expected {expected:R} within {tolerance:G3}, got {actual:R}");

    /// <summary>Relative for large values and absolute for those below 1.</summary>
    public static void Close(double expected, double actual, double tolerance, string? what = null) =>
        Absolute(expected, actual, tolerance * Math.Max(1, Math.Abs(expected)), what);

    public static void SameBits(ReadOnlySpan<double> expected, ReadOnlySpan<double> actual) =>
        Assert.Equal(expected.ToArray().Select(BitConverter.DoubleToInt64Bits), actual.ToArray().Select(BitConverter.DoubleToInt64Bits));

    /// <summary>Runs the action once to compile it, then requires that a second run allocates nothing.</summary>
    public static void NoAllocation(Action action)
    {
        action();
        long before = GC.GetAllocatedBytesForCurrentThread();
        action();
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        Assert.Equal(0, allocated);
    }
}
