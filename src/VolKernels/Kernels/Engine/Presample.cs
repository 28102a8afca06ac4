using static VolKernels.Numerics.Simd;

namespace VolKernels.Kernels;

/// <summary>The state and news before the first observation, under the tape's start-up rule, and their slopes.</summary>
internal sealed class Presample<T>(Tape tape, Channel residuals)
    where T : struct, IRecursion
{
    /// <summary>The state, which is the long-run component's value too.</summary>
    public Lanes State { get; private set; }

    public Lanes FirstNews { get; private set; }

    public Lanes SecondNews { get; private set; }

    /// <summary>The derivative of the state by the weighted mean square of the residuals.</summary>
    public Lanes StateByMeanSquare { get; private set; }

    public Lanes StateByConstant { get; private set; }

    /// <summary>Under a given start-up variance, the derivative of the news by the constant; otherwise 0.</summary>
    public Lanes FirstNewsByConstant { get; private set; }

    /// <inheritdoc cref="FirstNewsByConstant"/>
    public Lanes SecondNewsByConstant { get; private set; }

    /// <summary>Also writes the news of every row at the presample state, which is its true news if news ignores the state.</summary>
    [MethodImpl(Hot.Loop)]
    public void Run(Lanes constant)
    {
        Lanes variance = tape.StartUp.Variance is { } given ? All(given) : tape.Total(LinearPass.WeightedSquares(tape, residuals));
        State = T.StateOf(variance, constant);
        SetSlopes(variance, constant);
        FirstNews = SecondNews = FirstNewsByConstant = SecondNewsByConstant = Lanes.Zero;
        if (T.StartsFromMeanNews)
        {
            WriteNews(constant);
            if (tape.StartUp.Rule == StartUpRule.Value)
            {
                AddHalfOfNews(Vector512.Sqrt(variance), constant);
                AddHalfOfNews(-Vector512.Sqrt(variance), constant);
            }
        }
    }

    [MethodImpl(Hot.Loop)]
    private void SetSlopes(Lanes variance, Lanes constant)
    {
        T.Variance(State, constant, out Lanes memo);
        StateByMeanSquare = Lanes.One / T.VarianceSlope(State, constant, variance, memo, out Lanes varianceByConstant);
        StateByConstant = -varianceByConstant * StateByMeanSquare;
    }

    [MethodImpl(Hot.Loop)]
    private void WriteNews(Lanes constant)
    {
        ref Lanes residual = ref tape[residuals];
        ref Lanes weight = ref tape[Channel.StartWeight];
        ref Lanes first = ref tape[Channel.FirstNews];
        ref Lanes second = ref tape[Channel.SecondNews];
        ref Lanes memo = ref tape[Channel.NewsMemo];
        Lanes firstSum = Lanes.Zero, secondSum = Lanes.Zero, state = State;
        for (nint row = 0, rows = tape.Rows; row < rows; row++)
        {
            News news = T.NewsAt(new Point { Residual = Unsafe.Add(ref residual, row), State = state, LongRun = state, Constant = constant });
            firstSum = Fma(Unsafe.Add(ref weight, row), Unsafe.Add(ref first, row) = news.First, firstSum);
            if (T.HasSecondNews)
            {
                secondSum = Fma(Unsafe.Add(ref weight, row), Unsafe.Add(ref second, row) = news.Second, secondSum);
            }

            if (T.HasConstant)
            {
                Unsafe.Add(ref memo, row) = news.Memo;
            }
        }

        FirstNews = tape.Total(firstSum);
        SecondNews = tape.Total(secondSum);
    }

    [MethodImpl(Hot.Loop)]
    private void AddHalfOfNews(Lanes residual, Lanes constant)
    {
        var point = new Point { Residual = residual, State = State, LongRun = State, Constant = constant };
        News news = T.NewsAt(point);
        FirstNews += All(0.5) * news.First;
        SecondNews += All(0.5) * news.Second;
        FirstNewsByConstant += T.Pull(point, news, All(0.5), Lanes.Zero).Constant;
        SecondNewsByConstant += T.Pull(point, news, Lanes.Zero, All(0.5)).Constant;
    }
}
