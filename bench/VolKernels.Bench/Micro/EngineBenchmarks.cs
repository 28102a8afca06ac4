using BenchmarkDotNet.Attributes;

namespace VolKernels.Bench.Micro;

/// <summary>BenchmarkDotNet's view of the hot calls, with its statistics and allocation counts, for work on one of them.</summary>
[MemoryDiagnoser]
public class EngineBenchmarks
{
    private readonly double[] _returns = TestData.Dem2Gbp();
    private double[] _estimates = [];
    private double[] _output = [];
    private Fitter _fitter = null!;
    private SeriesKernel _kernel = null!;
    private OnlineFilter _filter = null!;

    [Params("garch normal", "gjr t", "aparch normal", "egarch t")]
    public string Model { get; set; } = "";

    [GlobalSetup]
    public void Prepare()
    {
        var model = new VolatilityModel(VarianceModel.FromName(Model.Split(' ')[0]), Distribution.FromName(Model.Split(' ')[1]));
        FitResult fit = model.Fit(_returns);
        (_estimates, _output) = (fit.Parameters.AsSpan().ToArray(), new double[model.ParameterCount]);
        (_fitter, _kernel, _filter) = (model.CreateFitter(_returns.Length), new SeriesKernel(model, _returns.Length), fit.CreateFilter());
    }

    [Benchmark]
    public double Fit() => _fitter.Fit(_returns, _output).LogLikelihood;

    [Benchmark]
    public double Gradient() => _kernel.Gradient(_returns, _estimates, _output);

    [Benchmark]
    public double Tick() => _filter.Update(0.3);
}
