using System.Text.Json.Serialization;
using VolKernels.Saving;

namespace VolKernels.Multivariate;

/// <summary>The content of a file of kind <c>correlation</c>. A matrix is its lower triangle, row by row; what a model lacks is empty or null.</summary>
internal sealed record SavedCorrelation(
    string Model,
    string Distribution,
    bool Constant,
    SavedSpecification? MarginModel,
    string[] Names,
    string[]? Groups,
    Dictionary<string, double> Parameters,
    Dictionary<string, string> Labels,
    SavedState[] Margins,
    double[] Means,
    double[] Scales,
    double[] LongRun,
    double[] LongRunFalls,
    double[] Next)
{
    public static SavedCorrelation Of(CorrelationState state)
    {
        int n = state.Names.Count;
        double[] Lower(double[] matrix) => [.. matrix.Where((_, e) => e % n <= e / n)];
        return new(
            state.Model.Name,
            state.Model.Distribution.Name,
            state.Model.Mean.HasConstant,
            state.Model.Margins is null ? null : SavedSpecification.Of(state.Model.Margins),
            [.. state.Names],
            state.Layout.Groups,
            state.Parameters.ToDictionary(),
            state.Labels.ToDictionary(),
            [.. state.Margins.Select(SavedState.Of)],
            state.MarginStates.Means,
            state.MarginStates.Scales,
            Lower(state.Targets.Level),
            Lower(state.Targets.Negative),
            Lower(state.Matrix));
    }

    public CorrelationState Restore()
    {
        if (Enum.GetValues<CorrelationKind>().Where(known => CorrelationModel.NameOf(known) == Model).ToArray() is not [CorrelationKind kind])
        {
            throw Guard.Error(null, $"There is no correlation model '{Model}'.");
        }

        var model = new CorrelationModel(kind, MarginModel?.Restore(), Constant ? MeanModel.Constant : MeanModel.Zero, VolKernels.Distribution.FromName(Distribution));
        if ((model.Margins is null) != (MarginModel is null) || (MarginModel is null && Margins.Length > 0))
        {
            throw Guard.Error(null, $"Its margins do not suit {Model}.");
        }

        Guard.InRange(Names.Length, 2, CorrelationModel.MaxAssets, "The number of assets");
        var targets = new Targets(Names.Length, Whole(LongRun, "longRun"), kind == CorrelationKind.Adcc ? Whole(LongRunFalls, "longRunFalls") : [], 0);
        var margins = new MarginStates([.. Margins.Select((margin, i) => margin?.Restore(model.Margins!) ?? throw Guard.Error(null, $"Margin {i} is null."))], Means, Scales);
        return CorrelationState.Checked(model, Parameters, CompletePanel.CheckedNames(Names, Names.Length), Groups, targets, Whole(Next, "next"), margins).WithLabels(Labels);
    }

    private double[] Whole(double[] lower, string name)
    {
        int n = Names.Length;
        Guard.Length<double>(lower, n * (n + 1) / 2, name);
        Guard.Finite(lower, name);
        return [.. Enumerable.Range(0, n * n).Select(e => (Row: Math.Max(e / n, e % n), Column: Math.Min(e / n, e % n))).Select(at => lower[(at.Row * (at.Row + 1) / 2) + at.Column])];
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true, AllowDuplicateProperties = false)]
[JsonSerializable(typeof(SavedCorrelation))]
internal sealed partial class SavedCorrelationContext : JsonSerializerContext;
