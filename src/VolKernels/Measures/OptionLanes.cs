using static VolKernels.Numerics.Simd;

namespace VolKernels.Measures;

/// <summary>
/// Eight options in the symmetric form that pricing and inversion share. With x = |ln(F / K)| and s = σ√T, a price is
/// intrinsic + unit · b(x, s), where the time value b rises from 0 to e^(-x/2) for calls and puts alike.
/// Each step is its own pass over a few of these, which keeps independent chains in flight and the methods small.
/// </summary>
internal struct OptionLanes
{
    /// <summary>The vectors in one batch.</summary>
    public const int Batch = 8;

    public Lanes Sign;
    public Lanes Underlying;
    public Lanes Strike;
    public Lanes Years;
    public Lanes Rate;
    public Lanes Yield;

    /// <summary>The caller's price or volatility.</summary>
    public Lanes Given;

    public Lanes Valid;
    public Lanes InTheMoney;

    /// <summary>x.</summary>
    public Lanes Distance;

    /// <summary>The discounted √(F K).</summary>
    public Lanes Unit;

    /// <summary>e^(-x/2).</summary>
    public Lanes Ceiling;
    public Lanes Intrinsic;

    /// <summary>Fills as many vectors as the options need, repeating the last option in spare lanes, and returns them.</summary>
    public static Span<OptionLanes> Load(ReadOnlySpan<EuropeanOption> options, ReadOnlySpan<double> given, Span<OptionLanes> batch)
    {
        batch = batch[..Blocks(options.Length)];
        Transpose(options, given, batch);
        Locate(batch);
        Discount(batch);
        Bound(batch);
        return batch;
    }

    [MethodImpl(Hot.Inline)]
    private static void Set(ref Lanes lanes, int lane, double value) => Unsafe.Add(ref Unsafe.As<Lanes, double>(ref lanes), lane) = value;

    [MethodImpl(Hot.Loop)]
    private static void Transpose(ReadOnlySpan<EuropeanOption> options, ReadOnlySpan<double> given, Span<OptionLanes> batch)
    {
        for (int block = 0; block < batch.Length; block++)
        {
            ref OptionLanes o = ref batch[block];
            for (int lane = 0; lane < Width; lane++)
            {
                int i = Math.Min((block * Width) + lane, options.Length - 1);
                ref readonly EuropeanOption option = ref options[i];
                Set(ref o.Sign, lane, 1 - (2L * (int)option.Type));
                Set(ref o.Underlying, lane, option.Underlying);
                Set(ref o.Strike, lane, option.Strike);
                Set(ref o.Years, lane, option.Years);
                Set(ref o.Rate, lane, option.Rate);
                Set(ref o.Yield, lane, option.Yield);
                Set(ref o.Given, lane, given[i]);
            }
        }
    }

    [MethodImpl(Hot.Loop)]
    private static void Locate(Span<OptionLanes> batch)
    {
        foreach (ref OptionLanes o in batch)
        {
            // The FMA restores what the division rounded away, which matters at the money just before expiry.
            Lanes ratio = o.Underlying / o.Strike;
            Lanes moneyness = Fma(o.Rate - o.Yield, o.Years, Elementary.LogOfPositive(ratio) + (Fma(-ratio, o.Strike, o.Underlying) / o.Underlying));
            o.Distance = Vector512.Abs(moneyness);
            o.InTheMoney = Vector512.GreaterThan(o.Sign * moneyness, Lanes.Zero);
            o.Unit = o.Strike * Vector512.Sqrt(ratio);
            o.Valid = Vector512.GreaterThan(ratio, All(1e-300)) & Vector512.LessThan(o.Distance, All(700)) & Vector512.Equals(Vector512.Abs(o.Sign), Lanes.One);
        }
    }

    [MethodImpl(Hot.Loop)]
    private static void Discount(Span<OptionLanes> batch)
    {
        foreach (ref OptionLanes o in batch)
        {
            Lanes exponent = All(-0.5) * (o.Rate + o.Yield) * o.Years;
            o.Unit *= Elementary.ExpInRange(exponent);
            o.Valid &= Vector512.LessThan(Vector512.Abs(exponent), All(700)) & Vector512.GreaterThanOrEqual(o.Years, Lanes.Zero)
                & Vector512.GreaterThan(o.Unit, Lanes.Zero) & Vector512.LessThan(Max(o.Unit, Vector512.Abs(o.Given)), All(double.PositiveInfinity));
        }
    }

    [MethodImpl(Hot.Loop)]
    private static void Bound(Span<OptionLanes> batch)
    {
        foreach (ref OptionLanes o in batch)
        {
            // The intrinsic value is 2 sinh(x/2) units. Its series avoids the cancellation near the money.
            Lanes x = o.Distance;
            Lanes z = x * x;
            Lanes series = Fma(Fma(Fma(All(1.0 / 40874803200), z, All(1.0 / 92897280)), z, All(1.0 / 322560)), z, All(1.0 / 1920));
            series = Fma(Fma(series, z, All(1.0 / 24)) * z, x, x);
            o.Ceiling = Elementary.ExpInRange(All(-0.5) * x);
            o.Intrinsic = o.InTheMoney & (o.Unit * Select(Vector512.LessThan(x, All(0.5)), series, (Lanes.One / o.Ceiling) - o.Ceiling));
        }
    }
}
