using VolKernels.Kernels;
using VolKernels.Statistics;

namespace VolKernels;

public sealed partial class FitResult
{
    /// <summary>Tests whether the standardized residuals behave as the model says, and whether its parameters are stable.</summary>
    /// <exception cref="InvalidOperationException">The fit failed.</exception>
    /// <exception cref="ArgumentException">The series is too short for the lags.</exception>
    public Diagnosis Diagnose(DiagnosisOptions? options = null)
    {
        ModelStructure model = Model.Structure;

        // The level, the asymmetry and the power do not fit an autocorrelation of their own.
        bool ShapesSquares(int i) => i >= model.VarianceOffset && i < model.VarianceRegressorOffset
            && model.Names[i] is not ("omega" or "delta") && !model.Names[i].StartsWith("gamma", StringComparison.Ordinal);
        var subject = new Diagnosis.Subject(SampleMoments.Of(StandardizedResiduals), Paths.StandardizedResiduals, Paths.Residuals, Density, FreeParameters, Roles.Free.Length > 0 ? Scores() : [])
        {
            LostInLevels = Roles.Free.Count(i => i >= model.Mean.ArOffset && i < model.Mean.RegressorOffset),
            LostInSquares = Roles.Free.Count(ShapesSquares),
        };
        return new(subject, options);
    }
}
