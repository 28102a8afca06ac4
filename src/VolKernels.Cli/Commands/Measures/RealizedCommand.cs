using System.CommandLine;
using System.Runtime.CompilerServices;
using VolKernels.Measures;

namespace VolKernels.Cli.Commands;

/// <summary>Realized measures per day from a stream of ticks. It hands --covariance, --market and --har to their own classes.</summary>
internal sealed class RealizedCommand : ICommand
{
    private const double ImplausibleVariance = 0.5 * 0.5;
    private const int MostWarnings = 5;

    private static readonly RealizedOptions Defaults = new();
    private static readonly Option<string?> Column = Options.Text("--column", "The column of prices or, with --har, of the daily measure. Found by its usual names by default.");
    private static readonly Option<string> Input = Options.Choice("--input", "Ticks are always prices.", null, "prices");
    private static readonly Option<string?> SymbolColumn = Options.Text("--symbol-column", "The column of symbols, if it is not named symbol, ticker or sym.");
    private static readonly Option<string[]> Symbol = Options.Texts("--symbol", "Use only this symbol. May be repeated.");
    private static readonly Option<bool> Overnight = Options.Flag("--overnight", "Add the squared return since the previous session to the variance.");
    private static readonly Option<int> Subsamples = Options.Integer("--subsamples", "The offset grids of the subsampled variance.", Defaults.Subsamples, 1, 1000);
    private static readonly Option<int?> Bandwidth = Options.OptionalInteger("--bandwidth", "The realized kernel's bandwidth; chosen each day by default.", 0, 100_000);
    private static readonly Option<int?> TwoScaleStep = Options.OptionalInteger("--two-scale-step", "The ticks in the slow scale; chosen each day by default.", 2, 1_000_000);
    private static readonly Option<int> MaxTicks = Options.Integer("--max-ticks", "Thin a busier day to this many ticks for the kernel and the two-scale estimator.", Defaults.MaxTicks, 100, Limits.Rows);
    private static readonly Option<bool> Signature = Options.Flag("--signature", "Print the signature plot's points instead: mean variance against sampling interval.");
    private static readonly int[] SignatureSeconds = [1, 2, 5, 10, 15, 30, 60, 120, 180, 300, 600, 900, 1800];

    private static readonly (string Name, bool InTable, Func<RealizedDay, object> Value)[] Fields =
    [
        ("ticks", true, day => day.Ticks), ("returns", true, day => day.ReturnCount), ("variance", true, day => day.Variance),
        ("varianceLower", false, day => day.VarianceLower), ("varianceUpper", false, day => day.VarianceUpper), ("subsampled", false, day => day.SubsampledVariance),
        ("downside", false, day => day.DownsideVariance), ("upside", false, day => day.UpsideVariance), ("bipower", true, day => day.BipowerVariation),
        ("medianVariation", false, day => day.MedianVariation), ("quarticity", false, day => day.Quarticity),
        ("twoScale", false, day => day.TwoScaleVariance), ("twoScaleStep", false, day => day.TwoScaleStep), ("kernel", true, day => day.KernelVariance),
        ("bandwidth", false, day => day.KernelBandwidth), ("tickStride", false, day => day.TickStride),
        ("jumpStatistic", false, day => day.JumpStatistic), ("jumpPValue", true, day => day.JumpPValue),
        ("openToCloseReturn", false, day => day.OpenToCloseReturn), ("overnightReturn", false, day => day.OvernightReturn),
    ];

    public string Name => "realized";

    public string Description => "Measure each day's variance, jumps and covariances from ticks, or forecast a daily measure with HAR.";

    public IReadOnlyList<string> Examples =>
    [
        "volkernels realized samples/data/simulated-ticks.csv --interval 5min --session 09:30-16:00 --zone America/New_York",
        "volkernels realized samples/data/simulated-ticks.csv --zone America/New_York --report realized.html",
        "volkernels realized samples/data/simulated-ticks.csv --zone America/New_York --market INDEX",
        "volkernels realized samples/data/simulated-bars.csv --har logs --column rv --horizon 5",
    ];

    public IEnumerable<Symbol> Symbols =>
        [.. SharedOptions.Table, Column, Input, .. TickOptions, .. DailyOptions, .. RealizedPairs.All, RealizedHar.Form, .. RealizedHar.Settings, SharedOptions.Threads, .. SharedOptions.Results];

    private static Option[] TickOptions => [SessionOptions.Interval, SessionOptions.Session, SessionOptions.Zone, SymbolColumn, Symbol];

    private static Option[] DailyOptions => [Overnight, Subsamples, SharedOptions.Confidence, Bandwidth, TwoScaleStep, MaxTicks, MeasureOptions.PeriodsPerYear, Signature, SharedOptions.Report];

    public int Run(Invocation call)
    {
        if (call.Has(RealizedHar.Form))
        {
            call.RefuseAsMeaningless("with --har", [Input, .. TickOptions, .. DailyOptions, .. RealizedPairs.All]);
            call.Write(RealizedHar.Fit(call, call.Get(Column)));
            return ExitCode.Success;
        }

        call.RefuseAsMeaningless("without --har", RealizedHar.Settings);
        TradingSession session = SessionOptions.ReadSession(call);
        TimeSpan interval = SessionOptions.ReadInterval(call);
        using TickReader ticks = call.OpenTicks(call.Get(Column), call.Get(SymbolColumn));
        if (RealizedPairs.All.Any(call.Has))
        {
            call.RefuseAsMeaningless("with --covariance or --market", DailyOptions);
            call.Write(RealizedPairs.Measure(call, ticks, call.Get(Symbol), session, interval));
            return ExitCode.Success;
        }

        double periods = call.Get(MeasureOptions.PeriodsPerYear);
        RealizedAsset[] assets = Measure(call, ticks, session, interval);
        if (call.ReportPath is not null)
        {
            call.WriteReport(RealizedReport.Page(call, assets, interval, periods, call.Get(Overnight)));
        }

        string[] lead = ticks.HasSymbols ? ["symbol"] : [];
        object?[] Lead(RealizedAsset asset) => ticks.HasSymbols ? [asset.Name] : [];
        if (call.Get(Signature))
        {
            call.Write(new ResultTable("Mean intraday variance of log returns", [.. lead, "seconds", "days", "variance"], assets.SelectMany(asset =>
                asset.Accumulator.Signature().Select(object?[] (point) => [.. Lead(asset), point.Interval.TotalSeconds, asset.Days.Count, point.Variance]))));
        }
        else
        {
            var fields = Array.FindAll(Fields, field => field.InTable || call.Format != OutputFormat.Table);
            call.Write(new ResultTable(
                $"Variances of log returns at {SessionOptions.Text(interval)}, and volatility in percent a year. --format csv or json has every measure.",
                [.. lead, "date", .. fields.Select(field => field.Name), "annualizedVolatility"],
                assets.SelectMany(asset => asset.Days.Select(object?[] (day) => [.. Lead(asset), day.Date, .. fields.Select(field => field.Value(day)), 100 * day.AnnualizedVolatility(periods)]))));
        }

        return ExitCode.Success;
    }

    private static RealizedAsset[] Measure(Invocation call, TickReader ticks, TradingSession session, TimeSpan interval)
    {
        var options = new RealizedOptions
        {
            Interval = interval,
            Subsamples = call.Get(Subsamples),
            IncludeOvernight = call.Get(Overnight),
            Confidence = call.Get(SharedOptions.Confidence),
            KernelBandwidth = call.Get(Bandwidth),
            TwoScaleStep = call.Get(TwoScaleStep),
            MaxTicks = call.Get(MaxTicks),
            ReserveMemory = false,
            SignatureIntervals = call.Get(Signature) || call.ReportPath is not null ? [.. SignatureSeconds.Select(s => TimeSpan.FromSeconds(s)).Union([interval]).Order()] : [],
        };
        var bySymbol = new SymbolMap<RealizedAsset>(ticks, call.Get(Symbol), name => new(name, new(session, options)));
        SessionOptions.ReadFirst(call, ticks);
        try
        {
            Stream(ticks, bySymbol);
        }
        catch (TickException error)
        {
            throw ticks.Error(error.Problem + (ticks.HasSymbols ? $" (symbol {Spelling.Quote(ticks.Symbol!)})." : "."));
        }

        RealizedAsset[] assets = bySymbol.Sorted();
        Array.ForEach(assets, asset => asset.Keep(asset.Accumulator.Complete()));
        if (assets.Sum(asset => asset.Accumulator.TicksOutsideSession) is > 0 and long outside)
        {
            call.Note(assets.Any(asset => asset.Days.Count > 0)
                ? $"{ticks.Name}: left out {outside:N0} {(outside == 1 ? "tick" : "ticks")} outside the hours {SessionOptions.Hours(call)}."
                : throw SessionOptions.NothingInSession(call, ticks));
        }

        if (assets.Sum(asset => asset.Days.Count(day => day.TickStride > 1)) is > 0 and int thinned)
        {
            call.Note($"on {Spelling.Count(thinned, "day")} with more than --max-ticks, the kernel and the two-scale estimator used every tickStride-th tick.");
        }

        foreach (RealizedAsset asset in assets.Where(asset => asset.Days.Exists(day => day.Variance > ImplausibleVariance)).Take(MostWarnings))
        {
            call.Warn($"{Spelling.Quote(asset.Name)} has a volatility above 50% in one day, on {ValueText.Exact(asset.Days.Find(day => day.Variance > ImplausibleVariance).Date)}. "
                + "Check for a bad price or a split, and give --symbol-column if the file mixes assets.");
        }

        return Array.FindAll(assets, asset => asset.Days.Count > 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Stream(TickReader ticks, SymbolMap<RealizedAsset> bySymbol)
    {
        do
        {
            RealizedAsset? asset = bySymbol.Current();
            asset?.Keep(asset.Accumulator.Add(ticks.Time, ticks.Price));
        }
        while (ticks.Read());
    }
}
