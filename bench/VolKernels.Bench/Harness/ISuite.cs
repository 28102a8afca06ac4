namespace VolKernels.Bench.Harness;

/// <summary>A group of measurements that is run by name. Every class that implements this is found by the program.</summary>
internal interface ISuite
{
    string Name { get; }

    string Description { get; }

    void Run();
}
