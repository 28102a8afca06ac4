using static VolKernels.Numerics.Simd;

namespace VolKernels.Kernels;

/// <summary>What the score pass needs from every lane at once: the slopes of each row's nonlinear parts and of the start-up.</summary>
internal sealed class LocalSlopes<T>(ModelStructure model, Tape tape, VariancePass<T> forward)
    where T : struct, IRecursion
{
    private readonly Step<T> _step = new(model, tape.Pitch);

    /// <summary>The derivatives of the presample state by each coefficient.</summary>
    public Lanes[] State { get; } = new Lanes[model.CoefficientCount];

    public Lanes[] FirstNews { get; } = new Lanes[model.CoefficientCount];

    public Lanes[] SecondNews { get; } = new Lanes[model.CoefficientCount];

    [MethodImpl(Hot.Loop)]
    public void Run(ReadOnlySpan<Lanes> coefficients)
    {
        Presample<T> presample = forward.Presample;
        Lanes constant = coefficients[model.ConstantIndex];
        Point first = default, second = default;
        WriteStateSeed(All(2) * presample.StateByMeanSquare);
        PullMean(Channel.ResidualAdjoint, coefficients, State, presample.StateByConstant);
        if (T.StartsFromMeanNews)
        {
            WriteNewsSeeds(constant, ref first.Constant, ref second.Constant, ref second.LongRun);
            PullMean(Channel.FirstNewsAdjoint, coefficients, FirstNews, tape.Total(first.Constant) + presample.FirstNewsByConstant);
            PullMean(Channel.SecondNewsAdjoint, coefficients, SecondNews, tape.Total(second.Constant) + presample.SecondNewsByConstant);
            for (int c = 0; c < State.Length && model.HasLongRun; c++)
            {
                SecondNews[c] += tape.Total(second.LongRun) * State[c];
            }
        }

        WriteRowSlopes(constant);
    }

    [MethodImpl(Hot.Loop)]
    private void PullMean(Channel seed, ReadOnlySpan<Lanes> coefficients, Span<Lanes> byCoefficient, Lanes byConstant)
    {
        byCoefficient.Clear();
        forward.Mean.Pull(seed, coefficients, byCoefficient);
        foreach (ref Lanes partial in byCoefficient)
        {
            partial = tape.Total(partial);
        }

        byCoefficient[model.ConstantIndex] = byConstant;
    }

    [MethodImpl(Hot.Loop)]
    private void WriteStateSeed(Lanes scale)
    {
        Span<Lanes> seeds = tape.Span(Channel.ResidualAdjoint), weights = tape.Span(Channel.StartWeight), residuals = tape.Span(forward.Mean.Output);
        for (int row = 0; row < seeds.Length; row++)
        {
            seeds[row] = scale * weights[row] * residuals[row];
        }
    }

    [MethodImpl(Hot.Loop)]
    private void WriteNewsSeeds(Lanes constant, ref Lanes firstByConstant, ref Lanes secondByConstant, ref Lanes secondByLongRun)
    {
        Step<T> step = _step;
        Lanes state = forward.Presample.State;
        Channel residuals = forward.Mean.Output;
        ref Lanes row = ref tape[0];
        for (int left = tape.Rows; left > 0; left--, row = ref Unsafe.Add(ref row, 1))
        {
            var point = new Point { Residual = step.At(ref row, residuals), State = state, LongRun = state, Constant = constant };
            News news = T.NewsAt(point);
            Lanes weight = step.At(ref row, Channel.StartWeight);
            Point first = T.Pull(point, news, weight, Lanes.Zero), second = T.Pull(point, news, Lanes.Zero, weight);
            step.At(ref row, Channel.FirstNewsAdjoint) = first.Residual;
            step.At(ref row, Channel.SecondNewsAdjoint) = second.Residual;
            firstByConstant += first.Constant;
            secondByConstant += second.Constant;
            secondByLongRun += second.LongRun;
        }
    }

    [MethodImpl(Hot.Loop)]
    private void WriteRowSlopes(Lanes constant)
    {
        Step<T> step = _step;
        bool inMean = model.HasInMean;
        ref Lanes row = ref tape[0];
        for (int left = tape.Rows; left > 0; left--, row = ref Unsafe.Add(ref row, 1))
        {
            Point first = step.Pull(ref row, constant, Lanes.One, Lanes.Zero), second = step.Pull(ref row, constant, Lanes.Zero, Lanes.One);
            step.At(ref row, Channel.FirstNewsByResidual) = first.Residual;
            step.At(ref row, Channel.SecondNewsByResidual) = second.Residual;
            if (T.NewsReadsState)
            {
                step.At(ref row, Channel.FirstNewsByState) = first.State;
                step.At(ref row, Channel.SecondNewsByState) = second.State;
                step.At(ref row, Channel.SecondNewsByLongRun) = second.LongRun;
            }

            if (T.HasConstant)
            {
                step.At(ref row, Channel.FirstNewsByConstant) = first.Constant;
                step.At(ref row, Channel.SecondNewsByConstant) = second.Constant;
            }

            if (!T.StateIsVariance)
            {
                step.At(ref row, Channel.VarianceByState) = step.VarianceSlope(ref row, constant, out step.At(ref row, Channel.VarianceByConstant));
            }

            if (inMean)
            {
                step.At(ref row, Channel.InMeanByVariance) = step.InMeanSlope(ref row);
            }
        }
    }
}
