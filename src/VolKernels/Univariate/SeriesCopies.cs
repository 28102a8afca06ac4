namespace VolKernels;

/// <summary>
/// Room for the copies of a panel's series, in a few large arrays. Thousands of small ones would be moved by the garbage
/// collector while every thread waits, which cost most of the gain from a second thread.
/// </summary>
internal static class SeriesCopies
{
    // A result keeps its whole array alive, so an array holds at most this many returns, or one series.
    private const int MaxShared = 1 << 22;

    /// <summary>One uninitialized slice for each series.</summary>
    public static Memory<double>[] RoomFor(IReadOnlyList<double[]> series)
    {
        var slices = new Memory<double>[series.Count];
        long left = series.Sum(returns => (long)returns.Length);
        Memory<double> room = default;
        for (int i = 0; i < slices.Length; left -= series[i++].Length)
        {
            int length = series[i].Length;
            room = room.Length >= length ? room : GC.AllocateUninitializedArray<double>((int)Math.Max(length, Math.Min(left, MaxShared)));
            slices[i] = room[..length];
            room = room[length..];
        }

        return slices;
    }
}
