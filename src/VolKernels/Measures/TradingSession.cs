namespace VolKernels.Measures;

/// <summary>Daily trading hours on the clocks of a time zone. Both the open and the close belong to the session.</summary>
public sealed class TradingSession
{
    /// <summary>
    /// A close at or before the open means a session that runs through midnight, or for the whole day if they are equal.
    /// A session bears the date of its last moments.
    /// </summary>
    public TradingSession(TimeOnly open, TimeOnly close, TimeZoneInfo zone)
    {
        ArgumentNullException.ThrowIfNull(zone);
        (Open, Close, Zone) = (open, close, zone);
    }

    /// <summary>The time of the open.</summary>
    public TimeOnly Open { get; }

    /// <summary>The time of the close.</summary>
    public TimeOnly Close { get; }

    /// <summary>The zone whose clocks show those times.</summary>
    public TimeZoneInfo Zone { get; }

    /// <summary>The length on the clock, in ticks of 100 ns. A change of daylight saving time within it alters the elapsed length.</summary>
    internal long Length => Close > Open ? Close.Ticks - Open.Ticks : Close.Ticks - Open.Ticks + TimeSpan.TicksPerDay;

    /// <summary>The session in progress at an instant, or else the next one. At a close that is also an open, it is the one that opens.</summary>
    internal SessionDay Locate(long instant)
    {
        long closeOfDay = Close.Ticks == 0 ? TimeSpan.TicksPerDay : Close.Ticks;
        long wall = instant + Zone.GetUtcOffset(new DateTime(instant, DateTimeKind.Utc)).Ticks;
        for (int day = (int)(wall / TimeSpan.TicksPerDay) - 1; ; day++)
        {
            long closeOnClock = (day * TimeSpan.TicksPerDay) + closeOfDay;
            long close = FirstInstantFrom(closeOnClock);
            if (instant < close || (instant == close && Open != Close))
            {
                return new(DateOnly.FromDayNumber(day), FirstInstantFrom(closeOnClock - Length), close);
            }
        }
    }

    /// <summary>The offsets under which the clocks show a time: equal as a rule, two in a repeated hour, and none in a skipped one.</summary>
    internal bool TryGetOffsets(long wall, out long earlier, out long later)
    {
        long before = OffsetAt(wall - TimeSpan.TicksPerDay);
        long after = OffsetAt(wall + TimeSpan.TicksPerDay);
        bool beforeHolds = OffsetAt(wall - before) == before;
        bool afterHolds = OffsetAt(wall - after) == after;
        earlier = beforeHolds || !afterHolds ? before : after;
        later = afterHolds ? after : before;
        return beforeHolds || afterHolds;
    }

    /// <summary>Whether the clocks keep one offset for at least ten hours either side of a time on them.</summary>
    internal bool IsSteadyAround(long wall) => OffsetAt(wall - TimeSpan.TicksPerDay) == OffsetAt(wall + TimeSpan.TicksPerDay);

    // A skipped time is read with the offset from before the change, which moves it forward by the gap.
    private long FirstInstantFrom(long wall)
    {
        _ = TryGetOffsets(wall, out long earlier, out _);
        return wall - earlier;
    }

    private long OffsetAt(long instant) => Zone.GetUtcOffset(new DateTime(instant, DateTimeKind.Utc)).Ticks;
}

/// <summary>One day's session, with its ends as UTC ticks.</summary>
internal readonly record struct SessionDay(DateOnly Date, long Open, long Close);
