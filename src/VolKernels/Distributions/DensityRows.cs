namespace VolKernels.Distributions;

/// <summary>
/// Residuals and variances, and room for each observation's derivatives of the log-likelihood. Each reference is the
/// first of <see cref="Count"/> rows. Rows past a lane's length hold a zero residual and a unit variance.
/// </summary>
internal ref struct DensityRows
{
    public ref Lanes Residual;
    public ref Lanes Variance;
    public ref Lanes ByResidual;
    public ref Lanes ByVariance;
    public ref Lanes ByNu;
    public ref Lanes ByXi;
    public Lanes Lengths;
    public int Count;
}

/// <summary>Each lane's log-likelihood, which is NaN where a variance is not positive, and its derivatives by the shape.</summary>
internal readonly record struct DensityTotals(Lanes LogLikelihood, Lanes ByNu, Lanes ByXi);
