using System.Runtime.InteropServices;
using VolKernels.Distributions;
using static VolKernels.Numerics.Simd;

namespace VolKernels;

/// <summary>One law of mean 0 and variance 1, from <see cref="Distribution.With"/>. No member allocates.</summary>
public readonly record struct Density
{
    private const int SampleBlock = 32;
    private readonly Distribution? _family;
    private readonly double _nu;
    private readonly double _xi;
    private readonly double _scale;
    private readonly double _shift;

    internal Density(Distribution family, double nu, double xi)
    {
        (_family, _nu, _xi, _scale, _shift) = (family, nu, xi, 1, 0);
        if (family.IsSkewed)
        {
            Skew skew = Shock.Skew;
            (_scale, _shift) = (skew.Scale.Value, skew.Shift.Value);
        }
    }

    /// <summary>The family.</summary>
    public Distribution Distribution => _family ?? throw new InvalidOperationException("This density is a default value. Get one from Distribution.With.");

    /// <summary>E z³, or NaN where it does not exist.</summary>
    public double Skewness => double.IsFinite(RawMoment(3))
        ? (RawMoment(3) - (_shift * ((3 * RawMoment(2)) - (2 * _shift * _shift)))) / Elementary.IntegerPower(_scale, 3)
        : double.NaN;

    /// <summary>E z⁴, which is 3 for the normal law, or +∞ where it does not exist.</summary>
    public double Kurtosis => double.IsFinite(RawMoment(4))
        ? (RawMoment(4) - (_shift * ((4 * RawMoment(3)) - (_shift * ((6 * RawMoment(2)) - (3 * _shift * _shift)))))) / Elementary.IntegerPower(_scale, 4)
        : double.PositiveInfinity;

    internal Shock Shock => new(Distribution, Distribution.Law.Shape is null ? 0 : _nu, _xi);

    private SymmetricLaw Law => Distribution.Law;

    // The probability of each side of the mode.
    private double LeftMass => 1 / (1 + (_xi * _xi));

    private double RightMass => 1 / (1 + (1 / (_xi * _xi)));

    /// <summary>The logarithm of the density at <paramref name="z"/>.</summary>
    public double LogDensity(double z) => Elementary.Log(2 * _scale / (_xi + (1 / _xi))) + Law.LogDensity(Unskew(z), _nu);

    /// <summary>P(Z ≤ <paramref name="z"/>).</summary>
    public double Cdf(double z)
    {
        double x = Unskew(z);
        return x < 0 ? 2 * LeftMass * Law.UpperTail(-x, _nu) : 1 - (2 * RightMass * Law.UpperTail(x, _nu));
    }

    /// <summary>The z whose <see cref="Cdf"/> is <paramref name="probability"/>, which lies strictly between 0 and 1.</summary>
    public double Quantile(double probability)
    {
        double x = SymmetricQuantile(probability);
        return ((x < 0 ? x / _xi : x * _xi) - _shift) / _scale;
    }

    /// <summary>The mean of Z below its <paramref name="probability"/> quantile. Its negative is the expected shortfall.</summary>
    public double TailMean(double probability)
    {
        double x = SymmetricQuantile(probability);
        double moment = 2 * Law.UpperFirstMoment(Math.Abs(x), _nu);
        double partial = x < 0 ? -moment * LeftMass / _xi : _shift - (moment * RightMass * _xi);
        return ((partial / probability) - _shift) / _scale;
    }

    /// <summary>E|Z|^<paramref name="power"/> for a positive power, or +∞ where it does not exist.</summary>
    public double AbsoluteMoment(double power)
    {
        Guard.Positive(power);
        (Dual negative, Dual positive) = Shock.HalfMoments(power);
        return negative.Value + positive.Value;
    }

    /// <summary>Fills <paramref name="destination"/> with independent draws. A longer one starts with the same draws.</summary>
    public void Sample(ulong seed, Span<double> destination)
    {
        var random = new RandomStream(seed, 0);
        Span<Lanes> block = stackalloc Lanes[SampleBlock];
        while (!destination.IsEmpty)
        {
            Sample(ref random, block);
            int count = Math.Min(destination.Length, SampleBlock * Width);
            MemoryMarshal.Cast<Lanes, double>(block)[..count].CopyTo(destination);
            destination = destination[count..];
        }
    }

    /// <inheritdoc/>
    public override string ToString() => FormattableString.Invariant($"{Distribution}")
        + (Law.Shape is null ? "" : FormattableString.Invariant($" nu = {_nu:G6}"))
        + (Distribution.IsSkewed ? FormattableString.Invariant($" xi = {_xi:G6}") : "");

    [MethodImpl(Hot.Loop)]
    internal void Sample(ref RandomStream random, Span<Lanes> destination)
    {
        Law.Sample(ref random, _nu, destination);
        if (!Distribution.IsSkewed)
        {
            return;
        }

        Lanes leftMass = All(LeftMass), left = All(-1 / (_xi * _scale)), right = All(_xi / _scale), offset = All(-_shift / _scale);
        RandomStream local = random;
        foreach (ref Lanes draw in destination)
        {
            draw = Fma(Vector512.Abs(draw), Select(Vector512.LessThan(local.NextUniform(), leftMass), left, right), offset);
        }

        random = local;
    }

    private double Unskew(double z)
    {
        double u = (_scale * z) + _shift;
        return u < 0 ? u * _xi : u / _xi;
    }

    private double SymmetricQuantile(double probability)
    {
        Guard.Probability(probability);
        return probability < LeftMass
            ? -Law.UpperQuantile(probability / (2 * LeftMass), _nu)
            : Law.UpperQuantile((1 - probability) / (2 * RightMass), _nu);
    }

    /// <summary>E u^order, before the shift and scale.</summary>
    private double RawMoment(int order) => Law.AbsoluteMoment(order, Shock.Nu).Value
        * ((RightMass * Elementary.IntegerPower(_xi, order)) + (LeftMass * Elementary.IntegerPower(-1 / _xi, order)));
}
