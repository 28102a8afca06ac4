namespace VolKernels.Kernels;

/// <summary>One step's values, on lanes.</summary>
internal struct Point
{
    public Lanes Residual;
    public Lanes State;
    public Lanes LongRun;

    /// <summary>The model's one nonlinear coefficient, such as APARCH's power.</summary>
    public Lanes Constant;
}

/// <summary>The two functions of a step's residual that later variances are linear in.</summary>
internal struct News
{
    public Lanes First;
    public Lanes Second;
    public Lanes Memo;
}

/// <summary>
/// The nonlinear part of a variance model. Everything else is linear, and is listed as terms by its
/// <see cref="VarianceModel"/>. The likelihood, its derivatives, the filter and the simulator all run this one code.
/// </summary>
internal interface IRecursion
{
    /// <summary>False when the news is a function of the residual alone, which makes the recursion linear.</summary>
    static virtual bool NewsReadsState => false;

    static virtual bool HasSecondNews => true;

    static virtual bool HasConstant => false;

    /// <summary>Whether the state is h itself. If not, the three functions between them must be given.</summary>
    static virtual bool StateIsVariance => true;

    /// <summary>Whether the news before the sample is its sample mean rather than 0.</summary>
    static virtual bool StartsFromMeanNews => true;

    static abstract News NewsAt(in Point point);

    /// <summary>The derivatives of firstWeight · First + secondWeight · Second by each field of the point.</summary>
    static abstract Point Pull(in Point point, in News news, Lanes firstWeight, Lanes secondWeight);

    [MethodImpl(Hot.Inline)]
    static virtual Lanes Variance(Lanes state, Lanes constant, out Lanes memo)
    {
        memo = Lanes.Zero;
        return state;
    }

    /// <summary>The derivative of the variance by the state.</summary>
    [MethodImpl(Hot.Inline)]
    static virtual Lanes VarianceSlope(Lanes state, Lanes constant, Lanes variance, Lanes memo, out Lanes byConstant)
    {
        byConstant = Lanes.Zero;
        return Lanes.One;
    }

    [MethodImpl(Hot.Inline)]
    static virtual Lanes StateOf(Lanes variance, Lanes constant) => variance;
}

/// <summary>Builds code that is compiled for one recursion.</summary>
internal interface IRecursionVisitor<out TResult>
{
    TResult Visit<TRecursion>()
        where TRecursion : struct, IRecursion;
}

/// <summary>E[First] = <paramref name="First"/> · state and E[Second] = <paramref name="Second"/> · state + <paramref name="SecondByLongRun"/> · q, given the past.</summary>
internal readonly record struct NewsExpectation(double First, double Second = 0, double SecondByLongRun = 0);
