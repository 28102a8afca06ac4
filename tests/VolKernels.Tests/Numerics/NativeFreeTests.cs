using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;

namespace VolKernels.Tests.Numerics;

public class NativeFreeTests
{
    [Fact]
    public void The_assembly_has_no_native_import_and_refers_only_to_the_base_library()
    {
        using var file = new PEReader(File.OpenRead(typeof(InstructionSet).Assembly.Location));
        MetadataReader metadata = file.GetMetadataReader();
        Assert.DoesNotContain(metadata.MethodDefinitions, handle => metadata.GetMethodDefinition(handle).Attributes.HasFlag(MethodAttributes.PinvokeImpl));
        Assert.All(metadata.AssemblyReferences, handle => Assert.StartsWith("System.", metadata.GetString(metadata.GetAssemblyReference(handle).Name)));
    }

    [Fact]
    public void The_instruction_set_follows_the_runtimes_switch()
    {
        Assert.True(InstructionSet.IsFast);
        Assert.True(Environment.GetEnvironmentVariable("DOTNET_EnableAVX512") != "0" || InstructionSet.Name != "AVX-512");
    }
}
