using System.CommandLine;

namespace VolKernels.Cli.Commands;

internal sealed class FitCommand : ICommand
{
    public string Name => "fit";

    public string Description => "Estimate a GARCH-family model for each series, with standard errors and what the model implies.";

    public IReadOnlyList<string> Examples =>
    [
        "volkernels fit samples/data/dem2gbp.csv",
        "volkernels fit samples/data/nyse.csv --input prices --model gjr --dist skew-t --arma 1,0",
        "volkernels fit samples/data/eustocks.csv --all --input prices --format csv",
    ];

    public IEnumerable<Symbol> Symbols => [.. SharedOptions.Series, .. ModelOptions.All, .. Estimates.Symbols, SharedOptions.Threads, .. SharedOptions.Results];

    public int Run(Invocation call)
    {
        var estimates = new Estimates(call);
        return call.WriteFits(estimates.Describe);
    }
}
