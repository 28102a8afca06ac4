using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;

namespace VolKernels.Bench.Harness;

/// <summary>A running R process that times a peer on the same data, between our own rounds. R's clock leaves out start-up and transfer.</summary>
internal sealed class RPeer : IDisposable
{
    /// <summary>The unit of the fit benchmarks: a zero-mean GARCH(1,1) of each series in <c>xs</c>.</summary>
    public const string TseriesGarch = "for (x in xs) tseries::garch(x, trace = FALSE)";

    private readonly Process _process;

    private RPeer(Process process) => _process = process;

    /// <summary>Starts R, or says what is missing and returns null.</summary>
    public static RPeer? Start()
    {
        try
        {
            var peer = new RPeer(Process.Start(new ProcessStartInfo("R", "--vanilla --no-echo") { RedirectStandardInput = true, RedirectStandardOutput = true })!);
            peer.Ask("{ options(warn = -1); 0 }");
            if (peer.Has("tseries"))
            {
                return peer;
            }

            peer.Dispose();
        }
        catch (Win32Exception)
        {
            // R is not installed, which the message below covers.
        }

        Console.WriteLine("Skipped: needs R with tseries (Debian: apt-get install r-cran-tseries r-cran-fgarch).");
        return null;
    }

    public bool Has(string package) => Ask($"as.numeric(suppressMessages(require({package}, quietly = TRUE)))") == 1;

    /// <summary>Sends the series as the list <c>xs</c>, and returns a contender for <see cref="Timing"/> that runs <paramref name="code"/>.</summary>
    public Func<double> Contender(IReadOnlyList<double[]> series, string code = TseriesGarch)
    {
        string name = "f" + Guid.NewGuid().ToString("N");
        string file = Path.GetTempFileName();
        File.WriteAllBytes(file, MemoryMarshal.AsBytes(series.SelectMany(x => x.Prepend(x.Length)).ToArray().AsSpan()));
        Ask($"{{ {name} <- local({{ input <- file('{file.Replace('\\', '/')}', 'rb'); "
            + $"xs <- lapply(seq_len({series.Count}), function(i) readBin(input, 'double', readBin(input, 'double'))); close(input); "
            + $"function() {{ {code} }} }}); {name}(); 0 }}");
        File.Delete(file);
        return () => Ask($"{{ start <- Sys.time(); n <- 0; repeat {{ {name}(); n <- n + 1; "
            + "s <- as.numeric(Sys.time()) - as.numeric(start); if (s > 0.1) break }; s / n }");
    }

    public void Dispose()
    {
        _process.StandardInput.Close();
        _process.WaitForExit();
        _process.Dispose();
    }

    private double Ask(string expression)
    {
        _process.StandardInput.WriteLine($"answer <- {expression}; cat('\\nanswer', format(answer, digits = 15), '\\n'); flush(stdout())");
        while (_process.StandardOutput.ReadLine() is { } line)
        {
            if (line.StartsWith("answer ", StringComparison.Ordinal))
            {
                return double.Parse(line["answer ".Length..], CultureInfo.InvariantCulture);
            }
        }

        throw new InvalidOperationException("R stopped while evaluating " + expression);
    }
}
