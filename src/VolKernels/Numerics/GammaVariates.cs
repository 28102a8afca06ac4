using static VolKernels.Numerics.Simd;

namespace VolKernels.Numerics;

/// <summary>
/// Many gamma variates at once, by Marsaglia and Tsang's rejection. Accepted candidates are packed together, so that
/// no lane waits for another, as it does in <see cref="RandomStream.NextGamma"/>.
/// </summary>
internal static class GammaVariates
{
    private const int Batch = 34;

    /// <summary>Fills <paramref name="destination"/> with variates of unit scale and a shape of at least 1.</summary>
    [MethodImpl(Hot.Loop)]
    public static void Fill(ref RandomStream random, double shape, Span<Lanes> destination)
    {
        Span<Lanes> buffer = stackalloc Lanes[2 * Batch];
        for (Span<double> rest = destination.AsDoubles(); !rest.IsEmpty;)
        {
            // At most 5% are rejected, so two spare vectors usually finish the job.
            int count = Math.Min(Batch, (Blocks(rest.Length) + 3) & ~1);
            Span<Lanes> candidates = buffer[..count], logUniforms = buffer.Slice(Batch, count);
            random.FillNormal(candidates);
            FillLogUniforms(ref random, logUniforms);
            Test(shape - (1.0 / 3), candidates, logUniforms);
            Span<double> values = candidates.AsDoubles();
            int accepted = 0;
            foreach (double value in values)
            {
                values[accepted] = value;
                accepted += value > 0 ? 1 : 0;
            }

            accepted = Math.Min(accepted, rest.Length);
            values[..accepted].CopyTo(rest);
            rest = rest[accepted..];
        }
    }

    [MethodImpl(Hot.Loop)]
    private static void FillLogUniforms(ref RandomStream random, Span<Lanes> destination)
    {
        RandomStream local = random;
        foreach (ref Lanes value in destination)
        {
            value = Elementary.LogOfPositive(local.NextUniform());
        }

        random = local;
    }

    /// <summary>Turns each normal into its variate, or into a number that is not positive if it is rejected.</summary>
    [MethodImpl(Hot.Loop)]
    public static void Test(double d, Span<Lanes> normals, ReadOnlySpan<Lanes> logUniforms)
    {
        Lanes c = All(1 / Math.Sqrt(9 * d));
        for (int i = 0; i < normals.Length; i++)
        {
            Lanes x = normals[i], root = Fma(c, x, Lanes.One), cube = root * root * root;
            Lanes bound = Fma(All(d), Lanes.One - cube + Elementary.LogOfPositive(cube), All(0.5) * x * x);
            normals[i] = (All(d) * cube) & Vector512.LessThan(logUniforms[i], bound);
        }
    }
}
