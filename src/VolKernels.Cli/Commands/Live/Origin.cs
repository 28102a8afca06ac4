namespace VolKernels.Cli.Commands;

/// <summary>What <c>filter</c>, <c>forecast</c> and <c>simulate</c> go on from: a fresh fit, a saved model, or given parameters.</summary>
/// <param name="Result">What to print about it, to which a command adds its own fields.</param>
/// <param name="Headline">The same, for a person.</param>
/// <param name="State">Null after a failed fit.</param>
internal sealed record Origin(Result Result, string Headline, ModelState? State)
{
    /// <summary>The series of FILE, if any of it was filtered.</summary>
    public Series? Series { get; init; }

    /// <summary>The path over the last returns of <see cref="Series"/>, which are all of them unless a saved model had seen the first.</summary>
    public FilteredSeries? Path { get; init; }

    /// <summary>The list in <see cref="Result"/>.</summary>
    public List<string> Warnings => (List<string>)Result["warnings"]!;

    /// <summary>Keeps the path only if asked, since a wide file has thousands.</summary>
    public static Origin Of(SeriesFit fit, bool withPath = false) => new(fit.Describe(), fit.Headline(), fit.Failed ? null : Bookmark.Place(fit.Fit.State, fit.Series, 0))
    {
        Series = fit.Series,
        Path = withPath && !fit.Failed ? fit.Fit.Filtered : null,
    };

    public static Origin Of(ModelState state, string source)
    {
        string? name = state.Labels.GetValueOrDefault(Bookmark.SeriesLabel);
        var result = new Result { { "series", name }, { "status", null }, { "parameters", state.Parameters }, { "model", SeriesFit.Describe(state.Model) }, { "warnings", new List<string>() } };
        return new(result, $"{(name is null ? "" : name + ": ")}{state.Model}; {source}", state);
    }
}
