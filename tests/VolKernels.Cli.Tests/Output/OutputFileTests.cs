using VolKernels.Cli.Output;

namespace VolKernels.Cli.Tests.Output;

public sealed class OutputFileTests : IDisposable
{
    private readonly Scratch _folder = new();

    [Fact]
    public void An_output_replaces_the_old_file_in_the_format_of_its_extension()
    {
        string path = _folder.Write("out.csv", "old");
        Assert.Equal("", ProbeCommand.Run(call => call.Write(new Result { { "a", 1 } }), "--output", path).AssertSucceeded().Output);
        Assert.Equal("a\n1\n"u8, File.ReadAllBytes(path));
    }

    [Fact]
    public void A_failure_halfway_leaves_the_old_file_and_nothing_else()
    {
        string path = _folder.Write("out.csv", "old");
        IEnumerable<object?[]> rows = Enumerable.Range(0, 100_000).Select(object?[] (i) => i < 99_999 ? [i] : throw new UsageException("Too far."));
        ProbeCommand.Run(call => call.Write(new ResultTable(null, ["i"], rows)), "--output", path).AssertRefused("Too far.");
        Assert.Equal("old", File.ReadAllText(Assert.Single(Directory.GetFiles(_folder.Folder))));
    }

    [Fact]
    public void A_bad_destination_is_refused_before_the_work()
    {
        string input = _folder.Write("in.csv", "r\n1\n"), other = _folder.PathOf("other");
        Refused("would overwrite an input", input, "--output", Path.Combine(_folder.Folder, ".", "in.csv"));
        Refused("folder does not exist", input, "--report", _folder.PathOf("absent/page.html"));
        Refused("not of a folder", input, "--output", _folder.Folder);
        Refused("its own file", input, "--output", other, "--report", other);
        if (!OperatingSystem.IsWindows())
        {
            Refused("would overwrite an input", input, "--output", Path.Combine(Directory.CreateSymbolicLink(_folder.PathOf("link"), _folder.Folder).FullName, "in.csv"));
        }

        static void Refused(string message, params string[] arguments) => ProbeCommand.Run(_ => Assert.Fail("The work started."), arguments).AssertRefused(message);
    }

    public void Dispose() => _folder.Dispose();
}
