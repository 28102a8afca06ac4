namespace VolKernels.Kernels;

/// <summary>
/// The series that a model's equations read and write. Those from 0 up are the model's state, which is all that a filter
/// needs; those below 0 are working space for the likelihood.
/// </summary>
internal enum Channel
{
    Return,
    Residual,

    /// <summary>What the variance recursion runs on: h, a power of h, or ln h.</summary>
    State,
    FirstNews,
    SecondNews,
    LongRun,
    Variance,

    /// <summary>The conditional mean, which only a filter keeps.</summary>
    Mean,

    /// <summary>The function of h that enters the mean.</summary>
    InMean,

    /// <summary>A logarithm or exponential that the derivatives of the news need again.</summary>
    NewsMemo,

    /// <summary>The same, for the derivatives of the variance.</summary>
    VarianceMemo,

    /// <summary>The regressors follow from here.</summary>
    FirstRegressor,

    /// <summary>The residual without the in-mean term.</summary>
    PlainResidual = -1,
    StartWeight = -2,
    ByResidual = -3,
    ByVariance = -4,
    ByNu = -5,
    ByXi = -6,
    Driver = -7,
    StateAdjoint = -8,
    ResidualAdjoint = -9,
    FirstNewsAdjoint = -10,
    SecondNewsAdjoint = -11,

    // The score pass does not run beside the adjoint pass, so it shares that pass's rows.
    FirstNewsByResidual = StateAdjoint,
    SecondNewsByResidual = ResidualAdjoint,
    FirstNewsByState = FirstNewsAdjoint,
    SecondNewsByState = SecondNewsAdjoint,
    FirstNewsByConstant = -12,
    SecondNewsByConstant = -13,
    SecondNewsByLongRun = -14,
    VarianceByState = -15,
    LongRunAdjoint = VarianceByState,
    VarianceByConstant = -16,
    InMeanByVariance = -17,
    Lowest = InMeanByVariance,
}
