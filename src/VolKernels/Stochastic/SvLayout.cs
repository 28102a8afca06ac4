namespace VolKernels.Stochastic;

/// <summary>Where each parameter of a valid model sits, and its domain. The mean's coefficients come first; -1 means absent.</summary>
internal sealed class SvLayout
{
    private const int MaxRegressors = 100;

    public SvLayout(SvModel model)
    {
        Validate(model);
        List<string> names = [.. model.RegressorNames.Select(name => "x:" + name)];
        if (model.Intercept)
        {
            names.Insert(0, "intercept");
        }

        MeanCount = names.Count;
        names.AddRange(model.Dynamics switch
        {
            SvDynamics.Heston => ["v0", "kappa", "theta", "volOfVol", "rho", "drift"],
            SvDynamics.LongMemory => ["mu", "d", "sigma"],
            _ => ["mu", .. Enumerable.Range(1, model.Order).Select(lag => model.Order == 1 ? "phi" : FormattableString.Invariant($"phi{lag}")), "sigma"],
        });
        if (model.Distribution == Distribution.StudentT)
        {
            names.Add("nu");
        }

        if (model.Leverage && model.Dynamics != SvDynamics.Heston)
        {
            names.Add("rho");
        }

        Names = names.AsReadOnly();
        Order = model.Dynamics == SvDynamics.Autoregressive ? model.Order : 0;
        (Mu, Sigma, Nu, Rho) = (names.IndexOf("mu"), names.IndexOf("sigma"), names.IndexOf("nu"), names.IndexOf("rho"));
    }

    public System.Collections.ObjectModel.ReadOnlyCollection<string> Names { get; }

    public int Count => Names.Count;

    public int MeanCount { get; }

    public int Order { get; }

    public int Mu { get; }

    /// <summary>The first phi, or d.</summary>
    public int Memory => Mu + 1;

    public int Sigma { get; }

    public int Nu { get; }

    public int Rho { get; }

    /// <summary>The degrees of freedom, infinite for normal errors.</summary>
    public double NuOf(ReadOnlySpan<double> values) => Nu < 0 ? double.PositiveInfinity : values[Nu];

    public double RhoOf(ReadOnlySpan<double> values) => Rho < 0 ? 0 : values[Rho];

    /// <summary>Checks the values that are given and puts them in order, with NaN for the rest.</summary>
    public double[] Arrange(IReadOnlyDictionary<string, double>? parameters)
    {
        double[] values = [.. Names.Select(_ => double.NaN)];
        foreach ((string name, double value) in parameters ?? Enumerable.Empty<KeyValuePair<string, double>>())
        {
            int index = Names.IndexOf(name);
            if (index < 0)
            {
                throw Guard.Error(nameof(parameters), $"The model has no parameter '{name}'. Its parameters are {string.Join(", ", Names)}.");
            }

            (bool valid, string domain) = name switch
            {
                "mu" => (Math.Abs(value) <= 100, "from -100 to 100"),
                "phi" or "rho" => (Math.Abs(value) < 1, "above -1 and below 1"),
                "sigma" => (value is >= 1e-8 and <= 10, "from 1e-8 to 10"),
                "nu" => (value is >= 2.05 and <= 500, "from 2.05 to 500"),
                "d" => (value is > 0 and < 0.5, "above 0 and below 0.5"),
                "v0" => (value is >= 0 and <= 1e6, "from 0 to 1e6"),
                "kappa" or "theta" or "volOfVol" => (value is >= 1e-10 and <= 1e6, "from 1e-10 to 1e6"),
                "drift" => (Math.Abs(value) <= 1e6, "from -1e6 to 1e6"),
                _ => (Math.Abs(value) <= 1e30, "finite, and at most 1e30 in size"),
            };
            values[index] = valid ? value : throw Guard.Error(nameof(parameters), $"{name} is {value}; it must be {domain}.");
        }

        ReadOnlySpan<double> phi = values.AsSpan(Memory, Order);
        return Order > 1 && Guard.FirstNonFinite(phi) < 0 && Autoregression.StationaryCovariance(phi, 1) is null
            ? throw Guard.Error(nameof(parameters), $"phi1 to phi{Order} do not give a stationary log variance.")
            : values;
    }

    private static void Validate(SvModel model)
    {
        Guard.InRange(model.Order, 1, SvModel.MaxOrder, nameof(model.Order));
        Guard.InRange(model.PeriodsPerYear, 0.01, 1e9, nameof(model.PeriodsPerYear));
        Guard.InRange(model.ReturnScale, 1e-6, 1e6, nameof(model.ReturnScale));
        string? problem = model switch
        {
            _ when !Enum.IsDefined(model.Dynamics) => "Dynamics is not one of the SvDynamics values.",
            _ when model.Distribution != Distribution.Normal && model.Distribution != Distribution.StudentT => "Stochastic volatility takes normal or t errors.",
            { RegressorNames.Count: > MaxRegressors } => "The mean takes at most 100 regressors.",
            _ when model.RegressorNames.Any(string.IsNullOrEmpty) || model.RegressorNames.Distinct().Count() < model.RegressorNames.Count => "Each regressor needs a name of its own.",
            { Dynamics: not SvDynamics.Autoregressive, Order: > 1 } => "Only the autoregressive model has an order.",
            { Dynamics: SvDynamics.LongMemory, Leverage: true } => "The long-memory model has no leverage.",
            { Dynamics: SvDynamics.Heston } when model.Intercept || model.RegressorNames.Count > 0 || model.Distribution != Distribution.Normal =>
                "Heston's model has normal errors, and no mean but its drift.",
            _ => null,
        };
        if (problem is not null)
        {
            throw new ArgumentException(problem);
        }
    }
}
