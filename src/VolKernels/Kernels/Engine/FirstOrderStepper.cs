using System.Numerics;
using static VolKernels.Numerics.Simd;

namespace VolKernels.Kernels;

/// <summary>
/// The stepper of the commonest models: order 1,1, with at most a constant in the mean and no regressors. The arithmetic
/// and its order are those of <see cref="Step{T}"/>, so the bits are the same. But the terms are at known places, which
/// saves the two thirds of a tick's or a draw's instructions that go on walking lists of offsets.
/// </summary>
internal sealed class FirstOrderStepper<T>(ModelStructure model) : Stepper<T>(model)
    where T : struct, IRecursion
{
    // Rows: each channel has its history, its pending row and its trial row.
    private const int FixedPitch = 3;
    private const int Pending = 1;
    private const int State = (int)Channel.State * FixedPitch;
    private const int FirstNews = (int)Channel.FirstNews * FixedPitch;
    private const int SecondNews = (int)Channel.SecondNews * FixedPitch;
    private const int Variance = (int)Channel.Variance * FixedPitch;
    private const int Mean = (int)Channel.Mean * FixedPitch;
    private const int Rows = (int)Channel.FirstRegressor * FixedPitch;

    private readonly nint _omega = model.StateEquation.Intercept;
    private readonly nint _mu = model.MeanEquation.Intercept;

    // Coefficients, counted from omega's: those of the news, that of the state, and the constant.
    private static int Beta
    {
        [MethodImpl(Hot.Inline)]
        get => T.HasSecondNews ? 3 : 2;
    }

    public static bool Serves(ModelStructure model)
    {
        int omega = model.StateEquation.Intercept;
        Term[] terms = [new(Channel.FirstNews, 1, omega + 1), .. Enumerable.Repeat(new Term(Channel.SecondNews, 1, omega + 2), Beta - 2), new(Channel.State, 1, omega + Beta)];
        return model.Mean.IsPlain && !model.HasLongRun && model.StateEquation.Terms.SequenceEqual(terms) && model.ConstantIndex == omega + Beta + 1;
    }

    [MethodImpl(Hot.Loop)]
    public override double Update(ref Lanes rows, ref Lanes coefficients, double value)
    {
        ref Lanes omega = ref Unsafe.Add(ref coefficients, _omega);
        Lanes state = Unsafe.Add(ref rows, State + Pending), mean = Unsafe.Add(ref rows, Mean + Pending);
        News news = T.NewsAt(new Point { Residual = All(value) - mean, State = state, Constant = Unsafe.Add(ref omega, Beta + 1) });
        if (!T.StateIsVariance)
        {
            return double.IsFinite(value) ? AdvanceTransformed(ref rows, ref omega, news) : double.NaN;
        }

        Lanes next = NextState(ref omega, news.First, news.Second, state);
        if (!(double.IsFinite(value) && IsUsable(next.ToScalar(), mean.ToScalar())))
        {
            return double.NaN;
        }

        RememberNews(ref rows, news);
        Unsafe.Add(ref rows, State) = state;
        Unsafe.Add(ref rows, State + Pending) = next;
        return next.ToScalar();
    }

    [MethodImpl(Hot.Loop)]
    public override int UpdateBlocks(ref Lanes blocks, in BlockTicks ticks)
    {
        // Logarithms and exponentials gain more from the general stepper's two passes than they lose to its lists.
        if (!T.StateIsVariance || !ticks.Missing.IsEmpty)
        {
            return base.UpdateBlocks(ref blocks, ticks);
        }

        ReadOnlySpan<Lanes> returns = ticks.Returns, means = ticks.NextMeans[..returns.Length];
        Span<Lanes> variances = ticks.NextVariances[..returns.Length];
        Span<byte> refusals = ticks.Refused[..returns.Length];
        (nint length, nint omegaIndex, int refused) = (BlockLength, Rows + _omega, 0);
        for (int block = 0; block < returns.Length; block++)
        {
            ref Lanes rows = ref Unsafe.Add(ref blocks, block * length);
            Lanes state = variances[block];
            News news = T.NewsAt(new Point { Residual = returns[block] - means[block], State = state });
            Lanes next = NextState(ref Unsafe.Add(ref rows, omegaIndex), news.First, news.Second, state);
            Lanes accepted = Accepts(returns[block], next, means[block]);
            byte bits = refusals[block] = (byte)~accepted.ExtractMostSignificantBits();
            if (bits != 0)
            {
                refused += BitOperations.PopCount(bits);
                (next, state) = (Select(accepted, next, state), Select(accepted, state, Unsafe.Add(ref rows, State)));
                (news.First, news.Second) = (Select(accepted, news.First, Unsafe.Add(ref rows, FirstNews)), Select(accepted, news.Second, Unsafe.Add(ref rows, SecondNews)));
            }

            RememberNews(ref rows, news);
            Unsafe.Add(ref rows, State) = state;
            Unsafe.Add(ref rows, State + Pending) = variances[block] = next;
        }

        return refused;
    }

    [MethodImpl(Hot.Loop)]
    public override void Draw(ref Lanes blocks, ref Lanes coefficients, ref Lanes shocks, nint shockStride, Span<Lanes> returns, ref Lanes variances)
    {
        ref Lanes omega = ref Unsafe.Add(ref coefficients, _omega);
        Lanes mean = Unsafe.Add(ref coefficients, _mu), constant = Unsafe.Add(ref omega, Beta + 1);

        // Two passes, so that one block's square root and logarithms overlap the next one's.
        for (int block = 0; block < returns.Length; block++)
        {
            ref Lanes rows = ref Unsafe.Add(ref blocks, block * Rows);
            Lanes state = NextState(ref omega, Unsafe.Add(ref rows, FirstNews), Unsafe.Add(ref rows, SecondNews), Unsafe.Add(ref rows, State));
            Lanes variance = T.StateIsVariance ? state : T.Variance(state, constant, out _);
            Unsafe.Add(ref rows, State) = state;
            Unsafe.Add(ref variances, block) = variance;
            returns[block] = Fma(Vector512.Sqrt(variance), Unsafe.Add(ref shocks, block * shockStride), mean);
        }

        ObserveDraws(ref blocks, ref coefficients, returns);
    }

    [MethodImpl(Hot.Loop)]
    private void ObserveDraws(ref Lanes blocks, ref Lanes coefficients, ReadOnlySpan<Lanes> returns)
    {
        Point point = default;
        point.Constant = Unsafe.Add(ref coefficients, _omega + Beta + 1);
        Lanes mean = Unsafe.Add(ref coefficients, _mu);
        for (int block = 0; block < returns.Length; block++)
        {
            ref Lanes rows = ref Unsafe.Add(ref blocks, block * Rows);
            point.Residual = returns[block] - mean;
            point.State = Unsafe.Add(ref rows, State);
            News news = T.NewsAt(point);
            Unsafe.Add(ref rows, FirstNews) = news.First;
            if (T.HasSecondNews)
            {
                Unsafe.Add(ref rows, SecondNews) = news.Second;
            }
        }
    }

    // Apart from the news, because without AVX-512 the logarithms of both exceed one method's inlining budget.
    [MethodImpl(Hot.Loop)]
    private static double AdvanceTransformed(ref Lanes rows, ref Lanes omega, in News news)
    {
        Lanes state = Unsafe.Add(ref rows, State + Pending), next = NextState(ref omega, news.First, news.Second, state);
        Lanes variance = T.Variance(next, Unsafe.Add(ref omega, Beta + 1), out _);
        if (!IsUsable(variance.ToScalar(), Unsafe.Add(ref rows, Mean + Pending).ToScalar()))
        {
            return double.NaN;
        }

        RememberNews(ref rows, news);
        Unsafe.Add(ref rows, State) = state;
        Unsafe.Add(ref rows, State + Pending) = next;
        Unsafe.Add(ref rows, Variance + Pending) = variance;
        return variance.ToScalar();
    }

    [MethodImpl(Hot.Inline)]
    private static Lanes NextState(ref Lanes omega, Lanes first, Lanes second, Lanes state)
    {
        Lanes sum = Fma(Unsafe.Add(ref omega, 1), first, omega);
        return Fma(Unsafe.Add(ref omega, Beta), state, T.HasSecondNews ? Fma(Unsafe.Add(ref omega, 2), second, sum) : sum);
    }

    [MethodImpl(Hot.Inline)]
    private static void RememberNews(ref Lanes rows, in News news)
    {
        Unsafe.Add(ref rows, FirstNews) = news.First;
        if (T.HasSecondNews)
        {
            Unsafe.Add(ref rows, SecondNews) = news.Second;
        }
    }
}
