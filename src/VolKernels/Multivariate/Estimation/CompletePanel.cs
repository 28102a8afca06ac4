namespace VolKernels.Multivariate;

/// <summary>The days of a panel on which every asset has a return, checked and copied.</summary>
internal sealed class CompletePanel
{
    private const int MinDays = 10;

    public CompletePanel(IReadOnlyList<double[]> series, IReadOnlyList<string>? names)
    {
        ArgumentNullException.ThrowIfNull(series);
        Guard.InRange(series.Count, 2, CorrelationModel.MaxAssets, "The number of assets");
        Names = CheckedNames(names, series.Count);
        TotalDays = series[0]?.Length ?? 0;
        bool[] incomplete = new bool[TotalDays];
        Missing = [.. series.Select((returns, i) => MarkMissing(returns, Names[i], incomplete))];
        Days = [.. Enumerable.Range(0, TotalDays).Where(day => !incomplete[day])];
        if (Days.Length < MinDays)
        {
            int worst = Array.IndexOf(Missing, Missing.Max());
            string cause = Missing[worst] == 0 ? "" : FormattableString.Invariant($" '{Names[worst]}' lacks the most returns, {Missing[worst]} of {TotalDays}.");
            throw Guard.Error(nameof(series), $"Only {Days.Length} days have a return for every asset; at least {MinDays} are needed.{cause}");
        }

        Returns = Days.Length == TotalDays ? series : [.. series.Select(Keep)];
        string[] constant = [.. Names.Where((_, i) => !Returns[i].AsSpan().ContainsAnyExcept(Returns[i][0]))];
        if (constant.Length > 0)
        {
            throw Guard.Error(nameof(series), $"A constant series has no correlation. Leave out '{string.Join("', '", constant)}'.");
        }
    }

    public string[] Names { get; }

    /// <summary>The kept returns, which may be the caller's own arrays.</summary>
    public IReadOnlyList<double[]> Returns { get; }

    /// <summary>The index in the caller's series of each kept day.</summary>
    public int[] Days { get; }

    public int TotalDays { get; }

    public int[] Missing { get; }

    public static string[] CheckedNames(IReadOnlyList<string>? names, int count)
    {
        string[] copy = [.. names ?? Enumerable.Range(1, count).Select(i => FormattableString.Invariant($"asset{i}"))];
        Guard.Length<string>(copy, count, nameof(names));
        var seen = new HashSet<string>();
        foreach (string name in copy)
        {
            if (string.IsNullOrEmpty(name) || !seen.Add(name))
            {
                throw Guard.Error(nameof(names), $"The name '{name}' is empty or is given twice; each asset needs its own.");
            }
        }

        return copy;
    }

    public double[] Keep(double[] values) => Array.ConvertAll(Days, day => values[day]);

    private static int MarkMissing(double[]? series, string name, bool[] incomplete)
    {
        if (series?.Length != incomplete.Length)
        {
            throw Guard.Error(nameof(series), $"'{name}' has {series?.Length ?? 0} returns and the first asset has {incomplete.Length}. Line the days up, with NaN for a missing return.");
        }

        int missing = 0;
        for (int day = Guard.FirstNonFinite(series); day >= 0 && day < series.Length; day++)
        {
            if (double.IsInfinity(series[day]))
            {
                throw Guard.Error(nameof(series), $"The return of '{name}' at index {day} is {series[day]}; it must be finite, or NaN if it is missing.");
            }

            incomplete[day] |= double.IsNaN(series[day]);
            missing += double.IsNaN(series[day]) ? 1 : 0;
        }

        return missing;
    }
}
