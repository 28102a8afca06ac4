namespace VolKernels.Risk;

/// <summary>
/// Fits one window after another. A climb from the last estimates is cheap, but can stay for months on a maximum that
/// another has overtaken, so this decides when to search as well, and keeps the higher of the two.
/// </summary>
internal sealed class RollingFit(Fitter fitter, BacktestOptions options)
{
    // Chosen on 135,000 daily windows of 30 stocks. Maxima change places when a large shock enters or leaves the window,
    // which moves the log-likelihood by this much; where the climb rests on a bound; and for weeks after a search and a
    // climb have ended this far apart.
    private const double LargeMove = 3;
    private const int BoundaryDays = 2;
    private const int ContestedDays = 60;
    private const double DistinctMaxima = 1e-4;

    private readonly double[] _estimates = new double[fitter.Model.ParameterCount];
    private readonly double[] _searched = new double[fitter.Model.ParameterCount];
    private int _lastSearch;
    private int _contestedUntil;
    private double _lastPerReturn;

    /// <summary>The estimates of the latest fit, which mean nothing if it failed.</summary>
    public ReadOnlySpan<double> Estimates => _estimates;

    /// <summary>Whether the latest fit included a full search.</summary>
    public bool Searched { get; private set; }

    /// <summary>The message without the argument's name, which the runtime appends in the user's language.</summary>
    public static string ReasonOf(ArgumentException error) => error.Message[..^new ArgumentException("", error.ParamName).Message.Length];

    /// <summary>Fits the window before <paramref name="day"/>. Without a <paramref name="start"/> it forgets all earlier windows.</summary>
    [MethodImpl(Hot.Loop)]
    public FitSummary Run(int day, ReadOnlySpan<double> returns, ReadOnlySpan<double> regressors, ReadOnlySpan<double> start)
    {
        Searched = start.IsEmpty;
        if (Searched)
        {
            (_lastSearch, _contestedUntil) = (day, 0);
        }

        try
        {
            start.CopyTo(_estimates);
            FitSummary best = fitter.Run(returns, regressors, _estimates, warm: !Searched, options.CancellationToken);

            // A climb that fails has already been followed by a search.
            if (!Searched && best.Status != FitStatus.Failed && NeedsSearch(day, best, returns.Length))
            {
                (Searched, _lastSearch) = (true, day);
                FitSummary search = fitter.Run(returns, regressors, _searched, warm: false, options.CancellationToken);
                _contestedUntil = Math.Abs(search.LogLikelihood - best.LogLikelihood) > DistinctMaxima ? day + ContestedDays : _contestedUntil;
                if (search.Status != FitStatus.Failed && search.LogLikelihood > best.LogLikelihood)
                {
                    _searched.CopyTo(_estimates.AsSpan());
                    best = search;
                }
            }

            _lastPerReturn = best.LogLikelihood / returns.Length;
            return best;
        }
        catch (ArgumentException error) when (error.ParamName != nameof(options))
        {
            // The series as a whole was checked, so this is one window's trouble: it is constant, or a regressor is.
            return new FitSummary(fitter.Model.Structure, double.NaN, default, ReasonOf(error));
        }
    }

    private bool NeedsSearch(int day, in FitSummary climb, int length) =>
        day - _lastSearch >= options.SearchEvery
        || (climb.Status == FitStatus.Boundary && day - _lastSearch >= BoundaryDays)
        || day < _contestedUntil
        || Math.Abs(climb.LogLikelihood - (_lastPerReturn * length)) > LargeMove;
}
