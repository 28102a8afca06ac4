using VolKernels.Risk;
using VolKernels.Statistics;

namespace VolKernels.Cli.Commands;

/// <summary>Everything that the report shows about a fit, asked of the library once.</summary>
internal sealed class FitStudy
{
    public FitStudy(Invocation call, SeriesFit fitted, double level, int horizon)
    {
        (Series, Fit, Level) = (fitted.Series, fitted.Fit, level);
        Before = Diagnosis.Of(Series.Returns);
        After = Fit.Diagnose();
        Volatilities = [.. Fit.Variances.ToArray().Select(Math.Sqrt)];
        double[] valueAtRisk = Fit.Filtered.ValueAtRisk(level);
        (Lower, Upper) = ([.. valueAtRisk.Select(loss => -loss)], [.. Fit.Filtered.ValueAtRisk(1 - level).Select(loss => -loss)]);
        Breaches = RiskTests.CountBreaches(Series.Returns, valueAtRisk);
        Coverage = RiskTests.Kupiec(Series.Returns, valueAtRisk, level);
        Independence = RiskTests.Independence(Series.Returns, valueAtRisk);

        // The file holds no future of the regressors, so they stay at their means.
        Dictionary<string, double[]>? future = Fit.Model.RegressorNames.Count == 0
            ? null
            : Fit.Model.RegressorNames.ToDictionary(name => name, name => Enumerable.Repeat(Series.Auxiliary(name).Average(), horizon).ToArray());
        Forecast = Fit.Forecast(horizon, new ForecastOptions { Regressors = future, Seed = call.Seed, MaxThreads = call.Threads, CancellationToken = call.CancellationToken });
        NextVolatility = Math.Sqrt(Forecast.Variance[0]);
        ValueAtRisk = -(Forecast.Mean[0] + (NextVolatility * Fit.Density.Quantile(level)));
        ExpectedShortfall = -(Forecast.Mean[0] + (NextVolatility * Fit.Density.TailMean(level)));
    }

    public Series Series { get; }

    public FitResult Fit { get; }

    public double Level { get; }

    /// <summary>The tests of the returns.</summary>
    public Diagnosis Before { get; }

    /// <summary>The tests of the standardized residuals.</summary>
    public Diagnosis After { get; }

    public double[] Volatilities { get; }

    /// <summary>The quantile of each return at <see cref="Level"/>, given the returns before it.</summary>
    public double[] Lower { get; }

    /// <summary>The same in the upper tail.</summary>
    public double[] Upper { get; }

    public int Breaches { get; }

    public double ExpectedBreaches => Level * Fit.Observations;

    public TestResult Coverage { get; }

    public TestResult Independence { get; }

    public Forecast Forecast { get; }

    public double NextVolatility { get; }

    public double ValueAtRisk { get; }

    public double ExpectedShortfall { get; }

    /// <summary>The confidence by which a risk manager names the level: 99% for 0.01.</summary>
    public string Confidence => ReportUnits.Percent(1 - Level);
}
