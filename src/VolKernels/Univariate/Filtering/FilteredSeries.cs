using VolKernels.Kernels;

namespace VolKernels;

/// <summary>What a model expected of each return in a series, given the returns before it.</summary>
public sealed class FilteredSeries
{
    private readonly double[] _means;
    private readonly double[] _variances;
    private readonly double[] _longRunVariances;

    internal FilteredSeries(ModelState end, double[] means, double[] variances, double[] longRunVariances) =>
        (End, _means, _variances, _longRunVariances) = (end, means, variances, longRunVariances);

    /// <summary>The state after the last return. Its standardized residuals end with those of this series.</summary>
    public ModelState End { get; }

    /// <summary>The conditional means.</summary>
    public ReadOnlySpan<double> Means => _means;

    /// <summary>The conditional variances.</summary>
    public ReadOnlySpan<double> Variances => _variances;

    /// <summary>The long-run component of a component model; empty for other models.</summary>
    public ReadOnlySpan<double> LongRunVariances => _longRunVariances;

    /// <summary>Each residual over its conditional standard deviation.</summary>
    public ReadOnlySpan<double> StandardizedResiduals => End.StandardizedResiduals[^_means.Length..];

    /// <summary>The loss that each return was to exceed with probability <paramref name="level"/>.</summary>
    public double[] ValueAtRisk(double level) => Losses(End.Density.Quantile(level));

    /// <summary>The mean loss that was expected beyond each <see cref="ValueAtRisk"/>.</summary>
    public double[] ExpectedShortfall(double level) => Losses(End.Density.TailMean(level));

    internal static FilteredSeries Follow(ModelState start, ReadOnlySpan<double> returns, ReadOnlySpan<double> regressors)
    {
        (ModelStructure model, int count, int columns) = (start.Model.Structure, returns.Length, start.Model.RegressorNames.Count);
        SeriesKernel.CheckSeries(returns, VolatilityModel.MaxLength);
        RegressorMatrix.Check(model, regressors, count);
        OnlineFilter filter = start.CreateFilter(regressors[..columns]);
        double[] means = new double[count], variances = new double[count], longRun = new double[model.HasLongRun ? count : 0], residuals = [.. start.StandardizedResiduals, .. returns];
        for (int t = 0; t < count; t++)
        {
            (means[t], variances[t]) = (filter.NextMean, filter.NextVariance);
            residuals[^(count - t)] = (returns[t] - means[t]) / Math.Sqrt(variances[t]);
            if (model.HasLongRun)
            {
                longRun[t] = filter.NextLongRunVariance;
            }

            // The regressors after the last return are unknown. The last row stands in for them, and is not part of the end state.
            if (!filter.TryUpdate(returns[t], regressors.Slice(Math.Min(t + 1, count - 1) * columns, columns)))
            {
                throw Guard.Error(nameof(returns), $"After returns[{t}], which is {returns[t]}, the variance would not be positive and finite.");
            }
        }

        return new(new ModelState(start.Model, start.Parameters.AsSpan(), filter.GetState().History, [], start.Notes with { Residuals = residuals }), means, variances, longRun);
    }

    private double[] Losses(double standardized)
    {
        double[] losses = new double[_means.Length];
        for (int t = 0; t < losses.Length; t++)
        {
            losses[t] = -Math.FusedMultiplyAdd(Math.Sqrt(_variances[t]), standardized, _means[t]);
        }

        return losses;
    }
}
