using static VolKernels.Numerics.Elementary;

namespace VolKernels.Numerics;

/// <summary>The gamma function's logarithm and derivative, and the regularized incomplete gamma and beta functions.</summary>
internal static class GammaFunctions
{
    // From here on, the asymptotic series below are exact to double precision.
    private const double AsymptoticFrom = 10;
    private const double Epsilon = 1.2e-16;
    private const double Tiny = 1e-300;

    // Every expansion needs about √a terms, so this serves shapes far beyond any sample size.
    private const int MaxTerms = 100_000;

    /// <summary>ln Γ(x) for x &gt; 0, within 1e-14 · max(1, |ln Γ(x)|).</summary>
    [MethodImpl(Hot.Loop)]
    public static double LogGamma(double x)
    {
        if (!(x > 0))
        {
            return double.NaN;
        }

        double product = 1;
        for (; x < AsymptoticFrom; x++)
        {
            product *= x;
        }

        double r = 1 / (x * x);
        double series = (1.0 / 12) - (r * ((1.0 / 360) - (r * ((1.0 / 1260) - (r * ((1.0 / 1680) - (r * ((1.0 / 1188) - (r * ((691.0 / 360360) - (r / 156)))))))))));
        return ((x - 0.5) * Log(x)) - x + (0.5 * Ln2Pi) + (series / x) - (product == 1 ? 0 : Log(product));
    }

    /// <summary>ψ(x) for x &gt; 0, within 1e-14 · max(1, |ψ(x)|).</summary>
    [MethodImpl(Hot.Loop)]
    public static double Digamma(double x)
    {
        if (!(x > 0))
        {
            return double.NaN;
        }

        double shift = 0;
        for (; x < AsymptoticFrom; x++)
        {
            shift += 1 / x;
        }

        double r = 1 / (x * x);
        double series = (1.0 / 12) - (r * ((1.0 / 120) - (r * ((1.0 / 252) - (r * ((1.0 / 240) - (r * ((1.0 / 132) - (r * ((691.0 / 32760) - (r / 12)))))))))));
        return Log(x) - (0.5 / x) - (r * series) - shift;
    }

    /// <summary>P(a, x) and Q(a, x) = 1 - P(a, x), each with a small relative error in its own tail.</summary>
    [MethodImpl(Hot.Loop)]
    public static (double Lower, double Upper) IncompleteGamma(double a, double x)
    {
        if (!(x > 0 && double.IsFinite(x)))
        {
            return double.IsNaN(x) ? (x, x) : x > 0 ? (1, 0) : (0, 1);
        }

        double scale = Exp((a * Log(x)) - x - LogGamma(a));
        if (x < a + 1)
        {
            double term = 1 / a;
            double sum = term;
            for (int n = 1; term > sum * Epsilon && n < MaxTerms; n++)
            {
                term *= x / (a + n);
                sum += term;
            }

            return (scale * sum, 1 - (scale * sum));
        }

        var fraction = new ContinuedFraction(x + 1 - a);
        int k = 1;
        while (fraction.Extend(-k * (k - a), x + (2 * k) + 1 - a) && k < MaxTerms)
        {
            k++;
        }

        return (1 - (scale / fraction.Value), scale / fraction.Value);
    }

    /// <summary>I_x(a, b). The caller passes 1 - x too, because it can usually form it without cancellation.</summary>
    [MethodImpl(Hot.Loop)]
    public static double IncompleteBeta(double a, double b, double x, double oneMinusX)
    {
        if (!(x > 0 && oneMinusX > 0))
        {
            return x <= 0 ? 0 : oneMinusX <= 0 ? 1 : double.NaN;
        }

        bool mirrored = x > (a + 1) / (a + b + 2);
        if (mirrored)
        {
            (a, b, x, oneMinusX) = (b, a, oneMinusX, x);
        }

        var fraction = new ContinuedFraction(1);
        for (int m = 0; m < MaxTerms; m++)
        {
            double top = a + (2 * m);
            bool moving = fraction.Extend(-(a + m) * (a + b + m) * x / (top * (top + 1)), 1);
            if (!(moving | fraction.Extend((m + 1) * (b - m - 1) * x / ((top + 1) * (top + 2)), 1)))
            {
                break;
            }
        }

        double value = Exp((a * Log(x)) + (b * Log(oneMinusX)) + LogGamma(a + b) - LogGamma(a) - LogGamma(b)) / (a * fraction.Value);
        return mirrored ? 1 - value : value;
    }

    /// <summary>b₀ + a₁ / (b₁ + a₂ / (b₂ + …)) by Lentz's forward recurrence.</summary>
    private struct ContinuedFraction(double first)
    {
        private double _numeratorRatio = first;
        private double _denominatorRatio;

        public double Value { get; private set; } = first;

        /// <summary>Appends a term, and tells whether it still changed the value.</summary>
        [MethodImpl(Hot.Inline)]
        public bool Extend(double a, double b)
        {
            _denominatorRatio = 1 / NonZero(b + (a * _denominatorRatio));
            _numeratorRatio = NonZero(b + (a / _numeratorRatio));
            double factor = _numeratorRatio * _denominatorRatio;
            Value *= factor;
            return Math.Abs(factor - 1) > 2 * Epsilon;
        }

        private static double NonZero(double x) => x == 0 ? Tiny : x;
    }
}
