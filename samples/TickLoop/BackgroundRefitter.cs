using VolKernels;

namespace TickLoop;

/// <summary>
/// Refits a model on its own thread, on the latest window of returns. One volatile flag says which thread owns the
/// window and the parameters, so the tick thread never waits, locks or allocates.
/// </summary>
internal sealed class BackgroundRefitter : IDisposable
{
    private readonly double[] _recent;
    private readonly double[] _window;
    private readonly double[] _parameters;
    private readonly Fitter _fitter;
    private readonly Thread _thread;
    private int _oldest;
    private bool _succeeded;
    private volatile bool _refitting;
    private volatile bool _stopping;

    public BackgroundRefitter(VolatilityModel model, ReadOnlySpan<double> history, ReadOnlySpan<double> parameters)
    {
        (_recent, _window, _parameters, _fitter) = (history.ToArray(), history.ToArray(), parameters.ToArray(), model.CreateFitter(history.Length));
        _thread = new Thread(Work) { IsBackground = true, Name = "refit" };
        _thread.Start();
    }

    /// <summary>On the tick thread: puts a return in place of the oldest.</summary>
    public void Add(double value)
    {
        _recent[_oldest] = value;
        _oldest = _oldest + 1 == _recent.Length ? 0 : _oldest + 1;
    }

    /// <summary>On the tick thread: if a refit has ended, swaps its parameters in and starts the next. A failed refit leaves the last good ones.</summary>
    public bool Exchange(OnlineFilter filter)
    {
        if (_refitting)
        {
            return false;
        }

        bool swapped = _succeeded;
        if (swapped)
        {
            filter.SetParameters(_parameters);
        }

        filter.Parameters.CopyTo(_parameters);
        _recent.AsSpan(_oldest).CopyTo(_window);
        _recent.AsSpan(0, _oldest).CopyTo(_window.AsSpan(_recent.Length - _oldest));
        _refitting = true;
        return swapped;
    }

    public void Dispose()
    {
        _stopping = true;
        _thread.Join();
    }

    private void Work()
    {
        while (!_stopping)
        {
            if (_refitting)
            {
                _succeeded = Refit();
                _refitting = false;
            }

            Thread.Sleep(1);
        }
    }

    private bool Refit()
    {
        try
        {
            return _fitter.Refit(_window, _parameters).Status != FitStatus.Failed;
        }
        catch (ArgumentException)
        {
            // A stalled feed makes the window constant, which no model can be fitted to.
            return false;
        }
    }
}
