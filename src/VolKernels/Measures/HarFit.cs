using VolKernels.Statistics;

namespace VolKernels.Measures;

/// <summary>Corsi's heterogeneous autoregression: a daily realized measure regressed on its own trailing averages.</summary>
public sealed class HarFit
{
    // The model as an autoregression: element i is the weight of lag i + 1.
    private readonly double[] _weights;
    private readonly double[] _latest;

    private HarFit(LeastSquaresFit regression, int[] periods, HarOptions options, double[] latest)
    {
        Regression = regression;
        Errors = regression.NeweyWestErrors(options.NeweyWestLags);
        Periods = periods;
        Logarithmic = options.Logarithmic;
        _latest = latest;
        _weights = [.. Enumerable.Range(0, periods[^1]).Select(lag => periods.Select((period, j) => lag < period ? regression.Coefficients[j + 1] / period : 0).Aggregate((a, b) => a + b))];
    }

    /// <summary>The regression. Its coefficients are the intercept and then mean1, mean5, … after the periods.</summary>
    public LeastSquaresFit Regression { get; }

    /// <summary>The Newey-West errors of the coefficients.</summary>
    public RegressionErrors Errors { get; }

    /// <summary>The days in each trailing average.</summary>
    public IReadOnlyList<int> Periods { get; }

    /// <summary>Whether the regression is in logs.</summary>
    public bool Logarithmic { get; }

    /// <summary>Fits the model by least squares.</summary>
    /// <param name="measures">One realized measure per day, oldest first; positive for the logarithmic form.</param>
    /// <param name="options">The form of the regression.</param>
    public static HarFit Of(ReadOnlySpan<double> measures, HarOptions? options = null)
    {
        options ??= new();
        int[] periods = [.. options.Periods];
        if (periods.Length == 0 || periods.Where((period, i) => period <= (i == 0 ? 0 : periods[i - 1])).Any())
        {
            throw Guard.Error(nameof(options), $"The periods are [{string.Join(", ", periods)}]; they must be positive and rising.");
        }

        int longest = periods[^1];
        Spans.Require(measures, longest + (periods.Length + 2L));
        double[] values = Transform(measures, options.Logarithmic);
        double[][] averages = [.. periods.Select(period =>
        {
            double[] column = new double[values.Length - longest];
            RollingWindow.Totals(values.AsSpan((longest - period)..^1), period, column);
            RollingWindow.Finish(column, 1.0 / period, root: false);
            return column;
        })];
        string[] names = [.. periods.Select(period => FormattableString.Invariant($"mean{period}"))];
        return new(LeastSquares.Fit(values.AsSpan(longest), averages, names), periods, options, measures[^longest..].ToArray());
    }

    /// <summary>
    /// The expected measure on each of the days after the sample. In levels nothing keeps it positive. In logs it includes
    /// the lognormal correction, half the variance of the forecast error.
    /// </summary>
    public double[] Forecast(int horizon) => Forecast(_latest, horizon);

    /// <summary>The same forecast from the end of other data, such as days that came after the fit.</summary>
    /// <param name="measures">At least as many days as the longest period.</param>
    /// <param name="horizon">The days ahead.</param>
    public double[] Forecast(ReadOnlySpan<double> measures, int horizon)
    {
        int order = _weights.Length;
        Guard.InRange(horizon, 1, 1_000_000);
        Spans.Require(measures, order);
        double[] path = [.. Transform(measures[^order..], Logarithmic), .. new double[horizon]];
        double[] response = new double[path.Length];
        double[] forecast = new double[horizon];
        double errorVariance = 0;
        response[order] = 1;
        for (int t = order; t < path.Length; t++)
        {
            path[t] = Regression.Coefficients[0];
            for (int lag = 0; lag < order; lag++)
            {
                path[t] += _weights[lag] * path[t - 1 - lag];
                response[t] += _weights[lag] * response[t - 1 - lag];
            }

            errorVariance += Regression.ResidualVariance * response[t] * response[t];
            forecast[t - order] = Logarithmic ? Elementary.Exp(path[t] + (errorVariance / 2)) : path[t];
        }

        return forecast;
    }

    private static double[] Transform(ReadOnlySpan<double> measures, bool logarithmic)
    {
        if (!logarithmic)
        {
            return measures.ToArray();
        }

        Spans.RequirePositive(measures);
        return Array.ConvertAll(measures.ToArray(), Elementary.Log);
    }
}
