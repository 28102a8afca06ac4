using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using VolKernels;
using VolKernels.SameBits;

// The pinned hashes as a program, for platforms where the test runner does not run. Its argument is dem2gbp.csv.
double[] returns = [.. File.ReadLines(args[0]).Skip(1).Select(line => double.Parse(line, CultureInfo.InvariantCulture))];
Console.WriteLine($"{RuntimeInformation.ProcessArchitecture}, {InstructionSet.Name}, {(RuntimeFeature.IsDynamicCodeCompiled ? "JIT" : "Native AOT")}");
int different = 0;
foreach ((string name, string pinned) in Fingerprints.Pinned)
{
    string actual = Fingerprints.Compute(name, returns, threads: 2);
    different += actual == pinned ? 0 : 1;
    Console.WriteLine($"{name,-12} {actual} {(actual == pinned ? "same" : "DIFFERENT")}");
}

return different;
