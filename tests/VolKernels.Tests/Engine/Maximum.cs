namespace VolKernels.Tests.Engine;

/// <summary>Checks a fit's status from outside: from the manual's domains, and from likelihoods at nearby points.</summary>
internal static class Maximum
{
    public static void AssertTruthful(FitResult fit, Dictionary<string, double[]>? regressors = null, StartUp startUp = default)
    {
        Assert.Equal(fit.Status == FitStatus.Failed, fit.FailureReason is not null);
        Assert.Equal(fit.Status == FitStatus.Boundary, fit.ActiveConstraints.Count > 0);
        if (fit.Status == FitStatus.Failed)
        {
            return;
        }

        Assert.All(fit.Variances.ToArray(), h => Assert.True(h > 0 && double.IsFinite(h)));
        Assert.True(Persistence(fit.Model, fit.Parameters) <= (fit.Model.Variance.Name is "igarch" or "ewma" ? 1 : FitOptions.DefaultMaxPersistence) + 1e-9, $"{fit.Model}: {fit.Parameters}");
        foreach (string name in fit.FreeParameters)
        {
            foreach (double factor in new[] { 1 - 1e-5, 1 + 1e-5 })
            {
                var moved = fit.FreeParameters.ToDictionary(free => free, free => fit.Parameters[free] * (free == name ? factor : 1));
                if (Evaluate(fit, moved, regressors ?? [], startUp) is { Status: not FitStatus.Failed } near && !fit.ActiveConstraints.Contains($"{name} at its lower bound"))
                {
                    Assert.True(near.LogLikelihood <= fit.LogLikelihood + 1e-4, $"{fit.Model} ({fit.Status}) gains {near.LogLikelihood - fit.LogLikelihood} from moving {name}: {fit.Parameters}");
                }
            }
        }
    }

    /// <summary>The persistence by the manual's table, with the expectations by the midpoint rule.</summary>
    public static double Persistence(VolatilityModel model, IReadOnlyDictionary<string, double> p)
    {
        Density density = model.Distribution.With([.. model.Distribution.ParameterNames.Select(name => p[name])]);
        double Expect(Func<double, double> f) => Distributions.DensityTests.Integrate(density, f);
        double Lags(string stem, Func<int, double>? weight = null) =>
            Enumerable.Range(1, 50).Where(i => p.ContainsKey($"{stem}{i}")).Sum(i => p[$"{stem}{i}"] * (weight?.Invoke(i) ?? 1));
        return model.Variance.Name switch
        {
            "ewma" => 1,
            "cgarch" or "acgarch" => p["rho"],
            "egarch" => Lags("beta"),
            "gjr" => Lags("alpha") + Lags("beta") + Lags("gamma", _ => model.Distribution.IsSkewed ? Expect(z => z < 0 ? z * z : 0) : 0.5),
            "aparch" or "zarch" => Lags("beta") + Lags("alpha", i => Expect(z => Math.Pow(Math.Abs(z) - (p[$"gamma{i}"] * z), p["delta"]))),
            _ => Lags("alpha") + Lags("beta"),
        };
    }

    /// <summary>The model at given parameters, or null if they are outside its domain.</summary>
    private static FitResult? Evaluate(FitResult fit, Dictionary<string, double> parameters, Dictionary<string, double[]> regressors, StartUp startUp)
    {
        try
        {
            return fit.Model.Fit(fit.Returns, regressors, new FitOptions { Fixed = parameters, StartUp = startUp });
        }
        catch (ArgumentException error) when (error.ParamName == "options")
        {
            return null;
        }
    }
}
