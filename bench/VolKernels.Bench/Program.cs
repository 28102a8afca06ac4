using BenchmarkDotNet.Running;
using VolKernels;

if (args is ["micro", .. string[] rest])
{
    BenchmarkSwitcher.FromAssembly(typeof(ISuite).Assembly).Run(rest);
    return 0;
}

ISuite[] suites = [.. typeof(ISuite).Assembly.GetTypes()
    .Where(type => type.IsClass && type.IsAssignableTo(typeof(ISuite)))
    .Select(type => (ISuite)Activator.CreateInstance(type)!)
    .OrderBy(suite => suite.Name, StringComparer.Ordinal)];

if (args.Length == 0 || args.Any(name => name != "all" && suites.All(suite => suite.Name != name)))
{
    Console.Error.WriteLine("Name the suites to run, or 'all', or 'micro' followed by BenchmarkDotNet's options.");
    Array.ForEach(suites, suite => Console.Error.WriteLine($"  {suite.Name,-14}{suite.Description}"));
    return 2;
}

foreach (ISuite suite in suites.Where(suite => args.Contains("all") || args.Contains(suite.Name)))
{
    Console.WriteLine($"## {suite.Name} ({InstructionSet.Name}): {suite.Description}");
    suite.Run();
    Console.WriteLine();
}

return 0;
