using VolKernels.Saving;

namespace VolKernels;

public sealed partial class ModelState
{
    private const string Kind = "univariate";
    private const int Version = 1;

    /// <summary>Reads what <see cref="ToJson"/> wrote.</summary>
    /// <exception cref="InvalidDataException">The text is truncated, invalid, of another kind or from a newer release.</exception>
    public static ModelState FromJson(string json) =>
        SavedFile.Deserialize(json, Kind, Version, SavedStateContext.Default.SavedUnivariate, saved => saved.State.Restore(saved.Model.Restore()));

    /// <summary>Reads what <see cref="Save"/> wrote.</summary>
    /// <exception cref="InvalidDataException">The file is truncated, invalid, of another kind or from a newer release.</exception>
    public static ModelState Load(string path) => FromJson(File.ReadAllText(path));

    /// <summary>The whole state as versioned JSON, from which it is restored bit for bit.</summary>
    public string ToJson() => SavedFile.Serialize(Kind, Version, new SavedUnivariate(SavedSpecification.Of(Model), SavedState.Of(this)), SavedStateContext.Default.SavedUnivariate);

    /// <summary>Writes <see cref="ToJson"/> atomically: a reader, or a restart after a crash, finds the old file or the new one.</summary>
    public void Save(string path) => SavedFile.WriteAtomically(path, ToJson());
}

public sealed partial class OnlineFilter
{
    /// <summary>A filter that goes on from a saved <see cref="ModelState"/>.</summary>
    /// <exception cref="InvalidDataException">The text is truncated, invalid, of another kind or from a newer release.</exception>
    /// <exception cref="ArgumentException">The state is a fit's, which lacks the next regressors. Give them to <see cref="ModelState.CreateFilter"/>.</exception>
    public static OnlineFilter FromJson(string json) => ModelState.FromJson(json).CreateFilter();

    /// <inheritdoc cref="FromJson"/>
    public static OnlineFilter Load(string path) => ModelState.Load(path).CreateFilter();

    /// <inheritdoc cref="ModelState.ToJson"/>
    public string ToJson() => GetState().ToJson();

    /// <inheritdoc cref="ModelState.Save"/>
    public void Save(string path) => GetState().Save(path);
}

public sealed partial class FilterBank
{
    private const string Kind = "filter-bank";
    private const int Version = 1;

    /// <inheritdoc cref="ModelState.FromJson"/>
    public static FilterBank FromJson(string json) => SavedFile.Deserialize(json, Kind, Version, SavedStateContext.Default.SavedBank, saved =>
    {
        VolatilityModel model = saved.Model.Restore();
        return new FilterBank([.. saved.Assets.Select((asset, index) => asset?.Restore(model) ?? throw Guard.Error(null, $"Asset {index} is null."))]);
    });

    /// <inheritdoc cref="ModelState.Load"/>
    public static FilterBank Load(string path) => FromJson(File.ReadAllText(path));

    /// <inheritdoc cref="ModelState.ToJson"/>
    public string ToJson() =>
        SavedFile.Serialize(Kind, Version, new SavedBank(SavedSpecification.Of(Model), [.. GetStates().Select(SavedState.Of)]), SavedStateContext.Default.SavedBank);

    /// <inheritdoc cref="ModelState.Save"/>
    public void Save(string path) => SavedFile.WriteAtomically(path, ToJson());
}
