using static VolKernels.Numerics.Simd;

namespace VolKernels.Numerics;

/// <summary>
/// Σ ln x in each lane with one logarithm in all: mantissas are multiplied and exponents are added as integers, so no
/// positive normal x can overflow the product. The error is at most half an ulp of 1 per term.
/// </summary>
internal struct LogSum
{
    /// <summary>The product of this many mantissas, each below 2, cannot overflow.</summary>
    public const int MaxTermsBetweenFolds = 1000;

    private Lanes _product;
    private Vector512<long> _exponent;

    public static LogSum Empty
    {
        [MethodImpl(Hot.Inline)]
        get => new() { _product = Lanes.One };
    }

    /// <summary>Adds ln x. The caller checks that x is positive and normal, and calls <see cref="Fold"/> in time.</summary>
    [MethodImpl(Hot.Inline)]
    public void Add(Lanes x)
    {
        _exponent += (x.AsInt64() >>> 52) - Vector512.Create(1023L);
        _product *= (x & Vector512.Create(0x000FFFFFFFFFFFFFL).AsDouble()) | Lanes.One;
    }

    /// <summary>Moves the product's own exponent to the integer sum. It is exact, so it changes no later result.</summary>
    [MethodImpl(Hot.Inline)]
    public void Fold()
    {
        Lanes product = _product;
        _product = Lanes.One;
        Add(product);
    }

    [MethodImpl(Hot.Inline)]
    public readonly Lanes Total() => Total(_product, _exponent);

    /// <summary>The logarithm of <paramref name="product"/> · 2^<paramref name="exponent"/>.</summary>
    [MethodImpl(Hot.Loop)]
    public static Lanes Total(Lanes product, Vector512<long> exponent)
    {
        var sum = new LogSum { _product = product, _exponent = exponent };
        sum.Fold();
        return Fma(Vector512.ConvertToDouble(sum._exponent), All(Elementary.Ln2), Elementary.LogOfPositive(sum._product));
    }
}
