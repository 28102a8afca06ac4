namespace VolKernels.Measures;

/// <summary>What became of one quote. Unless it is <see cref="Solved"/>, the volatility is NaN.</summary>
public enum ImpliedStatus
{
    /// <summary>The volatility reproduces the price.</summary>
    Solved,

    /// <summary>The price equals the discounted intrinsic value to within rounding, so it says nothing about volatility.</summary>
    NoTimeValue,

    /// <summary>The price is below the discounted intrinsic value, which is an arbitrage.</summary>
    BelowIntrinsic,

    /// <summary>The price is at or above the limit at infinite volatility: the discounted forward for a call, the discounted strike for a put.</summary>
    AboveMaximum,

    /// <summary>A number is not finite, or the underlying, strike or time to expiry is not positive.</summary>
    Invalid,

    /// <summary>The iteration did not settle. It is known only for a total volatility too small for a double to hold.</summary>
    Failed,
}
