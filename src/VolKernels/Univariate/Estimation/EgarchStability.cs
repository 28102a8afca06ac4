using VolKernels.Kernels;

namespace VolKernels.Estimation;

/// <summary>
/// On a short series EGARCH can have a true maximum at which the recursion does not forget its start. The variances then
/// fit the sample by accident, and run away soon after it.
/// </summary>
internal static class EgarchStability
{
    public const string Warning = "At this maximum the recursion amplifies its start instead of forgetting it, so filters and forecasts may run away. Use more data, or another model.";

    public const string WarningAfterFallBack = "The likelihood rises elsewhere without a maximum. " + Warning;

    public const string WarningWhenKeptPositive = "alpha, and beta if need be, were kept at or above 0, where the likelihood has a maximum. " + Warning;

    /// <summary>
    /// Whether an error in the first ln h has grown by the end of the sample that is on the tape. Each step multiplies it
    /// by beta - (alpha·|z| + gamma·z) / 2. False for other models, and for higher orders, which have no such product.
    /// </summary>
    public static bool AmplifiesItsStart(Likelihood likelihood, ReadOnlySpan<double> parameters)
    {
        ReadOnlySpan<double> own = parameters[likelihood.Model.VarianceRange];
        if (likelihood.Model.Variance is not EgarchModel { ArchOrder: 1, GarchOrder: <= 1 } model)
        {
            return false;
        }

        double alpha = own[model.Alphas][0], gamma = own[model.Gammas][0], beta = model.GarchOrder == 0 ? 0 : own[model.Betas][0], growth = 0;

        // An ordinary fit needs no pass: this bounds the factor's mean square for centred residuals with E|z| ≥ 1/2 and E z² ≤ 2.
        double reach = alpha + Math.Abs(gamma);
        if (alpha >= 0 && beta >= 0 && (beta * (beta - (0.5 * alpha))) + (0.5 * reach * reach) < 1)
        {
            return false;
        }

        likelihood.SetParameters(parameters);
        likelihood.Filter();
        Tape tape = likelihood.Tape;
        ReadOnlySpan<Lanes> residuals = tape.Span(Channel.Residual), variances = tape.Span(likelihood.VarianceChannel);
        for (int lane = 0; lane < Simd.Width; lane++)
        {
            for (int row = 0; row < tape.Lengths[lane]; row++)
            {
                double z = residuals[row][lane] / Math.Sqrt(variances[row][lane]);
                growth += Elementary.Log(Math.Abs(beta - (0.5 * ((alpha * Math.Abs(z)) + (gamma * z)))));
            }
        }

        return growth > 0;
    }
}
