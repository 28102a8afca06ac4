using static VolKernels.Numerics.Simd;

namespace VolKernels.Kernels;

/// <summary>
/// The gradient by every coefficient in one backward pass, whose cost does not grow with the parameters. It serves
/// whenever the backward recursion can be chained: all linear models, and first-order nonlinear ones.
/// </summary>
internal sealed class AdjointPass<T>
    where T : struct, IRecursion
{
    private readonly ModelStructure _model;
    private readonly Tape _tape;
    private readonly VariancePass<T> _forward;
    private readonly Step<T> _step;
    private readonly Link[] _stateTerms;
    private readonly Link[] _longRunTerms;
    private readonly Link[] _firstLeads;
    private readonly Link[] _secondLeads;

    public AdjointPass(ModelStructure model, Tape tape, VariancePass<T> forward)
    {
        (_model, _tape, _forward, _step) = (model, tape, forward, new Step<T>(model, tape.Pitch));
        _stateTerms = model.StateEquation.Bind(tape.Pitch);
        _longRunTerms = model.LongRunEquation.Bind(tape.Pitch);

        // News that no equation reads gets one link without weight.
        static IEnumerable<Term> Readers(Equation equation, Channel news, Channel adjoint) => equation.From(news).Select(term => term with { Source = adjoint, Lag = -term.Lag });
        Link[] Leads(Channel news) => Equation.Bind(
            Readers(model.StateEquation, news, Channel.StateAdjoint).Concat(Readers(model.LongRunEquation, news, Channel.LongRunAdjoint)).DefaultIfEmpty(new(Channel.StateAdjoint, 0)), tape.Pitch);
        (_firstLeads, _secondLeads) = (Leads(Channel.FirstNews), Leads(Channel.SecondNews));
    }

    public static bool Serves(ModelStructure model) =>
        !model.HasInMean && (!T.NewsReadsState || model.Variance is { ArchOrder: 1, GarchOrder: <= 1 });

    /// <summary>Writes each problem's derivatives by the coefficients, after the variance and density passes.</summary>
    [MethodImpl(Hot.Loop)]
    public void Run(ReadOnlySpan<Lanes> coefficients, Span<Lanes> byCoefficient)
    {
        Lanes constant = coefficients[_model.ConstantIndex];
        Lanes byConstant = T.StateIsVariance ? Lanes.Zero : PullVariance(constant);
        Channel driver = T.StateIsVariance ? Channel.ByVariance : Channel.Driver;
        if (_forward.LongRun is { } longRun)
        {
            longRun.Backward(coefficients);
            LinearPass.Gradient(_tape, Channel.LongRunAdjoint, _longRunTerms, _model.LongRunEquation.Intercept, 1, byCoefficient);
        }
        else if (T.NewsReadsState)
        {
            WriteFactors(coefficients, constant);
            Recurrence.BackwardVarying(_tape, driver, Channel.FirstNewsAdjoint, Channel.StateAdjoint);
        }
        else
        {
            Recurrence.Backward(_tape, driver, Channel.StateAdjoint, coefficients[_forward.StateLags], 1);
        }

        LinearPass.Gradient(_tape, Channel.StateAdjoint, _stateTerms, _model.StateEquation.Intercept, 1, byCoefficient);

        Presample<T> presample = _forward.Presample;
        Lanes byState = ByPresample(Channel.State, coefficients);
        Lanes byFirst = T.StartsFromMeanNews ? ByPresample(Channel.FirstNews, coefficients) : Lanes.Zero;
        Lanes bySecond = T.StartsFromMeanNews ? ByPresample(Channel.SecondNews, coefficients) : Lanes.Zero;
        if (_forward.LongRun is not null)
        {
            byState += Fma(bySecond, _forward.LongRun.MeanSwitch, ByPresample(Channel.LongRun, coefficients));
        }

        byCoefficient[_model.ConstantIndex] = byConstant + PullNews(coefficients, All(2) * byState * presample.StateByMeanSquare, byFirst, bySecond);
        _forward.Mean.Pull(Channel.ResidualAdjoint, coefficients, byCoefficient);
        foreach (ref Lanes partial in byCoefficient)
        {
            partial = _tape.Total(partial);
        }

        byCoefficient[_model.ConstantIndex] += (byState * presample.StateByConstant) + (byFirst * presample.FirstNewsByConstant) + (bySecond * presample.SecondNewsByConstant);
    }

    [MethodImpl(Hot.Loop)]
    private Lanes ByPresample(Channel source, ReadOnlySpan<Lanes> coefficients) => _tape.AtStart(
        ByPresample(source, _model.StateEquation, Channel.StateAdjoint, coefficients) + ByPresample(source, _model.LongRunEquation, Channel.LongRunAdjoint, coefficients));

    /// <summary>A term at lag j reads the presample value in the first j steps.</summary>
    [MethodImpl(Hot.Loop)]
    private Lanes ByPresample(Channel source, Equation equation, Channel adjoint, ReadOnlySpan<Lanes> coefficients)
    {
        Lanes sum = Lanes.Zero;
        foreach (Term term in equation.Terms)
        {
            for (int row = 0; row < term.Lag && term.Source == source; row++)
            {
                sum = Fma(coefficients[term.Coefficient], Unsafe.Add(ref _tape[adjoint], row), sum);
            }
        }

        return sum;
    }

    [MethodImpl(Hot.Loop)]
    private Lanes PullVariance(Lanes constant)
    {
        Step<T> step = _step;
        Lanes sum = Lanes.Zero;
        ref Lanes row = ref _tape[0];
        for (int left = _tape.Rows; left > 0; left--, row = ref Unsafe.Add(ref row, 1))
        {
            Lanes byVariance = step.At(ref row, Channel.ByVariance);
            step.At(ref row, Channel.Driver) = byVariance * step.VarianceSlope(ref row, constant, out Lanes byConstant);
            sum = Fma(byVariance, byConstant, sum);
        }

        return sum;
    }

    /// <summary>The derivative of each state by the one before it.</summary>
    [MethodImpl(Hot.Loop)]
    private void WriteFactors(ReadOnlySpan<Lanes> coefficients, Lanes constant)
    {
        Step<T> step = _step;
        ReadOnlySpan<Lanes> lags = coefficients[_forward.StateLags];
        Lanes beta = lags.IsEmpty ? Lanes.Zero : lags[0], first = coefficients[_firstLeads[0].Coefficient];
        Lanes second = T.HasSecondNews ? coefficients[_secondLeads[0].Coefficient] : Lanes.Zero;
        ref Lanes row = ref _tape[0];
        for (int left = _tape.Rows; left > 0; left--, row = ref Unsafe.Add(ref row, 1))
        {
            step.At(ref row, Channel.FirstNewsAdjoint) = beta + step.Pull(ref row, constant, first, second).State;
        }
    }

    /// <summary>Writes the derivative by each residual: through the density, through later variances, and through the start-up.</summary>
    [MethodImpl(Hot.Loop)]
    private Lanes PullNews(ReadOnlySpan<Lanes> coefficients, Lanes byResidualSquare, Lanes byFirstMean, Lanes bySecondMean)
    {
        // With one lag the weights are multiples of the next row's adjoint, and need no rows of their own.
        bool oneLag = _firstLeads.Length == 1;
        if (!oneLag)
        {
            LinearPass.Combine(_tape, Channel.FirstNewsAdjoint, _firstLeads, coefficients, ModelStructure.Zero);
            LinearPass.Combine(_tape, Channel.SecondNewsAdjoint, _secondLeads, coefficients, ModelStructure.Zero);
        }

        ref Lanes first = ref oneLag ? ref Unsafe.Add(ref _tape[Channel.StateAdjoint], 1) : ref _tape[Channel.FirstNewsAdjoint];
        ref Lanes second = ref oneLag ? ref first : ref _tape[Channel.SecondNewsAdjoint];
        Lanes firstScale = oneLag ? coefficients[_firstLeads[0].Coefficient] : Lanes.One;
        Lanes secondScale = oneLag && T.HasSecondNews ? coefficients[_secondLeads[0].Coefficient] : Lanes.One;
        Lanes constant = coefficients[_model.ConstantIndex], byConstant = Lanes.Zero;
        Step<T> step = _step;
        ref Lanes row = ref _tape[0];
        for (nint r = 0, rows = _tape.Rows; r < rows; r++, row = ref Unsafe.Add(ref row, 1))
        {
            Lanes weight = step.At(ref row, Channel.StartWeight);
            Point pulled = step.Pull(
                ref row, constant, Fma(firstScale, Unsafe.Add(ref first, r), weight * byFirstMean), Fma(secondScale, Unsafe.Add(ref second, r), weight * bySecondMean));
            step.At(ref row, Channel.ResidualAdjoint) = Fma(weight * byResidualSquare, step.At(ref row, Channel.Residual), step.At(ref row, Channel.ByResidual) + pulled.Residual);
            if (T.HasConstant)
            {
                byConstant += pulled.Constant;
            }
        }

        return byConstant;
    }
}
