namespace VolKernels;

public sealed partial class ModelState
{
    /// <summary>Forecasts the next <paramref name="horizon"/> steps.</summary>
    /// <exception cref="ArgumentException">Future regressors are missing, or the method does not serve this model.</exception>
    public Forecast Forecast(int horizon, ForecastOptions? options = null) => new(this, horizon, options ?? new());
}
