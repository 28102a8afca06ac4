namespace VolKernels.Multivariate;

/// <summary>Checks a panel and its options, chooses the method, and runs both steps.</summary>
internal static class TwoStepEstimator
{
    private const int MaxAssetsByDefault = 50;
    private const int MaxAssetsForFull = 1000;
    private const double MarginsShare = 0.3;

    // Two margins that were fitted to multiples of one series agree far better than this.
    private const double Collinear = 1e-9;

    public static CorrelationFit Fit(CorrelationModel model, IReadOnlyList<double[]> series, CorrelationOptions options)
    {
        var panel = new CompletePanel(series, options.Names);
        int assets = panel.Names.Length;
        Check(options, assets);
        var layout = new ParameterLayout(model, panel.Names, options.Groups);
        double[] held = layout.Hold(options.Fixed);
        bool isLarge = assets > MaxAssetsByDefault || panel.Days.Length <= 2 * assets;
        bool isComposite = options.Likelihood == CorrelationLikelihood.Composite || (options.Likelihood == CorrelationLikelihood.Automatic && isLarge);
        bool shrinks = options.Shrinkage == TargetShrinkage.LedoitWolf || (options.Shrinkage == TargetShrinkage.Automatic && isLarge);

        var first = new FirstStep(model, panel, options, options.Progress is null ? null : new Share(options.Progress));
        var problem = new PanelProblem(layout, panel, first, held, isComposite ? options.Neighbours : 0, shrinks, options.MaxThreads);
        if (first.FailureReason is not null)
        {
            return new CorrelationFit(problem, null, null, 0);
        }

        var workers = new Workers(options.MaxThreads, options.CancellationToken);
        Targets targets = Targets.Sample(first.Shocks, layout.Dynamics.IsAsymmetric, workers);
        RefuseCopies(targets, panel.Names);
        targets = shrinks ? targets.Shrunk(first.Shocks) : targets;
        RefuseSingular(targets, panel);
        double asymmetryWeight = layout.Dynamics.IsAsymmetric ? targets.AsymmetryWeight() : 0;
        layout.CheckIntercept(held, targets, asymmetryWeight);

        var used = new List<PanelLikelihood>();
        PanelLikelihood? Create(Dynamics dynamics, bool isScreen)
        {
            if (isScreen && !(isComposite && assets > MaxAssetsByDefault && options.Neighbours > 1))
            {
                return null;
            }

            used.Add(!isComposite ? Likelihoods.Full(dynamics, targets, first.Shocks, workers)
                : Likelihoods.Composite(dynamics, targets, used.FirstOrDefault()?.Shocks ?? SegmentedPanel.Of(first.Shocks, 1), isScreen ? 1 : options.Neighbours, workers));
            return used[^1];
        }

        // The number of passes is not known in advance, so the reported fraction only approaches 1.
        int Passes() => used.Sum(likelihood => likelihood.Passes);
        double half = 10 * layout.Dynamics.B;
        var search = new SecondStep(model, Create, asymmetryWeight, () => options.Progress?.Report(1 - ((1 - MarginsShare) * half / (half + Passes()))));
        LocalMaximum maximum = search.Run(Create(layout.Dynamics, false)!, held);
        options.Progress?.Report(1);
        return new CorrelationFit(problem with { AsymmetryWeight = asymmetryWeight }, targets, maximum, Passes());
    }

    private static void Check(CorrelationOptions options, int assets)
    {
        WorkQueue.Threads(options.MaxThreads);
        Guard.InRange(options.Neighbours, 1, int.MaxValue, nameof(options.Neighbours));
        if (!Enum.IsDefined(options.Likelihood) || !Enum.IsDefined(options.Shrinkage))
        {
            throw Guard.Error(nameof(options), $"The likelihood {options.Likelihood} or the shrinkage {options.Shrinkage} is not a value of its type.");
        }

        if (options.Likelihood == CorrelationLikelihood.Full && assets > MaxAssetsForFull)
        {
            throw Guard.Error(nameof(options), $"The full likelihood takes up to {MaxAssetsForFull} assets, and here are {assets}. Use the composite likelihood.");
        }
    }

    [MethodImpl(Hot.Loop)]
    private static void RefuseCopies(Targets targets, string[] series)
    {
        int n = targets.Assets;
        double[] level = targets.Level;
        for (int i = 1; i < n; i++)
        {
            for (int j = 0; j < i; j++)
            {
                if (level[(i * n) + j] * level[(i * n) + j] > (1 - Collinear) * level[i * (n + 1)] * level[j * (n + 1)])
                {
                    throw Guard.Error(nameof(series), $"'{series[j]}' and '{series[i]}' are duplicates: their returns are perfectly correlated. Leave one of them out.");
                }
            }
        }
    }

    private static void RefuseSingular(Targets targets, CompletePanel series)
    {
        // Shrinking towards a positive diagonal makes any such matrix definite.
        if (targets.Shrinkage <= Collinear && WideMatrix.Factor(targets.Level.ToArray(), targets.Assets, Collinear) is >= 0 and int row)
        {
            throw series.Days.Length <= targets.Assets
                ? Guard.Error(nameof(series), $"{targets.Assets} assets on {series.Days.Length} days have a singular correlation matrix. Use Ledoit-Wolf shrinkage.")
                : Guard.Error(nameof(series), $"'{series.Names[row]}' is a linear combination of the assets before it. Leave it out, or use Ledoit-Wolf shrinkage.");
        }
    }

    private sealed class Share(IProgress<double> whole) : IProgress<double>
    {
        public void Report(double value) => whole.Report(MarginsShare * value);
    }
}

/// <summary>What a second step was asked to do.</summary>
/// <param name="Layout">The model's parameters.</param>
/// <param name="Panel">The days that were kept.</param>
/// <param name="First">The margins and shocks.</param>
/// <param name="Held">The coefficients, with NaN for those that were estimated.</param>
/// <param name="Neighbours">The composite likelihood's; 0 for the full likelihood.</param>
/// <param name="Shrinks">Whether the targets are shrunk.</param>
/// <param name="MaxThreads">The thread limit, which holds for later work too.</param>
internal sealed record PanelProblem(ParameterLayout Layout, CompletePanel Panel, FirstStep First, double[] Held, int Neighbours, bool Shrinks, int? MaxThreads)
{
    /// <summary>See <see cref="Targets.AsymmetryWeight"/>.</summary>
    public double AsymmetryWeight { get; init; }

    /// <summary>The likelihood that was maximized.</summary>
    public PanelLikelihood CreateLikelihood(Targets targets, Workers workers) => Neighbours == 0
        ? Likelihoods.Full(Layout.Dynamics, targets, First.Shocks, workers)
        : Likelihoods.Composite(Layout.Dynamics, targets, SegmentedPanel.Of(First.Shocks, 1), Neighbours, workers);
}
