namespace VolKernels.Kernels;

/// <summary>Stability of 1 - c₁L - … - cₙLⁿ, as smooth constraints.</summary>
internal static class LagPolynomial
{
    /// <summary>
    /// The roots lie outside the unit circle exactly when every partial autocorrelation is below 1 in size. This writes
    /// |partial| - <paramref name="limit"/> for each lag of <paramref name="sign"/> times the coefficients.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public static void Constraints(ReadOnlySpan<Dual> coefficients, double sign, double limit, Span<Dual> destination)
    {
        for (int i = 0; i < coefficients.Length; i++)
        {
            destination[i] = sign * coefficients[i];
        }

        // Levinson's recursion, run downwards in place.
        for (int last = coefficients.Length - 1; last >= 0; last--)
        {
            Dual partial = destination[last];
            destination[last] = Dual.Abs(partial) - limit;
            if (!(Math.Abs(partial.Value) < 1))
            {
                // The lower lags mean nothing until this one is mended.
                destination[..last].Fill(-1);
                return;
            }

            Dual scale = 1 / (1 - (partial * partial));
            for (int i = 0, j = last - 1; i <= j; i++, j--)
            {
                (destination[i], destination[j]) = (scale * (destination[i] + (partial * destination[j])), scale * (destination[j] + (partial * destination[i])));
            }
        }
    }
}
