namespace VolKernels.Numerics;

/// <summary>Compilation hints for code on a latency-sensitive path.</summary>
internal static class Hot
{
    /// <summary>For the pieces of a loop body. A call inside a hot loop spills every vector register.</summary>
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>
    /// For a method that owns a hot loop. It is fully optimized on its first call, and is never inlined, so that it
    /// keeps its own inlining budget: without AVX-512 every vector operation spends some of that budget.
    /// </summary>
    public const MethodImplOptions Loop = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;
}
