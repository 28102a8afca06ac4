using System.Collections.Concurrent;

namespace VolKernels.Cli.Output;

/// <summary>Writes beside the target and renames, so that a failure or an interruption leaves the old file as it was.</summary>
internal static class OutputFile
{
    private static readonly ConcurrentDictionary<string, bool> Unfinished = new();

    public static StringComparer PathComparer => OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;

    public static void Check(string path, IEnumerable<string> inputs)
    {
        if (path.Length == 0 || Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
        {
            throw new UsageException($"Cannot write '{path}': an output needs the name of a file, not of a folder.");
        }

        if (!Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
        {
            throw new UsageException($"Cannot write {path}: its folder does not exist.");
        }

        if (!IsDevice(path) && inputs.Where(File.Exists).Select(RealPath).Contains(RealPath(path), PathComparer))
        {
            throw new UsageException($"Writing {path} would overwrite an input file. Choose another name.");
        }
    }

    public static void Write(string path, Action<TextWriter> write, CancellationToken cancellation)
    {
        try
        {
            using FileStream? device = OpenIfDevice(path);
            if (device is null)
            {
                Replace(RealPath(path), write, cancellation);
            }
            else
            {
                Fill(device, write);
            }
        }
        catch (UnauthorizedAccessException error)
        {
            throw new UsageException($"Cannot write {path}: permission denied.", error);
        }
        catch (FileNotFoundException error)
        {
            throw new UsageException($"Cannot write {path}: no file can be made in its folder.", error);
        }
    }

    /// <summary>Removes half-written files when the process has to end without unwinding.</summary>
    public static void DiscardUnfinished() => Unfinished.Keys.ToList().ForEach(File.Delete);

    /// <summary>The absolute path with the symbolic links in it followed.</summary>
    public static string RealPath(string path)
    {
        var file = new FileInfo(path);
        string full = file.LinkTarget is null ? file.FullName : file.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
        return Path.GetDirectoryName(full) is string folder ? Path.Join(RealPath(folder), Path.GetFileName(full)) : full;
    }

    public static bool IsDevice(string path) => Path.GetDirectoryName(Path.GetFullPath(path)) is "/dev" or "/dev/fd" or "/dev/pts" or "/proc/self/fd" or @"\\.\";

    // Renaming over /dev/null or a named pipe would replace it with an ordinary file. Opening also refuses a read-only target.
    private static FileStream? OpenIfDevice(string path)
    {
        FileStream? stream = IsDevice(path) || File.Exists(path) ? new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite) : null;
        if (stream is { CanSeek: true } && !IsDevice(path))
        {
            stream.Dispose();
            return null;
        }

        return stream;
    }

    private static void Replace(string target, Action<TextWriter> write, CancellationToken cancellation)
    {
        string temporary = Path.Join(Path.GetDirectoryName(target), $".volkernels-{Guid.NewGuid():N}.tmp");
        Unfinished[temporary] = true;
        try
        {
            using (var stream = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write, FileShare.Delete))
            {
                if (File.Exists(target) && !OperatingSystem.IsWindows())
                {
                    File.SetUnixFileMode(temporary, File.GetUnixFileMode(target));
                }

                Fill(stream, write);
                stream.Flush(flushToDisk: true);
            }

            cancellation.ThrowIfCancellationRequested();
            File.Move(temporary, target, overwrite: true);
        }
        finally
        {
            File.Delete(temporary);
            Unfinished.TryRemove(temporary, out _);
        }
    }

    private static void Fill(Stream stream, Action<TextWriter> write)
    {
        using var writer = new StreamWriter(stream, bufferSize: 1 << 16, leaveOpen: true);
        write(writer);
    }
}
