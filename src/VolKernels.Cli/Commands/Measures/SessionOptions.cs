using System.CommandLine;
using System.Globalization;
using VolKernels.Measures;

namespace VolKernels.Cli.Commands;

/// <summary>The options that say when a market trades and how often to sample it.</summary>
internal static class SessionOptions
{
    public static readonly Option<string?> Interval = Options.Text("--interval", "The sampling interval, such as 500ms, 30s, 5min or 1h. [default: 5min]", "TIME");
    public static readonly Option<string?> Session = Options.Text("--session", "The trading hours. They may run through midnight; 00:00-24:00 is the whole day. [default: 09:30-16:00]", "OPEN-CLOSE");
    public static readonly Option<string?> Zone = Options.Text("--zone", "The time zone of the hours, such as America/New_York. Timestamps without Z or an offset are taken as already in it.", "ZONE");

    public static string Hours(Invocation call) => call.Get(Session) ?? "09:30-16:00";

    public static TimeSpan ReadInterval(Invocation call)
    {
        string text = call.Get(Interval) ?? "5min";
        string number = string.Concat(text.TakeWhile(c => char.IsAsciiDigit(c) || c == '.'));
        long unit = text[number.Length..].Trim().ToLowerInvariant() switch
        {
            "ms" => TimeSpan.TicksPerMillisecond,
            "s" or "sec" or "second" or "seconds" => TimeSpan.TicksPerSecond,
            "m" or "min" or "minute" or "minutes" => TimeSpan.TicksPerMinute,
            "h" or "hour" or "hours" => TimeSpan.TicksPerHour,
            _ => 0,
        };
        return double.TryParse(number, CultureInfo.InvariantCulture, out double count) && count * unit is >= TimeSpan.TicksPerMillisecond and <= TimeSpan.TicksPerDay
            ? new((long)Math.Round(count * unit))
            : throw new UsageException($"--interval must be from 1ms to 24h and have a unit, such as 30s or 5min, not '{text}'.");
    }

    public static string Text(TimeSpan interval) => interval.Ticks % TimeSpan.TicksPerMinute == 0 ? $"{interval.TotalMinutes}min" : $"{interval.TotalSeconds}s";

    public static TradingSession ReadSession(Invocation call)
    {
        string hours = Hours(call);
        if (hours.Split(['-', '–'], StringSplitOptions.TrimEntries) is not [string from, string to] || Clock(from) is not { } open || Clock(to) is not { } close)
        {
            throw new UsageException($"--session must be two times of day, such as 09:30-16:00, not '{hours}'.");
        }

        TimeZoneInfo? zone = TimeZoneInfo.Utc;
        return call.Get(Zone) is not { } name || TimeZoneInfo.TryFindSystemTimeZoneById(name, out zone)
            ? new(open, close, zone)
            : throw new UsageException($"--zone '{name}' is not in this system's time zone database. Give a name such as America/New_York, Europe/London or UTC.");
    }

    /// <summary>Moves to the first tick. Hours that were never placed in a zone would select the wrong ticks of a file in UTC.</summary>
    public static void ReadFirst(Invocation call, TickReader ticks)
    {
        if (!ticks.Read())
        {
            throw new UsageException($"{ticks.Name} has no ticks.");
        }

        if (ticks.Time.Kind == DateTimeKind.Utc && !call.Has(Zone))
        {
            call.Note(call.Has(Session)
                ? $"without --zone, the hours {Hours(call)} are in UTC."
                : throw new UsageException($"{ticks.Name} has timestamps in UTC or with an offset. Say where the hours {Hours(call)} apply, such as --zone America/New_York."));
        }
    }

    public static UsageException NothingInSession(Invocation call, TickReader ticks) => new(
        $"{ticks.Name} has no tick within the hours {Hours(call)}. Check --session and --zone. For a file of daily realized measures, give --har.");

    private static TimeOnly? Clock(string text) =>
        text is "24:00" or "24:00:00" ? TimeOnly.MinValue
        : TimeOnly.TryParseExact(text, ["H:mm", "H:mm:ss", "HHmm"], CultureInfo.InvariantCulture, DateTimeStyles.None, out TimeOnly time) ? time
        : null;
}
