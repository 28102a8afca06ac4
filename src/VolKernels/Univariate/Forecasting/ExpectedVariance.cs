using VolKernels.Kernels;

namespace VolKernels.Forecasting;

/// <summary>Turns the expected state into the expected variance, where a closed form does that.</summary>
internal static class ExpectedVariance
{
    /// <summary>E h at each step under the model's law, or null. It is +∞ where it does not exist.</summary>
    public static double[]? Of(ModelState state, double[] states, double firstVariance)
    {
        ReadOnlySpan<double> parameters = state.Parameters.AsSpan()[state.Model.Structure.VarianceRange];
        double[]? variances = state.Model.Variance switch
        {
            _ when states.Length == 1 || state.Model.Stepper.VarianceChannel == Channel.State => [.. states],
            AparchModel when parameters[^1] == 2 => [.. states],
            AparchModel { ArchOrder: 1, GarchOrder: <= 1 } model when parameters[^1] == 1 => OfThreshold(model, parameters, state.Density, states),
            EgarchModel model when state.Model.Distribution == Distribution.Normal => OfNormalEgarch(model, parameters, states),
            _ when FiniteSteps(state, states.Length) == 1 => new double[states.Length],
            _ => null,
        };
        if (variances is not null)
        {
            // An explosive recursion overflows, and then subtracts infinities or multiplies them by 0.
            int finite = FiniteSteps(state, states.Length), overflow = Guard.FirstNonFinite(variances);
            variances.AsSpan(overflow < 0 ? finite : Math.Min(finite, overflow)).Fill(double.PositiveInfinity);
            variances[0] = firstVariance;
        }

        return variances;
    }

    /// <summary>The steps for which E h is finite. EGARCH needs E exp(c|z|), which tails heavier than e^(-c|z|) do not have.</summary>
    public static int FiniteSteps(ModelState state, int steps)
    {
        Distribution family = state.Model.Distribution.Symmetric;
        if (state.Model.Variance is not EgarchModel model || family == Distribution.Normal || (family == Distribution.Ged && state.Parameters["nu"] > 1))
        {
            return steps;
        }

        // At nu = 1 the tails of the GED are exponential, and the slopes of its log density are their rates.
        Density density = state.Density;
        double Rate(double side) => family == Distribution.Ged && state.Parameters["nu"] == 1 ? density.LogDensity(50 * side) - density.LogDensity(51 * side) : 0;
        (double right, double left) = (Rate(1), Rate(-1));
        (double[] sizes, double[] signs) = Responses(model, state.Parameters.AsSpan()[state.Model.Structure.VarianceRange], steps - 1);
        return 1 + Enumerable.Range(0, steps - 1).TakeWhile(k => sizes[k] + signs[k] <= right && sizes[k] - signs[k] <= left).Count();
    }

    /// <summary>The weights of |z| and of z in ln h, one step later and on.</summary>
    private static (double[] Sizes, double[] Signs) Responses(EgarchModel model, ReadOnlySpan<double> parameters, int length) =>
        (ExpectedPaths.Response(parameters[model.Alphas], parameters[model.Betas], length), ExpectedPaths.Response(parameters[model.Gammas], parameters[model.Betas], length));

    /// <summary>ln h is its expectation plus independent terms a(|z| - E|z|) + g·z, so E h is a product of their moment generating functions.</summary>
    private static double[] OfNormalEgarch(EgarchModel model, ReadOnlySpan<double> parameters, double[] states)
    {
        static double Half(double c) => Elementary.Exp(0.5 * c * c) * Gaussian.Cdf(c);
        (double[] sizes, double[] signs) = Responses(model, parameters, states.Length);
        double[] variances = new double[states.Length];
        double correction = 0;
        for (int step = 0; step < states.Length; step++)
        {
            variances[step] = Elementary.Exp(states[step] + correction);
            correction += Elementary.Log(Half(sizes[step] + signs[step]) + Half(sizes[step] - signs[step])) - (sizes[step] * Math.Sqrt(2 / Math.PI));
        }

        return variances;
    }

    /// <summary>The next √h is a constant plus A·√h with A independent of h, so Var √h becomes E A²·Var √h + Var A·(E √h)².</summary>
    private static double[] OfThreshold(AparchModel model, ReadOnlySpan<double> parameters, Density density, double[] states)
    {
        double alpha = parameters[model.Alphas][0], gamma = parameters[model.Gammas][0], beta = model.GarchOrder == 0 ? 0 : parameters[model.Betas][0];
        double news = alpha * density.AbsoluteMoment(1), downside = density.Shock.DownsideVariance.Value;
        double spread = (alpha * alpha * (((1 + gamma) * (1 + gamma) * downside) + ((1 - gamma) * (1 - gamma) * (1 - downside)))) - (news * news);
        double secondMoment = spread + ((news + beta) * (news + beta)), uncertainty = 0;
        double[] variances = new double[states.Length];
        for (int step = 0; step < states.Length; step++)
        {
            double square = states[step] * states[step];
            (variances[step], uncertainty) = (square + uncertainty, (secondMoment * uncertainty) + (spread * square));
        }

        return variances;
    }
}
