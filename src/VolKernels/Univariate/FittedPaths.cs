using VolKernels.Kernels;

namespace VolKernels;

/// <summary>A fit's paths, and the last rows of its recursion, from which a filter goes on.</summary>
internal sealed class FittedPaths
{
    public FittedPaths(FitResult fit)
        : this(fit.Model.Structure, fit.Parameters.AsSpan(), fit.Returns, fit.RegressorRows, fit.Options.StartUp)
    {
    }

    public FittedPaths(ModelStructure model, ReadOnlySpan<double> parameters, ReadOnlySpan<double> returns, ReadOnlySpan<double> regressors, StartUp startUp)
    {
        int count = returns.Length;
        using var rented = new RentedTape(model, returns, regressors, startUp);
        Tape tape = rented.Tape;
        var likelihood = Likelihood.Create(model, tape);
        likelihood.SetParameters(parameters);
        likelihood.Filter();

        double[] Unpack(Channel channel)
        {
            double[] path = new double[count];
            Segments.Unpack(tape.Span(channel), path);
            return path;
        }

        Variances = Unpack(likelihood.VarianceChannel);
        Residuals = Unpack(Channel.Residual);
        LongRunVariances = model.HasLongRun ? Unpack(Channel.LongRun) : [];
        StandardizedResiduals = new double[count];
        for (int t = 0; t < Residuals.Length; t++)
        {
            StandardizedResiduals[t] = Residuals[t] / Math.Sqrt(Variances[t]);
        }

        End = RecursionState.Before(model, tape, count);
    }

    public double[] Variances { get; }

    public double[] Residuals { get; }

    public double[] StandardizedResiduals { get; }

    public double[] LongRunVariances { get; }

    /// <summary>The state after the last return.</summary>
    public RecursionState End { get; }
}
