using VolKernels.Numerics;

namespace VolKernels.Tests.Numerics;

public class FftTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(7)]
    [InlineData(16)]
    [InlineData(100)]
    [InlineData(256)]
    public void Transforms_match_the_defining_sum(int n)
    {
        double[] x = TestData.Dem2Gbp()[..n];
        var fft = new Fft(n);
        double[] re = [.. x, .. new double[fft.Length - n]], im = new double[fft.Length], power = Fft.Power(x);
        System.Numerics.Complex Direct(int k, int length) =>
            x.Select((value, t) => System.Numerics.Complex.FromPolarCoordinates(value, -2 * Math.PI * (k * t % length) / length)).Aggregate((a, b) => a + b);

        fft.Forward(re, im);
        for (int k = 0; k < n; k++)
        {
            Check.Absolute(Direct(k, fft.Length).Real, re[k], 1e-13);
            Check.Absolute(Direct(k, fft.Length).Imaginary, im[k], 1e-13);
            Check.Close(Math.Pow(Direct(k, n).Magnitude, 2), power[k], 1e-12);
        }

        fft.Backward(re, im);
        Assert.All(Enumerable.Range(0, n), t => Check.Absolute(x[t], re[t] / fft.Length, 1e-14));
    }
}
