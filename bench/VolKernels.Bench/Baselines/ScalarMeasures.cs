using VolKernels.Measures;
using VolKernels.Numerics;

namespace VolKernels.Bench.Baselines;

/// <summary>Plain scalar versions of the measures, as a careful programmer would write them.</summary>
internal static class ScalarMeasures
{
    /// <summary>
    /// Newton's method on the log of the out-of-the-money price, from the usual closed-form start. That takes about four
    /// steps, where Newton on the price itself takes ten or more in the wings.
    /// </summary>
    public static double ImpliedVolatility(in EuropeanOption option, double price)
    {
        double asset = option.Underlying * Math.Exp(-option.Yield * option.Years);
        double cash = option.Strike * Math.Exp(-option.Rate * option.Years);
        double timeValue = price - Math.Max(0, option.Type == OptionType.Call ? asset - cash : cash - asset);
        (double low, double high) = (Math.Min(asset, cash), Math.Max(asset, cash));
        double x = Math.Log(low / high);
        double scaled = timeValue / Math.Sqrt(low * high);
        double s = Math.Max(Gaussian.RootTwoPi * scaled, -x / Math.Sqrt(-2 * Math.Log(scaled)));
        for (int step = 0; step < 100; step++)
        {
            // The two normal probabilities and the vega share one exponential.
            double d1 = (x / s) + (s / 2);
            double vega = low * Gaussian.DensityAtZero * Math.Exp(-0.5 * d1 * d1);
            double first = vega * MillsRatio.Of(Math.Abs(d1));
            double value = (d1 < 0 ? first : low - first) - (vega * MillsRatio.Of(s - d1));
            double change = Math.Log(timeValue / value) * value / vega;
            s = Math.Max(s + change, s / 2);
            if (Math.Abs(change) < 1e-7 * s)
            {
                return s / Math.Sqrt(option.Years);
            }
        }

        return double.NaN;
    }

    /// <summary>Two passes over each window, the only plain method that a spike does not spoil.</summary>
    public static void RollingVariance(ReadOnlySpan<double> returns, int window, Span<double> destination)
    {
        for (int i = 0; i < destination.Length; i++)
        {
            double mean = 0;
            foreach (double r in returns.Slice(i, window))
            {
                mean += r;
            }

            mean /= window;
            double squares = 0;
            foreach (double r in returns.Slice(i, window))
            {
                squares += (r - mean) * (r - mean);
            }

            destination[i] = squares / (window - 1);
        }
    }

    public static double Bipower(ReadOnlySpan<double> returns)
    {
        double sum = 0;
        for (int i = 1; i < returns.Length; i++)
        {
            sum += Math.Abs(returns[i] * returns[i - 1]);
        }

        return Math.PI / 2 * sum;
    }

    public static double Kernel(ReadOnlySpan<double> returns, int bandwidth)
    {
        double total = 0;
        for (int lag = 0; lag <= bandwidth; lag++)
        {
            double x = lag / (bandwidth + 1.0);
            total += (lag == 0 ? 1 : 2) * (x <= 0.5 ? 1 - (6 * x * x * (1 - x)) : 2 * Math.Pow(1 - x, 3)) * Dense.Dot(returns[lag..], returns);
        }

        return total;
    }
}
