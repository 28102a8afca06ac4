using System.Runtime.InteropServices;

namespace VolKernels.Numerics;

/// <summary>The same memory seen as vectors or as numbers.</summary>
internal static class LaneViews
{
    /// <summary>The whole vectors of a span, which need not be aligned.</summary>
    [MethodImpl(Hot.Inline)]
    public static Span<Lanes> AsLanes(this Span<double> values) => MemoryMarshal.Cast<double, Lanes>(values);

    [MethodImpl(Hot.Inline)]
    public static Span<double> AsDoubles(this Span<Lanes> lanes) => MemoryMarshal.Cast<Lanes, double>(lanes);
}
