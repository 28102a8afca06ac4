namespace VolKernels.Cli.Commands;

/// <summary>The rows of FILE on which every kept asset has a value, and a count of what that left out.</summary>
internal sealed class AlignedPanel
{
    /// <param name="call">The command line.</param>
    /// <param name="assets">The columns to read unless --column names them; null for every numeric one.</param>
    public AlignedPanel(Invocation call, IReadOnlyList<string>? assets)
    {
        DataFile file = call.ReadTable(chronological: true);
        IReadOnlyList<string> chosen = call.Get(SharedOptions.Column) is { Length: > 0 } named ? named : assets ?? [];
        Panel whole = new SeriesReader(file, chosen, chosen.Count == 0 || (assets is null && call.Get(SharedOptions.All)), call.Get(SharedOptions.Input)).ReadPanel();
        double[][] values = whole.Prices ?? whole.Returns;
        int rows = values[0].Length;
        Dictionary<string, int> missing = whole.Names.Zip(values).ToDictionary(column => column.First, column => column.Second.Count(double.IsNaN));
        AssetsLeftOut = [.. whole.Names.Where(name => rows - missing[name] < call.Get(CorrelateOptions.MinCoverage) * rows)];
        string[] kept = [.. whole.Names.Except(AssetsLeftOut)];
        if (AssetsLeftOut.Length > 0)
        {
            call.Note($"--min-coverage leaves out {Spelling.List(AssetsLeftOut)}.");
        }

        if (kept.Length < 2)
        {
            throw new UsageException($"Correlation needs at least two assets, and {file.Name} gives {kept.Length}.");
        }

        string sparsest = kept.MaxBy(name => missing[name])!;
        if (missing[sparsest] > rows / 4)
        {
            call.Warn($"{Spelling.Quote(sparsest)} has no value on {missing[sparsest]} of {rows} rows, which are left out for every asset. --min-coverage leaves out such assets instead.");
        }

        Rows = AssetsLeftOut.Length == 0 && missing[sparsest] == 0 ? whole : new Panel(file, kept, Array.ConvertAll(kept, file.Numbers), whole.Prices is not null, complete: true);
        DaysLeftOut = whole.Lines.Length - Rows.Lines.Length;
        MissingValues = Result.From(missing.Where(count => count.Value > 0));
    }

    public Panel Rows { get; }

    public int DaysLeftOut { get; }

    public string[] AssetsLeftOut { get; }

    /// <summary>The count of each asset that has any.</summary>
    public Result MissingValues { get; }
}
