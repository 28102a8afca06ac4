namespace VolKernels.Tests.Engine;

/// <summary>
/// Every model's equations as the manual states them, one observation at a time with the C runtime's functions.
/// It shares nothing with the kernels but the density, which is checked against a peer on its own.
/// </summary>
internal sealed class ScalarReference
{
    private readonly VolatilityModel _model;
    private readonly Dictionary<string, double> _p;
    private readonly double[] _y;
    private readonly double[] _x;
    private readonly StartUp _startUp;
    private readonly double _mean;

    public ScalarReference(VolatilityModel model, double[] parameters, double[] returns, double[] regressors, StartUp startUp)
    {
        (_model, _y, _x, _startUp, _mean) = (model, returns, regressors, startUp, returns.Average());
        _p = model.ParameterNames.Zip(parameters).ToDictionary();
        Density density = model.Distribution.With([.. model.Distribution.ParameterNames.Select(name => _p[name])]);
        int n = returns.Length;
        double[] plain = new double[n];
        for (int t = 0; t < n; t++)
        {
            plain[t] = returns[t] - LinearMean(t, plain);
        }

        (Variances, Residuals, Terms) = (new double[n], new double[n], new double[n]);
        Func<int, double> variance = Recursion(plain, density);
        for (int t = 0; t < n; t++)
        {
            double h = Variances[t] = variance(t);
            double inMean = model.Mean.InMean switch { InMean.Volatility => Math.Sqrt(h), InMean.Variance => h, InMean.LogVariance => Math.Log(h), _ => 0 };
            Residuals[t] = returns[t] - LinearMean(t, Residuals) - (P("inmean") * inMean);
            Terms[t] = density.LogDensity(Residuals[t] / Math.Sqrt(h)) - (0.5 * Math.Log(h));
        }
    }

    public double[] Variances { get; }

    public double[] Residuals { get; }

    /// <summary>Each observation's log-likelihood.</summary>
    public double[] Terms { get; }

    public double LogLikelihood => Terms.Sum();

    private static double Lags(int count, Func<int, double> term) => Enumerable.Range(1, count).Sum(term);

    private double P(string name) => _p.GetValueOrDefault(name);

    private double Regressors(string prefix, int t) => _model.RegressorNames.Select((name, i) => P(prefix + name) * _x[(t * _model.RegressorNames.Count) + i]).Sum();

    private double LinearMean(int t, double[] e) => P("mu") + Regressors("x:", t)
        + Lags(_model.Mean.ArOrder, i => P($"ar{i}") * (t < i ? _mean : _y[t - i]))
        + Lags(_model.Mean.MaOrder, j => t < j ? 0 : P($"ma{j}") * e[t - j]);

    /// <summary>A function of the residual, before the sample.</summary>
    private double Before(double[] plain, Func<double, double> f) => _startUp.Rule switch
    {
        StartUpRule.Sample => plain.Average(f),
        StartUpRule.Backcast => plain.Take(75).Select((e, t) => Math.Pow(0.94, t) * f(e)).Sum() / plain.Take(75).Select((_, t) => Math.Pow(0.94, t)).Sum(),
        _ => 0.5 * (f(Math.Sqrt(_startUp.Variance!.Value)) + f(-Math.Sqrt(_startUp.Variance.Value))),
    };

    private Func<int, double> Recursion(double[] plain, Density density)
    {
        double s2 = Before(plain, e => e * e), delta = P("delta"), q = s2;
        double meanAbs = _model.Variance.Name == "egarch" ? density.AbsoluteMoment(1) : 0;
        (int p, int garch) = (_model.Variance.ArchOrder, _model.Variance.GarchOrder);
        double Omega(int t) => P("omega") + Regressors("vx:", t);
        double H(int t) => t < 0 ? s2 : Variances[t];
        double News(int t, Func<double, double> f) => t < 0 ? Before(plain, f) : f(Residuals[t]);
        double Z(int t) => Residuals[t] / Math.Sqrt(Variances[t]);
        double Component(int t)
        {
            double old = q;
            q = Omega(t) + (P("rho") * old) + (P("phi") * (News(t - 1, e => e * e) - H(t - 1)));
            return q + News(t - 1, e => (P("alpha1") + (e < 0 ? P("gamma1") : 0)) * ((e * e) - old)) + (P("beta1") * (H(t - 1) - old));
        }

        return _model.Variance.Name switch
        {
            "garch" or "igarch" or "gjr" => t => Omega(t)
                + Lags(p, i => News(t - i, e => (P($"alpha{i}") + (e < 0 ? P($"gamma{i}") : 0)) * e * e)) + Lags(garch, j => P($"beta{j}") * H(t - j)),
            "ewma" => t => Omega(t) + ((1 - P("lambda")) * News(t - 1, e => e * e)) + (P("lambda") * H(t - 1)),
            "egarch" => t => Math.Exp(Omega(t)
                + Lags(p, i => t < i ? 0 : (P($"alpha{i}") * (Math.Abs(Z(t - i)) - meanAbs)) + (P($"gamma{i}") * Z(t - i))) + Lags(garch, j => P($"beta{j}") * Math.Log(H(t - j)))),
            "aparch" or "zarch" => t => Math.Pow(
                Omega(t) + Lags(p, i => P($"alpha{i}") * News(t - i, e => Math.Pow(Math.Abs(e) - (P($"gamma{i}") * e), delta)))
                + Lags(garch, j => P($"beta{j}") * Math.Pow(H(t - j), delta / 2)),
                2 / delta),
            "cgarch" or "acgarch" => Component,
            _ => throw new NotSupportedException($"{_model.Variance.Name} needs its equation here."),
        };
    }
}
