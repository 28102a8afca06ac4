using FsCheck.Xunit;

namespace VolKernels.Tests.Support;

/// <summary>An FsCheck property that draws the same cases on every run.</summary>
public sealed class SeededPropertyAttribute : PropertyAttribute
{
    public SeededPropertyAttribute()
    {
        Replay = "(20260101,7)";
        MaxTest = 40;
        QuietOnSuccess = true;
    }
}
