using System.CommandLine;
using VolKernels.Measures;

namespace VolKernels.Cli.Commands;

/// <summary>The implied volatility of each quote, or a model-free index of them.</summary>
internal sealed class ImpliedCommand : ICommand
{
    private static readonly Option<bool> Index = Options.Flag("--index", "Print a VIX-style index instead, from the two expiries around --horizon.");
    private static readonly Option<int> Horizon = Options.Integer("--horizon", "The calendar days that the index looks ahead.", 30, 1, Limits.Horizon);

    public string Name => "implied";

    public string Description => "Find the implied volatility of European option quotes, or a VIX-style index.";

    public IReadOnlyList<string> Examples =>
    [
        "volkernels implied samples/data/simulated-options.csv",
        "volkernels implied samples/data/simulated-options.csv --index",
    ];

    public IEnumerable<Symbol> Symbols => [.. SharedOptions.Table, .. QuoteFile.All, Index, Horizon, SharedOptions.Threads, .. SharedOptions.Results];

    public int Run(Invocation call)
    {
        if (call.Get(Index))
        {
            call.RefuseAsMeaningless("with --index, which finds the forward from the quotes", QuoteFile.Spot, QuoteFile.Forward, QuoteFile.Yield);
            var file = new QuoteFile(call, forIndex: true);
            Result[] results = [.. Usable(call, file).GroupBy(quote => (Symbol: file.Symbols?[quote.Row], Date: file.Dates?[quote.Row])).Select(chain => IndexOf(call, file, chain.Key.Symbol, chain.Key.Date, chain))];
            call.Write(results);
        }
        else
        {
            call.RefuseAsMeaningless("without --index", Horizon);
            call.Write(Solve(call, new(call, forIndex: false)));
        }

        return ExitCode.Success;
    }

    private static ResultTable Solve(Invocation call, QuoteFile file)
    {
        Quote[] quotes = file.Quotes;
        double[] prices = Array.ConvertAll(quotes, quote => quote.Price);
        double[] volatilities = new double[quotes.Length];
        var statuses = new ImpliedStatus[quotes.Length];
        ImpliedVolatility.Solve(Array.ConvertAll(quotes, quote => quote.Option), prices, volatilities, statuses);
        foreach ((ImpliedStatus status, int count) in statuses.Where(status => status != ImpliedStatus.Solved).CountBy(status => status))
        {
            call.Warn($"{file.File.Name}: no volatility for {Spelling.Count(count, "quote")} with the status {ValueText.Exact(status)} (first on line {file.File.Lines[quotes[Array.IndexOf(statuses, status)].Row]}).");
        }

        return new("Annual volatility, as a fraction")
        {
            { "line", quotes.Select(quote => file.File.Lines[quote.Row]) },
            { "symbol", file.Symbols is { } symbols ? quotes.Select(quote => symbols[quote.Row]) : null },
            { "date", file.Dates is { } dates ? quotes.Select(quote => dates[quote.Row]) : null },
            { "type", quotes.Select(quote => quote.Option.Type) },
            { "strike", quotes.Select(quote => quote.Option.Strike) },
            { "years", quotes.Select(quote => quote.Option.Years) },
            { "price", prices },
            { "impliedVolatility", volatilities },
            { "status", statuses },
        };
    }

    // A missing bid is no bid, which the index's own rules deal with.
    private static Quote[] Usable(Invocation call, QuoteFile file)
    {
        ILookup<bool, Quote> usable = file.Quotes.Select(quote => double.IsNaN(quote.Bid) ? quote with { Bid = 0, Ask = 0 } : quote)
            .ToLookup(quote => quote is { Bid: >= 0, Option: { Strike: > 0, Years: > 0 } } && quote.Ask >= quote.Bid && double.IsFinite(quote.Option.Rate));
        if (usable[false].Any())
        {
            call.Warn($"{file.File.Name}: left out {Spelling.Count(usable[false].Count(), "quote")} with a missing or negative number, a crossed market or no time left (first on line {file.File.Lines[usable[false].First().Row]}).");
        }

        return usable[true].Any() ? [.. usable[true]] : throw new UsageException($"{file.File.Name} has no usable quote.");
    }

    private static Result IndexOf(Invocation call, QuoteFile file, string? symbol, DateTime? date, IEnumerable<Quote> chain)
    {
        double horizon = call.Get(Horizon) / QuoteFile.DaysPerYear;
        Quote[][] expiries = [.. chain.GroupBy(quote => quote.Option.Years).OrderBy(expiry => expiry.Key).Select(expiry => expiry.ToArray())];
        string place = $"{file.File.Name}, the quotes from line {file.File.Lines[chain.First().Row]}";
        if (expiries.Length < 2)
        {
            throw new UsageException($"{place}: the index needs two expiries for each symbol and date, and there is one.");
        }

        int later = Math.Clamp(expiries.Count(expiry => expiry[0].Option.Years <= horizon), 1, expiries.Length - 1);
        ExpiryVariance[] pair = [Strip(file, expiries[later - 1]), Strip(file, expiries[later])];
        bool extrapolated = horizon < pair[0].Years || horizon > pair[1].Years;
        if (extrapolated)
        {
            call.Warn($"{place}: no two expiries lie around {call.Get(Horizon)} days, so the index is extrapolated.");
        }

        double volatility = VolatilityIndex.Of(pair[0], pair[1], horizon);
        var strips = new ResultTable("The two expiries")
        {
            { "years", pair.Select(expiry => expiry.Years) },
            { "forward", pair.Select(expiry => expiry.Forward) },
            { "centralStrike", pair.Select(expiry => expiry.CentralStrike) },
            { "strikes", pair.Select(expiry => expiry.StrikeCount) },
            { "lowestStrike", pair.Select(expiry => expiry.LowestStrike) },
            { "highestStrike", pair.Select(expiry => expiry.HighestStrike) },
            { "variance", pair.Select(expiry => expiry.Variance) },
        };
        return new()
        {
            { "symbol", symbol }, { "date", date }, { "horizon", call.Get(Horizon) }, { "index", 100 * volatility }, { "impliedVolatility", volatility }, { "extrapolated", extrapolated }, { "expiries", strips },
        };
    }

    private static ExpiryVariance Strip(QuoteFile file, Quote[] quotes)
    {
        EuropeanOption first = quotes[0].Option;
        string place = $"{file.File.Name}, the expiry of line {file.File.Lines[quotes[0].Row]}";
        if (quotes.Any(quote => quote.Option.Rate != first.Rate))
        {
            throw new UsageException($"{place}: its quotes have different rates. Give one with --rate.");
        }

        try
        {
            return ExpiryVariance.Of(Array.ConvertAll(quotes, quote => new OptionQuote(quote.Option.Type, quote.Option.Strike, quote.Bid, quote.Ask)), first.Years, first.Rate);
        }
        catch (ArgumentException error)
        {
            throw new UsageException($"{place}: {Application.Explain(error)}", error);
        }
    }
}
