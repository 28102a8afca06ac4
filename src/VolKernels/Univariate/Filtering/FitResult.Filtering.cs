namespace VolKernels;

public sealed partial class FitResult
{
    /// <summary>A filter that goes on from the last return.</summary>
    /// <param name="nextRegressors">The regressors of the next return, if the model has any.</param>
    /// <exception cref="InvalidOperationException">The fit failed.</exception>
    public OnlineFilter CreateFilter(ReadOnlySpan<double> nextRegressors = default) => new(Model, Parameters.AsSpan(), Paths.End, nextRegressors);
}
