using VolKernels.Kernels;

namespace VolKernels.Estimation;

/// <summary>Finds the maximum likelihood of one model, on a workspace of its own.</summary>
internal interface IEstimator
{
    ModelStructure Model { get; }

    /// <summary>The best parameters so far; NaN if no start was usable.</summary>
    ReadOnlySpan<double> Parameters { get; }

    double LogLikelihood { get; }

    /// <summary>The work since <see cref="Load"/>.</summary>
    (int Iterations, int Passes) Work { get; }

    /// <summary>Forgets the last fit and prepares for this sample.</summary>
    void Load(in Sample sample);

    /// <summary>Looks for the highest maximum, to a loose tolerance. The models nested in this one have been searched.</summary>
    void Search(in Sample sample, CancellationToken cancellationToken);

    /// <summary>Climbs from one start. Its NaN elements are taken from the best point so far.</summary>
    void Climb(ReadOnlySpan<double> start);

    /// <summary>Takes the best point to full precision and judges it.</summary>
    FitSummary Finish();
}
