using static VolKernels.Numerics.Simd;

namespace VolKernels.Numerics;

/// <summary>
/// Counter-based random numbers, eight at a time: draw i is SplitMix64's output function applied to key + i·γ.
/// Give each fixed chunk of work its own stream number, and the draws do not depend on threads. Two streams of n draws
/// overlap with probability about 2n / 2^64.
/// </summary>
internal struct RandomStream
{
    private const ulong Gamma = 0x9E3779B97F4A7C15;
    private const ulong FirstMultiplier = 0xBF58476D1CE4E5B9;
    private const ulong SecondMultiplier = 0x94D049BB133111EB;
    private Vector512<ulong> _counter;

    [MethodImpl(Hot.Inline)]
    public RandomStream(ulong seed, ulong stream, ulong substream = 0)
    {
        ulong key = Mix(Mix(Mix(seed + Gamma) + (stream * Gamma)) + (substream * Gamma));
        _counter = Vector512.Create(key) + (Vector512<ulong>.Indices * Vector512.Create(Gamma));
    }

    [MethodImpl(Hot.Inline)]
    public Vector512<ulong> NextBits()
    {
        Vector512<ulong> z = _counter;
        _counter = z + Vector512.Create(unchecked(Width * Gamma));
        z = (z ^ (z >>> 30)) * Vector512.Create(FirstMultiplier);
        z = (z ^ (z >>> 27)) * Vector512.Create(SecondMultiplier);
        return z ^ (z >>> 31);
    }

    /// <summary>Odd multiples of 2^-53, so never 0 or 1.</summary>
    [MethodImpl(Hot.Inline)]
    public Lanes NextUniform() => ((NextBits() >>> 12).AsDouble() | Lanes.One) - All(1 - (1.0 / (1L << 53)));

    /// <summary>
    /// Fills a buffer with standard normals by Box and Muller. The tails are exact out to 8.5 standard deviations.
    /// An odd length discards one vector of draws.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public void FillNormal(Span<Lanes> destination)
    {
        // In passes: as one loop it exceeds the inlining budget without AVX-512.
        const int Batch = 64;
        for (; destination.Length > 1; destination = destination[Math.Min(Batch, destination.Length & ~1)..])
        {
            Span<Lanes> pairs = destination[..Math.Min(Batch, destination.Length & ~1)];
            FillRadiiAndTurns(pairs);
            Rotate(pairs);
        }

        if (!destination.IsEmpty)
        {
            Span<Lanes> pair = [default, default];
            FillRadiiAndTurns(pair);
            Rotate(pair);
            destination[0] = pair[0];
        }
    }

    /// <summary>Gamma variates of unit scale by Marsaglia and Tsang's rejection; a lane keeps its first accepted draw.</summary>
    [MethodImpl(Hot.Loop)]
    public Lanes NextGamma(double shape)
    {
        double d = (shape < 1 ? shape + 1 : shape) - (1.0 / 3);
        Lanes result = Lanes.Zero;
        Lanes waiting = Lanes.AllBitsSet;
        Span<Lanes> candidate = stackalloc Lanes[1];
        while (Any(waiting))
        {
            FillNormal(candidate);
            GammaVariates.Test(d, candidate, [NextLogUniform()]);
            Lanes accepted = waiting & Vector512.GreaterThan(candidate[0], Lanes.Zero);
            result = Select(accepted, candidate[0], result);
            waiting &= ~accepted;
        }

        return shape < 1 ? result * Elementary.Exp(NextLogUniform() / All(shape)) : result;
    }

    [MethodImpl(Hot.Loop)]
    private static void Rotate(Span<Lanes> pairs)
    {
        for (int i = 1; i < pairs.Length; i += 2)
        {
            Lanes radius = Vector512.Sqrt(pairs[i - 1]);
            Elementary.SinCosOfTurns(pairs[i], out Lanes sin, out Lanes cos);
            pairs[i - 1] = radius * cos;
            pairs[i] = radius * sin;
        }
    }

    /// <summary>Writes a squared radius and an angle in turn.</summary>
    [MethodImpl(Hot.Loop)]
    private void FillRadiiAndTurns(Span<Lanes> pairs)
    {
        RandomStream local = this;
        foreach (ref Lanes uniform in pairs)
        {
            uniform = local.NextUniform();
        }

        this = local;
        for (int i = 0; i < pairs.Length; i += 2)
        {
            pairs[i] = All(-2) * Elementary.LogOfPositive(pairs[i]);
        }
    }

    [MethodImpl(Hot.Loop)]
    private Lanes NextLogUniform() => Elementary.LogOfPositive(NextUniform());

    [MethodImpl(Hot.Inline)]
    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * FirstMultiplier;
        z = (z ^ (z >> 27)) * SecondMultiplier;
        return z ^ (z >> 31);
    }
}
