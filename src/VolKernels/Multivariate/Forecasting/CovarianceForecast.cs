namespace VolKernels.Multivariate;

/// <summary>
/// The means and covariances of the coming days. Q decays to S at the rate A + B, which is exact for BEKK and EWMA, and
/// for the correlation models is Engle and Sheppard's approximation. Each matrix is made when it is asked for.
/// </summary>
public sealed class CovarianceForecast
{
    private const int MaxHorizon = 100_000;

    private readonly CorrelationState _state;
    private readonly Forecast[] _margins;
    private readonly int _n;

    internal CovarianceForecast(CorrelationState state, int horizon, ForecastOptions? options)
    {
        Guard.InRange(horizon, 1, MaxHorizon);
        (_state, Horizon, _n) = (state, horizon, state.Names.Count);
        _margins = new Forecast[state.Margins.Count];
        for (int i = 0; i < _margins.Length; i++)
        {
            options?.CancellationToken.ThrowIfCancellationRequested();
            _margins[i] = state.Margins[i].Forecast(horizon, options is null ? null : options with { Progress = null });
            options?.Progress?.Report((i + 1.0) / _n);
        }

        Warning = Array.FindIndex(_margins, margin => margin.Warning is not null) is >= 0 and int first ? $"{state.Names[first]}: {_margins[first].Warning}" : null;
    }

    /// <summary>The number of days.</summary>
    public int Horizon { get; }

    /// <summary>Why some figures are not finite, from the first margin that says so, or null.</summary>
    public string? Warning { get; }

    /// <summary>The forecast of each asset by itself; empty for BEKK and EWMA.</summary>
    public IReadOnlyList<Forecast> Margins => Array.AsReadOnly(_margins);

    /// <summary>
    /// The sum of the returns over the whole horizon. Its tails are taken to have the shape of one day's, so its value at risk
    /// is an approximation; <see cref="CorrelationState.Simulate"/> needs none.
    /// </summary>
    public JointForecast Cumulative => field ??= Accumulate();

    /// <summary>One day's returns, where step 1 is the next day.</summary>
    public JointForecast At(int step)
    {
        Guard.InRange(step, 1, Horizon);
        double[] covariance = new double[_n * _n];
        AddCovariance(step, covariance);
        return Joint(_margins.Length == 0 ? _state.MarginStates.Means : Array.ConvertAll(_margins, margin => margin.Mean[step - 1]), covariance);
    }

    private JointForecast Accumulate()
    {
        double[] covariance = new double[_n * _n];
        for (int step = 1; step <= Horizon; step++)
        {
            AddCovariance(step, covariance);
        }

        // ARMA terms correlate an asset's own returns across days. Scaling keeps the correlations and makes each variance right.
        double[] scales = [.. _margins.Select((margin, i) => Math.Sqrt(margin.CumulativeVariance[^1] / covariance[i * (_n + 1)]))];
        for (int e = 0; e < covariance.Length && scales.Length > 0; e++)
        {
            covariance[e] *= scales[e / _n] * scales[e % _n];
        }

        return Joint(_margins.Length == 0 ? Array.ConvertAll(_state.MarginStates.Means, mean => Horizon * mean) : Array.ConvertAll(_margins, margin => margin.CumulativeMean[^1]), covariance);
    }

    private JointForecast Joint(double[] means, double[] covariance) => new(_state.Names, means, covariance, _state.Layout.DensityAt(_state.Coefficients));

    [MethodImpl(Hot.Loop)]
    private void AddCovariance(int step, double[] total)
    {
        double persistence = double.NaN, kept = 0;
        double Expected(int i, int j)
        {
            Cell cell = _state.Layout.Dynamics.CellAt(_state.Coefficients, _state.Targets, i, j);
            (persistence, kept) = (cell.A + cell.B, cell.A + cell.B == persistence ? kept : Elementary.IntegerPower(cell.A + cell.B, step - 1));
            return (kept * _state.Matrix[(i * _n) + j]) + ((1 - kept) * cell.Level);
        }

        double[] scales = _margins.Length == 0 ? _state.MarginStates.Scales : [.. _margins.Select((margin, i) => Math.Sqrt(margin.ReturnVariance[step - 1]) / Math.Sqrt(Expected(i, i)))];
        for (int i = 0; i < _n; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                total[(j * _n) + i] = total[(i * _n) + j] += scales[i] * scales[j] * Expected(i, j);
            }
        }
    }
}
