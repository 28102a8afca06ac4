using VolKernels.SameBits;

namespace VolKernels.Tests;

public class SameBitsTests
{
    public static TheoryData<string> Parts => [.. Fingerprints.Pinned.Keys];

    [Theory]
    [MemberData(nameof(Parts))]
    public void Results_have_the_pinned_bits_on_one_thread_and_on_two(string part)
    {
        Assert.Equal(Fingerprints.Pinned[part], Fingerprints.Compute(part, TestData.Dem2Gbp(), threads: 1));
        Assert.Equal(Fingerprints.Pinned[part], Fingerprints.Compute(part, TestData.Dem2Gbp(), threads: 2));
    }

    [Fact]
    public void Every_variance_model_is_pinned() => Assert.Empty(VarianceModel.Names.Except(Fingerprints.Pinned.Keys));
}
