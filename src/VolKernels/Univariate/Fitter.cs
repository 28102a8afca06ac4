using VolKernels.Estimation;

namespace VolKernels;

/// <summary>
/// Fits one model again and again without allocating. It owns its workspace, so use one per thread. A result never
/// depends on earlier calls, and has the same bits as that of <see cref="VolatilityModel.Fit(ReadOnlySpan{double}, FitOptions?)"/>.
/// </summary>
public sealed class Fitter
{
    private readonly EstimationPlan _plan;

    internal Fitter(VolatilityModel model, int maxLength, FitOptions options)
    {
        Guard.InRange(maxLength, 1, VolatilityModel.MaxLength);
        (Model, MaxLength, Options) = (model, maxLength, options);
        _plan = new EstimationPlan(model.Structure, maxLength, options);
    }

    /// <summary>The model that this fits.</summary>
    public VolatilityModel Model { get; }

    /// <summary>The most returns that the workspace holds.</summary>
    public int MaxLength { get; }

    /// <summary>The fewest returns that a fit accepts.</summary>
    public int MinLength => _plan.Roles.MinLength;

    internal FitOptions Options { get; }

    internal ParameterRoles Roles => _plan.Roles;

    /// <summary>Searches for the highest maximum.</summary>
    /// <param name="returns">The series, oldest first.</param>
    /// <param name="parameters">Receives the estimates, in the order of <see cref="VolatilityModel.ParameterNames"/>. After a failed fit they are the best point reached, or NaN.</param>
    /// <exception cref="ArgumentException">The series is too short, too long, constant or not finite.</exception>
    public FitSummary Fit(ReadOnlySpan<double> returns, Span<double> parameters) => Fit(returns, [], parameters);

    /// <inheritdoc cref="Fit(ReadOnlySpan{double}, Span{double})"/>
    /// <param name="returns">The series, oldest first.</param>
    /// <param name="regressors">One row per return, with one value for each of <see cref="VolatilityModel.RegressorNames"/>.</param>
    /// <param name="parameters">Receives the estimates.</param>
    public FitSummary Fit(ReadOnlySpan<double> returns, ReadOnlySpan<double> regressors, Span<double> parameters) =>
        Run(returns, regressors, parameters, warm: false, Options.CancellationToken);

    /// <summary>
    /// Climbs from a warm start, such as yesterday's estimates, to the nearest maximum. That is several times faster
    /// than a search, but does not look for a higher maximum elsewhere. If the climb fails, the full search runs.
    /// </summary>
    /// <param name="returns">The series, oldest first.</param>
    /// <param name="parameters">The start, within the parameters' bounds; receives the estimates. A start above the persistence cap is first moved onto it.</param>
    /// <exception cref="ArgumentException">The series is too short, too long, constant or not finite, or the start is out of bounds.</exception>
    public FitSummary Refit(ReadOnlySpan<double> returns, Span<double> parameters) => Refit(returns, [], parameters);

    /// <inheritdoc cref="Refit(ReadOnlySpan{double}, Span{double})"/>
    /// <param name="returns">The series, oldest first.</param>
    /// <param name="regressors">One row per return, with one value for each of <see cref="VolatilityModel.RegressorNames"/>.</param>
    /// <param name="parameters">The start; receives the estimates.</param>
    public FitSummary Refit(ReadOnlySpan<double> returns, ReadOnlySpan<double> regressors, Span<double> parameters) =>
        Run(returns, regressors, parameters, warm: true, Options.CancellationToken);

    [MethodImpl(Hot.Loop)]
    internal FitSummary Run(ReadOnlySpan<double> returns, ReadOnlySpan<double> regressors, Span<double> parameters, bool warm, CancellationToken cancellationToken)
    {
        Guard.Length<double>(parameters, Model.ParameterCount);
        Guard.InRange(returns.Length, 0, MaxLength, "The number of returns");
        if (warm)
        {
            Model.Structure.CheckBounds(parameters, nameof(parameters));
        }

        FitSummary summary = _plan.Run(new Sample(Model.Structure, returns, regressors, MinLength), warm ? parameters : [], cancellationToken);
        _plan.Parameters.CopyTo(parameters);
        return summary;
    }
}
