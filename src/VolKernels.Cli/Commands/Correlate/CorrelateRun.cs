using System.Globalization;
using VolKernels.Multivariate;
using VolKernels.Statistics;

namespace VolKernels.Cli.Commands;

/// <summary>A correlation model brought up to the last day of FILE, by a fit or by filtering from a saved state, and the portfolio to judge.</summary>
internal sealed class CorrelateRun
{
    private const string DateLabel = "lastDate";

    // The test takes a matrix root, which for more assets costs several times the fit.
    private const int MaxTestedAssets = 300;

    private const int WidePanel = 300;

    private readonly CorrelationState? _state;

    public CorrelateRun(Invocation call)
    {
        CorrelationState? saved = call.Get(CorrelateOptions.Load) is { } path ? call.ReadSaved(path, CorrelationState.FromJson) : null;
        Panel = saved is null || call.HasFile ? new AlignedPanel(call, saved?.Names) : null;
        (Call, Names, Model) = (call, saved?.Names ?? Panel!.Rows.Names, saved?.Model ?? CorrelateOptions.ReadModel(call));
        Weights = call.Get(CorrelateOptions.Weights) is { } weights ? AssetFile.Weights(call, weights, Names) : [.. Names.Select(_ => 1.0 / Names.Count)];
        Pairs = CorrelateOptions.ReadPairs(call, Names);
        if (saved is not null)
        {
            (_state, Last, Observations) = Panel is null ? (saved, null, 0) : Continue(saved, Panel.Rows);
            return;
        }

        CorrelationOptions options = CorrelateOptions.ReadOptions(call, Model, Panel!.Rows.Names);
        ReleaseGarbage();
        Fit = call.WithProgress("Fitting", progress => Model.Fit(Panel.Rows.Returns, options with { Progress = progress }));
        ReleaseGarbage();
        Observations = Fit.Observations;
        if (Fit.Status != FitStatus.Failed)
        {
            (_state, Last) = (Dated(Fit.State, Panel.Rows.Dates?[^1]), Fit.At(Observations - 1));
            bool isTestable = Model.Margins is not null && Names.Count <= MaxTestedAssets && Observations > Names.Count;
            Test = isTestable ? Optional(() => Fit.TestConstantCorrelation(call.Has(CorrelateOptions.Lags) ? Lags : Math.Min(Lags, Observations / 2), call.CancellationToken)) : null;
        }
    }

    public Invocation Call { get; }

    public CorrelationModel Model { get; }

    public IReadOnlyList<string> Names { get; }

    /// <summary>Null if a saved model was loaded without a file.</summary>
    public AlignedPanel? Panel { get; }

    /// <summary>Null if a saved model was loaded.</summary>
    public CorrelationFit? Fit { get; }

    public bool Failed => _state is null;

    public CorrelationState State => _state ?? Fit!.State;

    /// <summary>The law of the last day that was seen, if there was one.</summary>
    public JointForecast? Last { get; }

    /// <summary>The days that were fitted or filtered.</summary>
    public int Observations { get; }

    public TestResult? Test { get; }

    public double[] Weights { get; }

    public (int First, int Second)[] Pairs { get; }

    public string? LastDate => _state?.Labels.GetValueOrDefault(DateLabel);

    public List<string> Warnings { get; } = [];

    private int Lags => Call.Get(CorrelateOptions.Lags);

    /// <summary>A figure that some data do not allow; then null, with a warning that says why.</summary>
    public T? Optional<T>(Func<T> compute)
    {
        try
        {
            return compute();
        }
        catch (InvalidOperationException error)
        {
            Warnings.Add(error.Message);
            return default;
        }
    }

    /// <summary>Each stage on a wide panel leaves hundreds of megabytes of dead arrays, which the collector would let pile up.</summary>
    public void ReleaseGarbage()
    {
        if (Names.Count >= WidePanel)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
    }

    private static CorrelationState Dated(CorrelationState state, DateTime? date)
    {
        var labels = new Dictionary<string, string>(state.Labels.Where(label => label.Key != DateLabel));
        if (date is { } last)
        {
            labels[DateLabel] = last.ToString(last == last.Date ? "yyyy-MM-dd" : "yyyy-MM-ddTHH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture);
        }

        return state.WithLabels(labels);
    }

    /// <summary>Filters the rows after the saved model's last date, or every row if either has no dates.</summary>
    private (CorrelationState State, JointForecast? Last, int Days) Continue(CorrelationState saved, Panel rows)
    {
        int[] columns = [.. Names.Select(name => AssetFile.IndexOf(rows.Names, name))];
        if (rows.Names.Length != Names.Count || columns.Contains(-1))
        {
            throw new UsageException($"The saved model is for {Spelling.List(Names)}, but the chosen columns are {Spelling.List(rows.Names)}.");
        }

        bool isDated = DateTime.TryParse(saved.Labels.GetValueOrDefault(DateLabel), CultureInfo.InvariantCulture, DateTimeStyles.None, out DateTime until) && rows.Dates is not null;
        int first = isDated ? rows.Dates!.Count(date => date <= until) : 0;
        Call.Note(isDated
            ? $"Filtering {Spelling.Count(rows.Lines.Length - first, "return")} after {saved.Labels[DateLabel]}, where the saved model ends."
            : "Without dates on both sides, every row is taken to come after the saved model's last day.");
        CorrelationFilter filter = saved.CreateFilter();
        JointForecast? last = null;
        for (int row = first; row < rows.Lines.Length; row++)
        {
            Call.CancellationToken.ThrowIfCancellationRequested();
            last = row == rows.Lines.Length - 1 ? filter.GetForecast() : null;
            if (filter.Update(Array.ConvertAll(columns, column => rows.Returns[column][row])) > 0)
            {
                throw new UsageException($"Line {rows.Lines[row]}: the return of {Spelling.List([.. Names.Where((_, i) => filter.WasRefused(i))])} is so large that its variance would overflow.");
            }
        }

        return last is null ? (saved, null, 0) : (Dated(filter.GetState(), rows.Dates?[^1]), last, rows.Lines.Length - first);
    }
}
