using System.CommandLine;
using VolKernels.Measures;
using VolKernels.Risk;

namespace VolKernels.Cli.Commands;

/// <summary>What a backtest is compared with: a second model, or HAR forecasts of the realized measure.</summary>
internal sealed record BacktestRival(BacktestOptions Options, VolatilityModel? Model, HarOptions? Har)
{
    private static readonly Option<string> Versus = Cli.Options.Choice(
        "--versus", "A second variance model to compare with. har, in logs, and har-levels forecast the --realized column.", null, [.. VarianceModel.Names, "tgarch", "har", "har-levels"]);

    private static readonly Option<string?> Order = Cli.Options.Text("--versus-order", "The second model's order; 1,1 by default, or without --versus the first model's.", "P,Q");
    private static readonly Option<string> Dist = Cli.Options.Choice("--versus-dist", "The second model's distribution; the first model's by default.", null, [.. Distribution.All.Select(family => family.Name)]);
    private static readonly Option<Dictionary<string, double>> Fix = Cli.Options.NamedNumbers("--versus-fix", "Hold a parameter of the second model at this value. May be repeated.");

    public static Option[] Settings => [Versus, Order, Dist, Fix];

    public string Name => Model?.ToString() ?? (Har!.Logarithmic ? "HAR in logs" : "HAR in levels");

    /// <summary>Null if no option asks for one. A second model shares the first one's mean, regressors, windows and method.</summary>
    public static BacktestRival? Read(Invocation call, VolatilityModel first, BacktestOptions options)
    {
        string? name = call.Get(Versus);
        if (name is "har" or "har-levels")
        {
            call.RefuseAsMeaningless($"with --versus {name}", Order, Dist, Fix);
            return BacktestYardstick.Columns(call).Length > 0
                ? new(options, null, new HarOptions { Logarithmic = name == "har" })
                : throw new UsageException($"--versus {name} forecasts a realized variance; name its column with --realized.");
        }

        if (!Settings.Any(call.Has))
        {
            return null;
        }

        (int p, int q) = ModelOptions.ParseOrder(Order, call.Get(Order) ?? (name is null ? call.Get(ModelOptions.Order) : null) ?? "1,1", least: 1);
        VarianceModel variance = VarianceModel.FromName(name ?? call.Get(ModelOptions.Model), p, q).WithRegressors(first.Variance.RegressorNames);
        var model = new VolatilityModel(variance, call.Get(Dist) is { } family ? Distribution.FromName(family) : first.Distribution, first.Mean);
        return new(options with { Fit = new FitOptions { Fixed = call.Get(Fix), StartUp = options.Fit!.StartUp, Search = options.Fit.Search } }, model, null);
    }
}
