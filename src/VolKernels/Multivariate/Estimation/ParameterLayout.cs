namespace VolKernels.Multivariate;

/// <summary>A model's named parameters, and their places in the coefficient vector of its <see cref="Multivariate.Dynamics"/>.</summary>
internal sealed class ParameterLayout
{
    public const double MinNu = 2.05;
    public const double MaxNu = 500;
    private const int MaxGroups = 100;

    /// <param name="model">The model.</param>
    /// <param name="assets">The assets' names.</param>
    /// <param name="groups">Each asset's group in generalized DCC, or null.</param>
    public ParameterLayout(CorrelationModel model, string[] assets, IReadOnlyList<string>? groups)
    {
        if (groups is not null && (model.Kind != CorrelationKind.Gdcc || groups.Count != assets.Length))
        {
            throw Guard.Error(nameof(groups), $"Only gdcc takes groups, and it needs one for each of the {assets.Length} assets.");
        }

        groups ??= assets;
        string[] distinct = model.Kind == CorrelationKind.Gdcc ? [.. groups.Distinct()] : [];
        if (distinct.Length > MaxGroups || distinct.Any(string.IsNullOrEmpty))
        {
            throw Guard.Error(nameof(groups), $"gdcc takes up to {MaxGroups} groups, each with a name, and here are {distinct.Length}. Put the assets in groups.");
        }

        (Model, Groups) = (model, distinct.Length == 0 ? null : [.. groups]);
        Dynamics = new Dynamics(distinct.Length == 0 ? null : [.. groups.Select(group => Array.IndexOf(distinct, group))], model.Kind == CorrelationKind.Adcc, model.IsStudent, model.Margins is null);
        string[] names = model.Kind switch
        {
            CorrelationKind.Ccc => [],
            CorrelationKind.Ewma => ["lambda"],
            CorrelationKind.Adcc => ["a", "b", "g"],
            CorrelationKind.Gdcc => [.. distinct.Select(group => "a:" + group), .. distinct.Select(group => "b:" + group)],
            _ => ["a", "b"],
        };
        int[] slots = [.. Enumerable.Range(model.Kind == CorrelationKind.Ewma ? 1 : 0, names.Length)];
        (Names, Slots) = model.IsStudent ? ([.. names, "nu"], [.. slots, Dynamics.Nu]) : (names, slots);
    }

    public CorrelationModel Model { get; }

    public string[]? Groups { get; }

    public Dynamics Dynamics { get; }

    public string[] Names { get; }

    /// <summary>The coefficient that each name stands for.</summary>
    public int[] Slots { get; }

    public ParameterSet Named(double[] coefficients) => new(Names, Array.ConvertAll(Slots, slot => coefficients[slot]));

    /// <summary>The law of any standardized portfolio return, which under both joint laws is that of one asset.</summary>
    public Density DensityAt(double[] coefficients) => Model.IsStudent ? Model.Distribution.With(coefficients[Dynamics.Nu]) : Model.Distribution.With();

    /// <summary>The coefficients with the given values checked and in place, 0 for those that the model lacks, and NaN for those left free.</summary>
    public double[] Hold(IReadOnlyDictionary<string, double>? values)
    {
        double[] held = new double[Dynamics.Count];
        Array.ForEach(Slots, slot => held[slot] = double.NaN);
        foreach ((string name, double value) in values ?? Enumerable.Empty<KeyValuePair<string, double>>())
        {
            int index = Array.IndexOf(Names, name);
            if (index < 0)
            {
                throw Guard.Error(nameof(values), $"{Model.Name} has no parameter '{name}'. It has {(Names.Length == 0 ? "none" : string.Join(", ", Names))}.");
            }

            if (name == "lambda")
            {
                Guard.Probability(value, name);
            }

            Guard.InRange(held[Slots[index]] = value, name == "nu" ? MinNu : 0, name == "nu" ? MaxNu : 1, name);
        }

        if (Model.IsIntegrated)
        {
            held[0] = Model.Kind == CorrelationKind.Ewma || double.IsNaN(held[0]) ? 1 - held[1] : held[0];
            if (Math.Abs(held[0] + held[1] - 1) > 1e-12 || held[0] == 1)
            {
                throw Guard.Error(nameof(values), $"In {Model.Name}, a is below 1 and b is 1 - a.");
            }

            held[1] = Model.Kind == CorrelationKind.Ewma ? held[1] : 1 - held[0];
        }

        return held;
    }

    /// <summary>Requires that held coefficients leave room for a positive definite intercept.</summary>
    public void CheckIntercept(double[] held, Targets targets, double asymmetryWeight)
    {
        double[] least = Array.ConvertAll(held, value => double.IsNaN(value) ? 0 : value);
        double persistence = least[0] + least[1] + (asymmetryWeight * least[Dynamics.G]);
        if (Dynamics.Groups is not null)
        {
            if (!held[..Dynamics.G].Any(double.IsNaN) && WideMatrix.Factor(Dynamics.Intercept(held, targets), targets.Assets) >= 0)
            {
                throw Guard.Error("options", $"With these a and b the intercept S∘(1 - a a′ - b b′) is not positive definite.");
            }
        }
        else if (!Model.IsIntegrated && !(persistence < 1))
        {
            string sum = Dynamics.IsAsymmetric ? FormattableString.Invariant($"a + b + {asymmetryWeight:G4} g") : "a + b";
            throw Guard.Error("options", $"{sum} is {persistence}; it must be below 1. The models with a + b = 1 are idcc and ewma.");
        }
    }
}
