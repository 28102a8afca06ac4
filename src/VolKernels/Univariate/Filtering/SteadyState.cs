using VolKernels.Estimation;
using VolKernels.Kernels;

namespace VolKernels.Filtering;

/// <summary>Histories in which nothing has changed for ever, and all news has been as expected.</summary>
internal sealed class SteadyState
{
    private readonly ModelStructure _model;
    private readonly double[] _parameters;
    private readonly double[] _regressors;
    private readonly Dual[] _duals;
    private readonly FilterBlocks _block;
    private readonly NewsExpectation _news;

    public SteadyState(VolatilityModel model, ReadOnlySpan<double> parameters, ReadOnlySpan<double> regressors)
    {
        RegressorMatrix.Check(model.Structure, regressors, 1);
        (_model, _parameters, _regressors) = (model.Structure, parameters.ToArray(), regressors.ToArray());
        _duals = [.. _parameters.Select(value => (Dual)value)];
        _block = FilterBlocks.Of(model, parameters, new RecursionState(_model));
        _block.Stepper.WriteRegressors(regressors, 0, _block.Rows());
        _news = _model.Variance.ExpectedNews(_duals.AsSpan(_model.VarianceRange), _model.ShockAt(_duals));
    }

    public double Persistence => _model.Variance.Persistence(_duals.AsSpan(_model.VarianceRange), _model.ShockAt(_duals)).Value;

    public RecursionState AtVariance(double variance)
    {
        double state = _model.Variance.StateAt(variance, _duals.AsSpan(_model.VarianceRange)).Value;
        return At(state, state);
    }

    /// <summary>The fixed point of stepping by expectation.</summary>
    public RecursionState LongRun()
    {
        string[] names = [.. ModelConstraints.Names(_model)];
        var constraints = new Dual[names.Length];
        ModelConstraints.Evaluate(_model, _duals, 1, constraints);
        int broken = Array.FindIndex(constraints, constraint => constraint.Value > ParameterDomain.OpenMargin * 0.499);
        if (!(Persistence < 1))
        {
            throw Guard.Error("parameters", $"The persistence is {Persistence:G6}, so there is no stationary state. Start from a given variance or from data.");
        }

        if (broken >= 0)
        {
            throw Guard.Error("parameters", $"The parameters reach {names[broken]}, so there is no stationary state. Start from a given variance or from data.");
        }

        // state = a + b·state + c·q and q = d + e·state + f·q. Without a long-run component d, e and f are 0.
        ((double a, double b, double c), (double d, double e, double f)) = (Expected(_model.StateEquation), Expected(_model.LongRunEquation));
        double determinant = ((1 - b) * (1 - f)) - (c * e);
        double state = ((a * (1 - f)) + (c * d)) / determinant;
        return determinant > 0 && (state > 0 || !_model.Variance.StateIsPositive)
            ? At(state, (d + (e * state)) / (1 - f))
            : throw Guard.Error("parameters", $"The parameters have no positive long-run variance. Start from a given variance or from data.");
    }

    private RecursionState At(double state, double longRun)
    {
        ref Lanes coefficients = ref _block.Coefficients()[0];
        double intercept = _block.Stepper.MeanAt(ref _block.Rows()[0], ref coefficients, _block.Stepper.VarianceOf(state, ref coefficients));
        double reversion = 1 - _parameters[_model.Mean.ArOffset.._model.Mean.MaOffset].Sum();
        var history = new RecursionState(_model);

        // A return that does not revert to a mean has none to start from.
        history[Channel.Return].Fill(reversion > 0 ? intercept / reversion : 0);
        history[Channel.State].Fill(state);
        history[Channel.FirstNews].Fill(_news.First * state);
        history[Channel.SecondNews].Fill((_news.Second * state) + (_news.SecondByLongRun * longRun));
        history[Channel.LongRun].Fill(longRun);
        return history;
    }

    /// <summary>An equation's expectation, as a constant and the weights of the state and the long-run component.</summary>
    private (double Constant, double ByState, double ByLongRun) Expected(Equation equation)
    {
        double constant = _block.Coefficients()[equation.Intercept][0], byState = 0, byLongRun = 0;
        foreach (Term term in equation.Terms)
        {
            double coefficient = _block.Coefficients()[term.Coefficient][0];
            constant += term.Source >= Channel.FirstRegressor ? coefficient * _regressors[term.Source - Channel.FirstRegressor] : 0;
            byState += coefficient * term.Source switch { Channel.State => 1, Channel.FirstNews => _news.First, Channel.SecondNews => _news.Second, _ => 0 };
            byLongRun += coefficient * term.Source switch { Channel.LongRun => 1, Channel.SecondNews => _news.SecondByLongRun, _ => 0 };
        }

        return (constant, byState, byLongRun);
    }
}
