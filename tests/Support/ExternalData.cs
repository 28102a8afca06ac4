namespace VolKernels.Tests.Support;

/// <summary>A test on market data that is not in the repository: skipped where that is absent, except in CI, where it fails.</summary>
public sealed class ExternalFactAttribute : FactAttribute
{
    public ExternalFactAttribute() => Skip = SkipReason;

    internal static string? SkipReason => TestData.HasExternal || Environment.GetEnvironmentVariable("CI") == "true"
        ? null
        : "Needs market data that may not be redistributed; set VOLKERNELS_EXTERNAL_DATA to its folder.";
}

/// <inheritdoc cref="ExternalFactAttribute"/>
public sealed class ExternalTheoryAttribute : TheoryAttribute
{
    public ExternalTheoryAttribute() => Skip = ExternalFactAttribute.SkipReason;
}
