namespace VolKernels.Risk;

/// <summary>Something that went wrong, or deserves a look, on one day of a backtest.</summary>
public sealed class BacktestNotice
{
    internal BacktestNotice(int day, string message) => (Day, Message) = (day, message);

    /// <summary>The forecast day, counted from 0.</summary>
    public int Day { get; }

    /// <summary>What happened.</summary>
    public string Message { get; }

    /// <inheritdoc/>
    public override string ToString() => FormattableString.Invariant($"Day {Day}: {Message}");
}
