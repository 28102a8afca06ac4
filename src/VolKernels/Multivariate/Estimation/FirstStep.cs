using VolKernels.Statistics;

namespace VolKernels.Multivariate;

/// <summary>
/// Each asset's shocks z, and the mean and scale that turn them back into returns. BEKK and EWMA have no margins: their
/// scale is the sample standard deviation, which only makes the shrinkage independent of units.
/// </summary>
internal sealed class FirstStep
{
    public FirstStep(CorrelationModel model, CompletePanel panel, CorrelationOptions options, IProgress<double>? progress)
    {
        int n = panel.Names.Length;
        Shocks = new double[n][];
        if (model.Margins is not { } margins)
        {
            if (options.MarginOptions is not null || options.Regressors is not null)
            {
                throw Guard.Error(nameof(options), $"{model.Name} has no margins, so it takes neither their options nor regressors.");
            }

            (Means, Scales) = (new double[n], new double[n]);
            for (int i = 0; i < n; i++)
            {
                double mean = Means[i] = model.Mean.HasConstant ? Spans.Mean(panel.Returns[i]) : 0;
                double[] residuals = Array.ConvertAll(panel.Returns[i], y => y - mean);
                double scale = Scales[i] = Math.Sqrt(Spans.Dot(residuals, residuals) / residuals.Length);
                Guard.InRange(scale, 1e-100, 1e100, $"The standard deviation of '{panel.Names[i]}'");
                Shocks[i] = Array.ConvertAll(residuals, e => e / scale);
            }

            return;
        }

        FitOptions fitOptions = (options.MarginOptions ?? FitOptions.Default) with { MaxThreads = options.MaxThreads, Progress = progress, CancellationToken = options.CancellationToken };
        if (options.Regressors is null)
        {
            Margins = margins.FitPanel(panel.Returns, fitOptions);
        }
        else
        {
            NextRegressors = margins.ArrangeRegressors(options.Regressors, panel.TotalDays + 1)[^margins.RegressorNames.Count..];
            Dictionary<string, double[]> kept = margins.RegressorNames.ToDictionary(name => name, name => panel.Keep(options.Regressors[name]));
            Margins = margins.FitPanel(panel.Returns, [.. Enumerable.Repeat(kept, n)], fitOptions);
        }

        string[] failed = [.. panel.Names.Where((_, i) => Margins[i].Status == FitStatus.Failed)];
        if (failed.Length > 0)
        {
            FailureReason = $"The margin of '{string.Join("', '", failed)}' could not be fitted. {Margins.First(fit => fit.Status == FitStatus.Failed).FailureReason}";
            return;
        }

        new Workers(options.MaxThreads, options.CancellationToken).Run(n, i => Shocks[i] = Margins[i].Paths.StandardizedResiduals);
    }

    public IReadOnlyList<FitResult> Margins { get; } = [];

    public double[][] Shocks { get; }

    /// <summary>The constant means of a model without margins.</summary>
    public double[] Means { get; } = [];

    public double[] Scales { get; } = [];

    public double[] NextRegressors { get; } = [];

    public string? FailureReason { get; }

    /// <summary>Each margin's state after the last day, without its residuals, which nothing joint reads.</summary>
    public ModelState[] EndStates() => [.. Margins.Select(margin => new ModelState(margin.Model, margin.Parameters.AsSpan(), margin.Paths.End, NextRegressors, StateNotes.None))];

    /// <summary>An asset's conditional mean on a day of the sample.</summary>
    public double Mean(int asset, int day) => Margins.Count == 0 ? Means[asset] : Margins[asset].Returns[day] - Margins[asset].Residuals[day];

    public double Scale(int asset, int day) => Margins.Count == 0 ? Scales[asset] : Math.Sqrt(Margins[asset].Variances[day]);

    /// <summary>-Σ ln scale over all assets and days, which turns the likelihood of the shocks into that of the returns.</summary>
    [MethodImpl(Hot.Loop)]
    public double LogJacobian()
    {
        LogSum logs = LogSum.Empty;
        foreach (FitResult margin in Margins)
        {
            ReadOnlySpan<double> variances = margin.Variances;
            for (int day = 0; day < variances.Length; day += Simd.Width)
            {
                logs.Add(day + Simd.Width <= variances.Length ? Spans.At(variances, day) : Spans.Rest(variances, day, 1));
                logs.Fold();
            }
        }

        return (-0.5 * Simd.Sum(logs.Total())) - (Shocks[0].Length * Scales.Sum(Elementary.Log));
    }
}
