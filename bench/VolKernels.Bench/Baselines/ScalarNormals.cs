namespace VolKernels.Bench.Baselines;

/// <summary>Uniforms from SplitMix64, and normals by Marsaglia's polar method, which needs no sine and gives two draws for one logarithm.</summary>
internal sealed class ScalarNormals(ulong seed)
{
    private ulong _state = seed;
    private double _spare = double.NaN;

    public double Uniform()
    {
        ulong z = _state += 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return (long)((z ^ (z >> 31)) >> 11) * (1.0 / (1L << 53));
    }

    public double Normal()
    {
        double result = _spare, u, v, s;
        _spare = double.NaN;
        if (!double.IsNaN(result))
        {
            return result;
        }

        do
        {
            (u, v) = ((2 * Uniform()) - 1, (2 * Uniform()) - 1);
            s = (u * u) + (v * v);
        }
        while (s >= 1 || s == 0);
        double scale = Math.Sqrt(-2 * Math.Log(s) / s);
        _spare = v * scale;
        return u * scale;
    }
}
