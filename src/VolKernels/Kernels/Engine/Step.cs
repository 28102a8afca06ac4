using System.Runtime.InteropServices;
using static VolKernels.Numerics.Simd;

namespace VolKernels.Kernels;

/// <summary>
/// One time step of a model, on the row that <c>row</c> points at in channel 0 of rows laid out with a given pitch.
/// The nonlinear likelihoods, the filters and the simulator are loops over these pieces.
/// </summary>
internal readonly struct Step<T>(ModelStructure model, int pitch)
    where T : struct, IRecursion
{
    private readonly Link[] _mean = model.MeanEquation.Bind(pitch);
    private readonly Link[] _longRun = model.LongRunEquation.Bind(pitch);
    private readonly Link[] _state = model.StateEquation.Bind(pitch);
    private readonly int _meanIntercept = model.MeanEquation.Intercept;
    private readonly int _longRunIntercept = model.LongRunEquation.Intercept;
    private readonly int _stateIntercept = model.StateEquation.Intercept;
    private readonly int _constant = model.ConstantIndex;
    private readonly InMean _inMean = model.Mean.InMean;

    /// <summary>Where the variance is: in the state itself, if that is what the state is.</summary>
    public static Channel VarianceChannel
    {
        [MethodImpl(Hot.Inline)]
        get => T.StateIsVariance ? Channel.State : Channel.Variance;
    }

    [MethodImpl(Hot.Inline)]
    public ref Lanes At(ref Lanes row, Channel channel) => ref Unsafe.Add(ref row, (nint)channel * pitch);

    /// <summary>Writes the row's long-run component and state, from earlier rows and its own regressors.</summary>
    [MethodImpl(Hot.Inline)]
    public Lanes Advance(ref Lanes row, ref Lanes coefficients)
    {
        if (T.NewsReadsState && _longRun.Length > 0)
        {
            At(ref row, Channel.LongRun) = Sum(ref row, ref coefficients, _longRunIntercept, _longRun);
        }

        return At(ref row, Channel.State) = Sum(ref row, ref coefficients, _stateIntercept, _state);
    }

    /// <summary>Writes the row's variance, after <see cref="Advance"/>.</summary>
    [MethodImpl(Hot.Inline)]
    public Lanes Variance(ref Lanes row, ref Lanes coefficients)
    {
        if (!T.StateIsVariance)
        {
            WriteVariance(ref row, ref coefficients);
        }

        return At(ref row, VarianceChannel);
    }

    /// <summary>The row's conditional mean, after <see cref="Variance"/>.</summary>
    [MethodImpl(Hot.Inline)]
    public Lanes Mean(ref Lanes row, ref Lanes coefficients)
    {
        if (_inMean != InMean.None)
        {
            WriteInMean(ref row);
        }

        return Sum(ref row, ref coefficients, _meanIntercept, _mean);
    }

    /// <summary>Writes the row's news, from its residual.</summary>
    [MethodImpl(Hot.Inline)]
    public void Observe(ref Lanes row, ref Lanes coefficients, Lanes residual, Lanes state)
    {
        News news = T.NewsAt(new Point { Residual = residual, State = state, LongRun = At(ref row, Channel.LongRun), Constant = Unsafe.Add(ref coefficients, _constant) });
        At(ref row, Channel.FirstNews) = news.First;
        if (T.HasSecondNews)
        {
            At(ref row, Channel.SecondNews) = news.Second;
        }

        if (T.HasConstant)
        {
            At(ref row, Channel.NewsMemo) = news.Memo;
        }
    }

    /// <summary>The row's point and news as they were written, for <see cref="IRecursion.Pull"/>.</summary>
    [MethodImpl(Hot.Inline)]
    public Point Pull(ref Lanes row, Lanes constant, Lanes firstWeight, Lanes secondWeight) => T.Pull(
        new Point { Residual = At(ref row, Channel.Residual), State = At(ref row, Channel.State), LongRun = At(ref row, Channel.LongRun), Constant = constant },
        new News { First = At(ref row, Channel.FirstNews), Second = At(ref row, Channel.SecondNews), Memo = At(ref row, Channel.NewsMemo) },
        firstWeight,
        secondWeight);

    [MethodImpl(Hot.Inline)]
    public Lanes VarianceSlope(ref Lanes row, Lanes constant, out Lanes byConstant) =>
        T.VarianceSlope(At(ref row, Channel.State), constant, At(ref row, VarianceChannel), At(ref row, Channel.VarianceMemo), out byConstant);

    /// <summary>The derivative of the in-mean term by the variance.</summary>
    [MethodImpl(Hot.Inline)]
    public Lanes InMeanSlope(ref Lanes row) => _inMean switch
    {
        InMean.Volatility => All(0.5) / At(ref row, Channel.InMean),
        InMean.LogVariance => Lanes.One / At(ref row, VarianceChannel),
        _ => Lanes.One,
    };

    [MethodImpl(Hot.Inline)]
    private static Lanes Sum(ref Lanes row, ref Lanes coefficients, int intercept, Link[] links)
    {
        Lanes sum = Unsafe.Add(ref coefficients, intercept);
        ref Link link = ref MemoryMarshal.GetArrayDataReference(links);
        for (int left = links.Length; left > 0; left--, link = ref Unsafe.Add(ref link, 1))
        {
            sum = Fma(Unsafe.Add(ref coefficients, link.Coefficient), Unsafe.Add(ref row, link.Offset), sum);
        }

        return sum;
    }

    // These two stay calls: a step keeps its values in the row rather than in registers, so a call spills nothing, and
    // with every logarithm inlined a step would exceed the inlining budget without AVX-512.
    [MethodImpl(Hot.Loop)]
    private void WriteVariance(ref Lanes row, ref Lanes coefficients)
    {
        // Spelled out, because a method's inlining budget grows with its own size, and APARCH needs that much.
        Lanes state = Unsafe.Add(ref row, (nint)Channel.State * pitch);
        Lanes variance = T.Variance(state, Unsafe.Add(ref coefficients, _constant), out Lanes memo);
        Unsafe.Add(ref row, (nint)Channel.Variance * pitch) = variance;
        Unsafe.Add(ref row, (nint)Channel.VarianceMemo * pitch) = memo;
    }

    [MethodImpl(Hot.Loop)]
    private void WriteInMean(ref Lanes row)
    {
        Lanes variance = At(ref row, VarianceChannel);
        At(ref row, Channel.InMean) = _inMean == InMean.Variance ? variance : _inMean == InMean.Volatility ? Vector512.Sqrt(variance) : Elementary.Log(variance);
    }
}
