namespace VolKernels.Distributions;

/// <summary>
/// Fernández and Steel's skewing, standardized: u = Scale·z + Shift has the density Weight·f(u / xi) above 0 and
/// Weight·f(u · xi) below it.
/// </summary>
internal readonly record struct Skew(Dual Scale, Dual Shift, Dual Weight);

/// <summary>The law of the standardized residual z at a shape whose derivatives are carried along.</summary>
internal readonly record struct Shock(Distribution Distribution, Dual Nu, Dual Xi)
{
    public SymmetricLaw Law => Distribution.Law;

    public Density Density => new(Distribution, Nu.Value, Xi.Value);

    public Skew Skew
    {
        [MethodImpl(Hot.Loop)]
        get
        {
            Dual inverse = 1 / Xi;
            Dual shift = Law.AbsoluteMoment(1, Nu) * (Xi - inverse);
            return new(Dual.Sqrt((Xi * Xi) + (inverse * inverse) - 1 - (shift * shift)), shift, 2 / (Xi + inverse));
        }
    }

    /// <summary>E|z|.</summary>
    public Dual MeanAbsolute => Distribution.IsSkewed ? 2 * HalfMoments(1).Negative : Law.AbsoluteMoment(1, Nu);

    /// <summary>E[z²; z &lt; 0].</summary>
    public Dual DownsideVariance => Distribution.IsSkewed ? HalfMoments(2).Negative : 0.5;

    /// <summary>E[|z|^power; z &lt; 0] and E[z^power; z &gt; 0], or +∞ where they do not exist.</summary>
    [MethodImpl(Hot.Loop)]
    public (Dual Negative, Dual Positive) HalfMoments(in Dual power)
    {
        Dual half = 0.5 * Law.AbsoluteMoment(power, Nu);
        if (!Distribution.IsSkewed || double.IsInfinity(half.Value))
        {
            return (half, half);
        }

        if (Xi.Value <= 1)
        {
            return SkewedMoments.OfLeftSkewed(this, power, half);
        }

        (Dual negative, Dual positive) = SkewedMoments.OfLeftSkewed(this with { Xi = 1 / Xi }, power, half);
        return (positive, negative);
    }
}
