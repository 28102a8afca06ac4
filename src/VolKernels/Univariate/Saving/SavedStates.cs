using System.Text.Json.Serialization;
using VolKernels.Kernels;

namespace VolKernels.Saving;

/// <summary>The content of a file of kind <c>univariate</c>.</summary>
internal sealed record SavedUnivariate(SavedSpecification Model, SavedState State);

/// <summary>The content of a file of kind <c>filter-bank</c>.</summary>
internal sealed record SavedBank(SavedSpecification Model, SavedState[] Assets);

/// <summary>A <see cref="VolatilityModel"/>, by the names that the command line uses.</summary>
internal sealed record SavedSpecification(
    string Variance, int ArchOrder, int GarchOrder, string[] VarianceRegressors, string Distribution, bool Constant, int ArOrder, int MaOrder, string[] MeanRegressors, string InMean)
{
    private static readonly string[] InMeanNames = ["none", "volatility", "variance", "log-variance"];

    public static SavedSpecification Of(VolatilityModel model) => new(
        model.Variance.Name,
        model.Variance.ArchOrder,
        model.Variance.GarchOrder,
        [.. model.Variance.RegressorNames],
        model.Distribution.Name,
        model.Mean.HasConstant,
        model.Mean.ArOrder,
        model.Mean.MaOrder,
        [.. model.Mean.RegressorNames],
        InMeanNames[(int)model.Mean.InMean]);

    public VolatilityModel Restore()
    {
        Guard.InRange(Math.Max(VarianceRegressors.Length, MeanRegressors.Length), 0, ModelStructure.MaxParameters, "The number of regressors");
        var inMean = (InMean)Array.IndexOf(InMeanNames, InMean);
        return inMean < 0
            ? throw Guard.Error(null, $"inMean is '{InMean}'; it must be one of {string.Join(", ", InMeanNames)}.")
            : new VolatilityModel(
                VarianceModel.FromName(Variance, ArchOrder, GarchOrder).WithRegressors(VarianceRegressors),
                VolKernels.Distribution.FromName(Distribution),
                (Constant ? MeanModel.Constant : MeanModel.Zero).WithArma(ArOrder, MaOrder).WithRegressors(MeanRegressors).WithInMean(inMean));
    }
}

/// <summary>A <see cref="ModelState"/> without its model. The history has each remembered series, newest value first.</summary>
internal sealed record SavedState(
    Dictionary<string, double> Parameters, Dictionary<string, double[]> History, double[] NextRegressors, Dictionary<string, string> Labels, double[] StandardizedResiduals)
{
    // These names are part of the format, so they must not follow a renaming of the channels.
    private static readonly (string Name, Channel Channel)[] Series =
    [
        ("returns", Channel.Return), ("residuals", Channel.Residual), ("states", Channel.State),
        ("firstNews", Channel.FirstNews), ("secondNews", Channel.SecondNews), ("longRun", Channel.LongRun),
    ];

    public static SavedState Of(ModelState state) => new(
        state.Parameters.ToDictionary(),
        Series.Where(series => !state.History[series.Channel].IsEmpty).ToDictionary(series => series.Name, series => state.History[series.Channel].ToArray()),
        state.NextRegressorRow,
        state.Labels.ToDictionary(),
        state.Notes.Residuals);

    public ModelState Restore(VolatilityModel model)
    {
        ModelStructure structure = model.Structure;
        double[] parameters = new double[structure.Count];
        foreach ((string name, double value) in Parameters)
        {
            parameters[structure.RequireIndex(name, "parameters")] = value;
        }

        if (structure.Names.Except(Parameters.Keys).FirstOrDefault() is { } absent)
        {
            throw Guard.Error(null, $"It has no value for {absent}.");
        }

        new Filtering.GivenParameters(structure).Check(parameters);
        var history = new RecursionState(structure);
        foreach ((string name, Channel channel) in Series)
        {
            double[] values = History.GetValueOrDefault(name) ?? [];
            Guard.Length<double>(values, history[channel].Length, "history." + name);
            Guard.Finite(values, "history." + name);
            values.CopyTo(history[channel]);
        }

        if (structure.Variance.StateIsPositive && (history[Channel.State].ToArray().Any(value => value <= 0) || history[Channel.FirstNews].ToArray().Any(value => value < 0)))
        {
            throw Guard.Error(null, $"Its history has a variance or a squared residual that is not positive.");
        }

        RegressorMatrix.Check(structure, NextRegressors, NextRegressors.Length == 0 ? 0 : 1, "nextRegressors");
        Guard.Finite(StandardizedResiduals, "standardizedResiduals");
        return new ModelState(model, parameters, history, NextRegressors, StateNotes.None with { Residuals = StandardizedResiduals }).WithLabels(Labels).Checked(NextRegressors);
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true, AllowDuplicateProperties = false)]
[JsonSerializable(typeof(SavedUnivariate))]
[JsonSerializable(typeof(SavedBank))]
internal sealed partial class SavedStateContext : JsonSerializerContext;
