namespace VolKernels.Kernels;

/// <summary>A parameter's name and bounds.</summary>
internal readonly record struct ParameterDomain(string Name, double Lower = double.NegativeInfinity, double Upper = double.PositiveInfinity)
{
    /// <summary>How close an open bound, such as |gamma| &lt; 1, may be approached.</summary>
    public const double OpenMargin = 1e-6;

    /// <summary>stem1 to stem<paramref name="count"/>.</summary>
    public static IEnumerable<ParameterDomain> Lags(string stem, int count, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity) =>
        Enumerable.Range(1, count).Select(lag => new ParameterDomain($"{stem}{lag}", lower, upper));
}
