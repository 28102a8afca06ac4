using VolKernels.Measures;

namespace VolKernels.Cli.Commands;

/// <summary>One symbol's accumulator and the days that it has finished.</summary>
internal sealed record RealizedAsset(string Name, RealizedAccumulator Accumulator)
{
    public List<RealizedDay> Days { get; } = [];

    public void Keep(bool dayFinished)
    {
        if (dayFinished)
        {
            Days.Add(Accumulator.LastDay);
        }
    }
}
