namespace VolKernels.Multivariate;

/// <summary>Builds the likelihood that is compiled for a model's terms.</summary>
internal static class Likelihoods
{
    public static PanelLikelihood Full(Dynamics dynamics, Targets targets, IReadOnlyList<double[]> shocks, Workers workers) => dynamics.IsAsymmetric
        ? new FullLikelihood<Asymmetric>(dynamics, targets, shocks, workers)
        : new FullLikelihood<Symmetric>(dynamics, targets, shocks, workers);

    /// <summary>The composite likelihood of shocks that are packed as one chunk.</summary>
    public static PanelLikelihood Composite(Dynamics dynamics, Targets targets, SegmentedPanel shocks, int neighbours, Workers workers) => dynamics.IsAsymmetric
        ? new CompositeLikelihood<Asymmetric>(dynamics, targets, shocks, neighbours, workers)
        : new CompositeLikelihood<Symmetric>(dynamics, targets, shocks, neighbours, workers);

    public static int PairCount(int assets, int neighbours) => (int)Math.Min((long)assets * neighbours, assets * (assets - 1) / 2);
}
