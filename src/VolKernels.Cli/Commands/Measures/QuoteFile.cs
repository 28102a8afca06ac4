using System.CommandLine;
using System.Globalization;
using VolKernels.Measures;

namespace VolKernels.Cli.Commands;

/// <summary>One option's quote as the file gives it. A missing number is NaN, and a lone price is both bid and ask.</summary>
internal readonly record struct Quote(int Row, EuropeanOption Option, double Bid, double Ask)
{
    /// <summary>The midpoint; NaN in a crossed market.</summary>
    public double Price => Bid == Ask ? Bid : Bid < Ask ? (Bid + Ask) / 2 : double.NaN;
}

/// <summary>Reads option quotes, either one to a row or as a chain with a call and a put on each row.</summary>
internal sealed class QuoteFile
{
    public const double DaysPerYear = 365;

    public static readonly Option<double?> Spot = Options.OptionalNumber("--spot", "The underlying's price, for Black-Scholes, in place of a column spot or underlying.");
    public static readonly Option<double?> Forward = Options.OptionalNumber("--forward", "The forward price, for Black-76, in place of a column forward.");
    public static readonly Option<double?> Yield = Options.OptionalNumber("--yield", "The dividend yield, as a fraction, in place of a column yield. Otherwise 0.");

    private static readonly Option<double?> Rate = Options.OptionalNumber("--rate", "The continuously compounded rate, as a fraction, in place of a column rate. Otherwise 0.");
    private static readonly Option<double?> Years = Options.OptionalNumber("--years", "The time to expiry, in place of a column years, days or expiry.");
    private static readonly Option<string?> AsOf = Options.Text("--as-of", "The day of the quotes, in place of a column date, where the file gives expiry dates.", "YYYY-MM-DD");
    private static readonly Option<string> Type = Options.Choice("--type", "The type of every option, for a file without a column type.", null, "call", "put");
    private static readonly Option<string?> Column = Options.Text("--column", "The column of option prices. By default price, else the midpoint of bid and ask, else last.");

    private readonly Invocation _call;

    /// <summary>The index needs no underlying, and prefers bids and asks to prices.</summary>
    public QuoteFile(Invocation call, bool forIndex)
    {
        _call = call;
        File = call.ReadTable(chronological: false);
        Symbols = File.Find("underlying symbol", "symbol", "ticker") is { } symbol ? File.Text(symbol) : null;
        Dates = ReadDates();
        double[] strike = File.Numbers(Needed("strike", "strike", "strike price", "k"));
        double[] years = ReadYears();
        double[] rate = Fractions(Rate, "rate", "interest rate", "risk free rate", "r") ?? NoRate();
        (double[] underlying, double[] yield) = forIndex ? (strike, rate) : ReadUnderlying(rate);
        Quotes = [.. Sides(forIndex)
            .SelectMany(side => strike.Select((_, row) => new Quote(row, EuropeanOption.BlackScholes(side.Type(row), underlying[row], strike[row], years[row], rate[row], yield[row]), side.Bid[row], side.Ask[row])))
            .OrderBy(quote => quote.Row)];
    }

    public static Option[] All => [Column, Type, Spot, Forward, Rate, Yield, Years, AsOf];

    public DataFile File { get; }

    public Quote[] Quotes { get; }

    /// <summary>By row, or null if the file has none.</summary>
    public string[]? Symbols { get; }

    /// <summary>When each row was quoted, or null if that is not known.</summary>
    public DateTime[]? Dates { get; }

    private T[] Constant<T>(T value) => [.. Enumerable.Repeat(value, File.RowCount)];

    private string Needed(string what, params ReadOnlySpan<string> names) => File.Find(names) ?? throw Missing(what);

    private UsageException Missing(string what) => new($"{File.Name} has no column {what}. Its columns are {Spelling.List(File.Names)}.");

    private double[]? Numbers(Option<double?> option, params ReadOnlySpan<string> names) =>
        _call.Get(option) is double value ? Constant(value) : File.Find(names) is { } name ? File.Numbers(name) : null;

    private double[]? Fractions(Option<double?> option, params ReadOnlySpan<string> names)
    {
        double[]? values = Numbers(option, names);
        if (!_call.Has(option) && File.Find(names) is { } name && (name.Contains('%') || File.Text(name).Any(cell => cell.Contains('%'))))
        {
            return Array.ConvertAll(values!, percent => percent / 100);
        }

        if (values?.FirstOrDefault(value => Math.Abs(value) > 0.5) is not (null or 0) and double large)
        {
            _call.Warn($"a {names[0]} of {large} means {100 * large:G6}% a year. Write 5% as 0.05.");
        }

        return values;
    }

    private double[] NoRate()
    {
        _call.Note("with no column rate and no --rate, the interest rate is 0.");
        return Constant(0.0);
    }

    private DateTime[]? ReadDates() => _call.Get(AsOf) is not { } text
        ? File.Find("date", "quote date", "trade date", "timestamp", "datetime") is { } name ? File.DatesOf(name) : null
        : DateTime.TryParseExact(text, "yyyy-MM-dd", CultureInfo.InvariantCulture, DateTimeStyles.None, out DateTime day) ? Constant(day)
        : throw new UsageException($"--as-of must be a date such as 2024-05-31, not '{text}'.");

    private double[] ReadYears()
    {
        if (Numbers(Years, "years", "years to expiry") is { } years)
        {
            return years;
        }

        if (File.Find("days", "days to expiry", "dte") is { } days)
        {
            return Array.ConvertAll(File.Numbers(days), count => count / DaysPerYear);
        }

        DateTime[] expiry = File.DatesOf(Needed("years, days or expiry, and there is no --years", "expiry", "expiration", "expiry date", "expiration date", "maturity"));
        return [.. expiry.Zip(Dates ?? throw Missing("date to count the days to expiry from, and there is no --as-of"), (end, start) => (end - start).TotalDays / DaysPerYear)];
    }

    private (double[] Underlying, double[] Yield) ReadUnderlying(double[] rate)
    {
        if (!_call.Has(Spot) && Numbers(Forward, "forward", "forward price", "future") is { } forward)
        {
            _call.RefuseAsMeaningless("with a forward, which already reflects it", Yield);
            return (forward, rate);
        }

        _call.RefuseAsMeaningless("with --spot", Forward);
        return (
            Numbers(Spot, "spot", "spot price", "underlying price", "underlying", "s") ?? throw Missing("spot or forward, and there is no --spot or --forward"),
            Fractions(Yield, "yield", "dividend yield", "q") ?? Constant(0.0));
    }

    private (Func<int, OptionType> Type, double[] Bid, double[] Ask)[] Sides(bool preferSpread)
    {
        string? column = File.Find("type", "option type", "call put", "put call", "cp", "cp flag", "right");
        if (column is null && !_call.Has(Type))
        {
            const string Wanted = "type, nor columns for both a call and a put, and there is no --type";
            return [Side(_ => OptionType.Call, "call ", Wanted), Side(_ => OptionType.Put, "put ", Wanted)];
        }

        if (column is not null)
        {
            _call.RefuseAsMeaningless($"when the file has the column {Spelling.Quote(column)}", Type);
        }

        string[] types = column is null ? Constant(_call.Get(Type)) : File.Text(column);
        return [Side(TypeOf, "", "price, nor bid and ask; name one with --column")];

        OptionType TypeOf(int row) => types[row].ToLowerInvariant() switch
        {
            "c" or "call" or "calls" => OptionType.Call,
            "p" or "put" or "puts" => OptionType.Put,
            _ => throw File.Error(row, column!, $"{Spelling.Quote(types[row])} is neither call nor put."),
        };

        (Func<int, OptionType>, double[], double[]) Side(Func<int, OptionType> type, string prefix, string wanted)
        {
            string? chosen = _call.Get(Column) is not { } name ? null : prefix.Length == 0 ? File.Resolve(name) : throw Missing("type, and there is no --type");
            string? price = chosen ?? File.Find(prefix + "price", prefix + "mid", prefix + "premium", prefix.Length == 0 ? "option price" : prefix);
            if (chosen is null && (preferSpread || price is null) && File.Find(prefix + "bid") is { } bid && File.Find(prefix + "ask", prefix + "offer") is { } ask)
            {
                return (type, File.Numbers(bid), File.Numbers(ask));
            }

            double[] prices = File.Numbers(price ?? Needed(wanted, prefix + "last", prefix + "last price"));
            return (type, prices, prices);
        }
    }
}
