using VolKernels.Kernels;
using VolKernels.Optimization;

namespace VolKernels.Estimation;

/// <summary>
/// The map between a model's parameters and the variables that BFGS moves. The variables have no units, so the search
/// takes the same path whatever the units of the returns and regressors, while the likelihood sees the data as they are.
/// </summary>
internal sealed class SearchSpace
{
    private readonly ModelStructure _model;
    private readonly Regression _mean;
    private readonly Regression _varianceRegressors;
    private readonly int[] _regressed;
    private readonly double[] _given;
    private readonly double[] _units;
    private readonly bool[] _reciprocal;
    private readonly Dual[] _values;
    private readonly int _omega;
    private double _variance;
    private double _omegaFloor;

    public SearchSpace(ModelStructure model, ParameterRoles roles, Tape tape)
    {
        (_model, Roles, _omega) = (model, roles, model.Variance.HasOmega ? model.VarianceOffset : -1);
        Term[] meanTerms = [.. model.MeanEquation.Terms.Where(term => term.Source is not (Channel.Residual or Channel.InMean))];
        _regressed = [.. meanTerms.Select(term => term.Coefficient - ModelStructure.FirstMeanCoefficient)];
        _given = [.. _regressed.Select(i => roles.Fixed[i])];
        _mean = new Regression(tape, meanTerms, [.. _regressed.Select(i => model.Names[i])]);
        _varianceRegressors = new Regression(
            tape,
            [.. model.Variance.RegressorNames.Select(name => new Term(Channel.FirstRegressor + model.ColumnOf(name), 0))],
            [.. model.Names.Take(model.VarianceRegressorOffset..model.ShapeOffset)]);
        _units = [.. model.Names.Select(_ => 1.0)];
        _reciprocal = [.. new bool[model.ShapeOffset], .. model.Distribution.Domains.Select(domain => domain.SearchReciprocal)];
        _values = new Dual[model.Count];
    }

    public ParameterRoles Roles { get; }

    public int Dimension => Roles.Free.Length;

    /// <summary>Whether the bounds keep the model's <see cref="VarianceModel.DestabilizingParameters"/> at or above 0.</summary>
    public bool KeepsStable { get; set; }

    /// <summary>The same for its <see cref="VarianceModel.OscillatingParameters"/>.</summary>
    public bool KeepsFromOscillating { get; set; }

    /// <summary>The unit of mu: the standard deviation of the least-squares residuals.</summary>
    public double Deviation => Math.Sqrt(_variance);

    // ln h moves by a constant with the units of the data, and mu must absorb that.
    private bool ShiftsMu => _model.Mean is { InMean: InMean.LogVariance, HasConstant: true } && !Roles.IsFixed(0);

    /// <summary>Sets the units from a sample that is on the tape.</summary>
    [MethodImpl(Hot.Loop)]
    public void Load(in Sample sample)
    {
        MeanModel mean = _model.Mean;
        KeepsStable = KeepsFromOscillating = false;
        _mean.Fit(sample, mean.HasConstant ? Roles.Fixed[0] : 0, _given);
        _varianceRegressors.Fit(sample, _omega >= 0 && !Roles.IsFixed(_omega) ? double.NaN : 0, Roles.Fixed.AsSpan(_model.VarianceRegressorOffset.._model.ShapeOffset));
        _variance = _mean.ResidualVariance;
        if (!(_variance > 1e-13 * sample.Moments.Variance))
        {
            throw Guard.Error("returns", $"The mean explains the returns exactly, so there is no variance to model.");
        }

        double deviation = Deviation;
        _omegaFloor = _model.Variance.OmegaFloor * (sample.Moments.Variance / _variance);
        _units.AsSpan(0, mean.ArOffset).Fill(deviation);
        for (int i = mean.ArOrder; i < _regressed.Length; i++)
        {
            _units[_regressed[i]] = deviation / _mean.RootMeanSquares[i];
        }

        if (_model.HasInMean)
        {
            _units[_model.VarianceOffset - 1] = mean.InMean switch { InMean.Volatility => 1, InMean.Variance => 1 / deviation, _ => deviation };
        }

        for (int i = _model.VarianceRegressorOffset; i < _model.ShapeOffset; i++)
        {
            _units[i] = 1 / _varianceRegressors.RootMeanSquares[i - _model.VarianceRegressorOffset];
        }
    }

    [MethodImpl(Hot.Loop)]
    public void WriteBounds(FeasibleRegion region)
    {
        for (int v = 0; v < Dimension; v++)
        {
            // Only bounds of 0 and infinity belong to parameters that have units.
            int i = Roles.Free[v];
            (_, double lower, double upper) = _model.Parameters[i];
            lower = (KeepsStable && IsAmong(i, _model.Variance.DestabilizingParameters)) || (KeepsFromOscillating && IsAmong(i, _model.Variance.OscillatingParameters)) ? 0 : lower;
            (region.Lower[v], region.Upper[v]) = _reciprocal[i] ? (1 / upper, 1 / lower) : (i == _omega ? _omegaFloor : lower, upper);
        }
    }

    /// <summary>Whether the variable falls as its parameter rises.</summary>
    public bool IsReversed(int variable) => _reciprocal[Roles.Free[variable]];

    /// <summary>
    /// Writes the parameters with their derivatives by the variables of one block of eight. Returns how far the implied
    /// parameter is below its bound, which must be at most 0.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public Dual ToParameters(ReadOnlySpan<double> x, int block, Span<Dual> parameters)
    {
        for (int i = 0, v = 0; i < parameters.Length; i++)
        {
            if (Roles.IsFixed(i) || i == Roles.Implied)
            {
                parameters[i] = i == Roles.Implied ? 0 : Roles.Fixed[i];
                continue;
            }

            // 1 / (1 / bound) may round to just outside the bound.
            Dual variable = Dual.Variable(x[v], v++ - (block * Simd.Width));
            parameters[i] = _reciprocal[i]
                ? variable.Chain(Math.Clamp(1 / variable.Value, _model.Parameters[i].Lower, _model.Parameters[i].Upper), -1 / (variable.Value * variable.Value))
                : _units[i] * variable;
        }

        if (ShiftsMu)
        {
            parameters[0] -= Elementary.Log(_variance) * parameters[_model.VarianceOffset - 1];
        }

        Dual shortfall = -1;
        if (Roles.Implied >= 0 && !Roles.IsTargeted)
        {
            shortfall = -(parameters[Roles.Implied] = _model.Variance.ImpliedValue(parameters[_model.VarianceRange]));
        }

        (Dual unit, Dual offset) = InterceptScale(parameters);
        Dual regressorMean = 0;
        for (int i = _model.VarianceRegressorOffset; i < _model.ShapeOffset; i++)
        {
            parameters[i] = Roles.IsFixed(i) ? parameters[i] : unit * parameters[i];
            regressorMean += _varianceRegressors.Means[i - _model.VarianceRegressorOffset] * parameters[i];
        }

        if (Roles.IsTargeted)
        {
            parameters[_omega] = TargetedOmega(parameters) - regressorMean;
            return _model.Variance.StateIsPositive ? _omegaFloor - (parameters[_omega] / unit) : -1;
        }

        if (_omega >= 0 && !Roles.IsFixed(_omega))
        {
            parameters[_omega] = (unit * parameters[_omega]) + offset;
        }

        return shortfall;
    }

    /// <summary>The inverse of <see cref="ToParameters"/>. An omega of NaN stands for the one that matches the sample's variance.</summary>
    [MethodImpl(Hot.Loop)]
    public void ToVariables(ReadOnlySpan<double> parameters, Span<double> x)
    {
        for (int i = 0; i < parameters.Length; i++)
        {
            _values[i] = Roles.IsFixed(i) ? Roles.Fixed[i] : parameters[i];
        }

        (Dual unit, Dual offset) = InterceptScale(_values);
        for (int v = 0; v < x.Length; v++)
        {
            int i = Roles.Free[v];
            double value = parameters[i];
            x[v] = _reciprocal[i] ? 1 / value
                : i == _omega ? (double.IsNaN(value) ? MatchingOmega() : (value - offset.Value) / unit.Value)
                : i == 0 && ShiftsMu ? (value + (Elementary.Log(_variance) * _values[_model.VarianceOffset - 1].Value)) / _units[i]
                : value / (i >= _model.VarianceRegressorOffset && i < _model.ShapeOffset ? unit.Value * _units[i] : _units[i]);
        }
    }

    /// <summary>Writes the least-squares values of the mean's parameters, and 0 for those that it does not estimate.</summary>
    public void WriteMeanStart(Span<double> parameters)
    {
        parameters[.._model.VarianceOffset].Clear();
        parameters[.._model.Mean.ArOffset].Fill(_mean.Intercept);
        for (int i = 0; i < _regressed.Length; i++)
        {
            parameters[_regressed[i]] = _mean.Coefficients[i];
        }
    }

    /// <summary>omega = unit · variable + offset. A change of units multiplies a power of h, and adds to its logarithm.</summary>
    [MethodImpl(Hot.Loop)]
    private (Dual Unit, Dual Offset) InterceptScale(ReadOnlySpan<Dual> parameters) =>
        _model.Variance.StateIsPositive ? (_model.Variance.StateAt(_variance, parameters[_model.VarianceRange]), 0) : (1, TargetedOmega(parameters));

    [MethodImpl(Hot.Loop)]
    private Dual TargetedOmega(ReadOnlySpan<Dual> parameters) =>
        _model.Variance.StateAt(_variance, parameters[_model.VarianceRange]) * (1 - _model.Variance.Persistence(parameters[_model.VarianceRange], _model.ShockAt(parameters)));

    private bool IsAmong(int parameter, Range ofVariance) => parameter - _model.VarianceOffset >= ofVariance.Start.Value && parameter - _model.VarianceOffset < ofVariance.End.Value;

    private double MatchingOmega()
    {
        double room = 1 - _model.Variance.Persistence(_values.AsSpan(_model.VarianceRange), _model.ShockAt(_values)).Value;
        return !_model.Variance.StateIsPositive ? 0 : room > 0 ? room : 0.1 * _values[_omega + 1].Value * Math.Sqrt(_values[_omega + 1].Value);
    }
}
