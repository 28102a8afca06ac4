using VolKernels.Estimation;
using VolKernels.Kernels;

namespace VolKernels;

/// <summary>How a fit ended, without its parameters. Making one allocates nothing.</summary>
public readonly struct FitSummary
{
    private readonly ModelStructure? _model;

    internal FitSummary(ModelStructure model, double logLikelihood, ActiveSet active, string? failureReason)
    {
        (_model, LogLikelihood, Active, FailureReason) = (model, logLikelihood, failureReason is null ? active : default, failureReason);
        Status = failureReason is not null ? FitStatus.Failed : active == default ? FitStatus.Converged : FitStatus.Boundary;
    }

    /// <summary>Whether a maximum was reached, and whether it is on a constraint.</summary>
    public FitStatus Status { get; }

    /// <summary>The log-likelihood, with all constants. After a failure it is the highest reached, or NaN.</summary>
    public double LogLikelihood { get; }

    /// <summary>Why the fit failed; otherwise null.</summary>
    public string? FailureReason { get; }

    /// <summary>A reservation about a fit that did not fail; usually null.</summary>
    public string? Warning { get; internal init; }

    /// <summary>The BFGS iterations, over all starts.</summary>
    public int Iterations { get; internal init; }

    /// <summary>The passes over the data, over all starts: likelihoods with their gradients, information matrices and screening passes.</summary>
    public int Passes { get; internal init; }

    /// <summary>The constraints that hold with equality, in words. Reading this allocates.</summary>
    public IReadOnlyList<string> ActiveConstraints => _model is null ? [] : Active.Describe(_model);

    internal ActiveSet Active { get; }
}
