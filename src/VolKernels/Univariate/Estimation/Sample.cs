using VolKernels.Kernels;

namespace VolKernels.Estimation;

/// <summary>The data of one fit, checked. The regressors have one row per return.</summary>
internal readonly ref struct Sample
{
    // Beyond this range of standard deviations, fourth powers and their reciprocals can overflow.
    private const double LargestScale = 1e30;

    [MethodImpl(Hot.Loop)]
    public Sample(ModelStructure model, ReadOnlySpan<double> returns, ReadOnlySpan<double> regressors, int minLength)
    {
        if (returns.Length < minLength)
        {
            throw TooShort(returns.Length, minLength);
        }

        Moments = SeriesMoments.Of(returns);
        if (!(Moments.Variance >= 1 / (LargestScale * LargestScale) && Moments.MeanSquareAbout(0) <= LargestScale * LargestScale))
        {
            throw Unusable(returns);
        }

        RegressorMatrix.Check(model, regressors, returns.Length);
        Returns = returns;
        Regressors = regressors;
    }

    public ReadOnlySpan<double> Returns { get; }

    public ReadOnlySpan<double> Regressors { get; }

    public SeriesMoments Moments { get; }

    public int Length => Returns.Length;

    private static ArgumentException TooShort(int length, int minLength) => length == 0
        ? Guard.Error("returns", $"The series is empty; this model needs at least {minLength} returns.")
        : Guard.Error("returns", $"The series is too short: it has {length} returns, and this model needs at least {minLength}.");

    private static ArgumentException Unusable(ReadOnlySpan<double> returns)
    {
        Guard.Finite(returns);
        return returns.IndexOfAnyExcept(returns[0]) < 0
            ? Guard.Error(nameof(returns), $"The series is constant: all {returns.Length} returns are {returns[0]}, so there is no variance to model.")
            : Guard.Error(nameof(returns), $"The size of the returns is outside {1 / LargestScale} to {LargestScale}. Rescale them.");
    }
}
