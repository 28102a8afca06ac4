using VolKernels.Kernels;

namespace VolKernels;

// The list of models. A new one needs its own file, a factory and a line in the catalog.
public abstract partial class VarianceModel
{
    private static readonly (string Name, Func<int, int, VarianceModel> Create)[] Catalog =
    [
        ("garch", Garch),
        ("gjr", Gjr),
        ("egarch", Egarch),
        ("aparch", Aparch),
        ("zarch", Zarch),
        ("igarch", Igarch),
        ("ewma", (_, _) => Ewma()),
        ("cgarch", (_, _) => Cgarch()),
        ("acgarch", (_, _) => AsymmetricCgarch()),
    ];

    /// <summary>The <see cref="Name"/> of every model.</summary>
    public static IReadOnlyList<string> Names { get; } = [.. Catalog.Select(entry => entry.Name)];

    /// <summary>h = omega + Σ alpha·e² + Σ beta·h.</summary>
    public static VarianceModel Garch(int archOrder, int garchOrder) => new GarchModel(archOrder, garchOrder);

    /// <summary>GARCH without lagged variances.</summary>
    public static VarianceModel Arch(int order) => new GarchModel(order, 0);

    /// <summary>GARCH in which a negative residual has the weight alpha + gamma.</summary>
    public static VarianceModel Gjr(int archOrder, int garchOrder) => new GjrModel(archOrder, garchOrder);

    /// <summary>ln h = omega + Σ [alpha·(|z| - E|z|) + gamma·z] + Σ beta·ln h.</summary>
    public static VarianceModel Egarch(int archOrder, int garchOrder) => new EgarchModel(archOrder, garchOrder);

    /// <summary>s = omega + Σ alpha·(|e| - gamma·e)^delta + Σ beta·s, where s = h^(delta/2).</summary>
    public static VarianceModel Aparch(int archOrder, int garchOrder) => new AparchModel(archOrder, garchOrder);

    /// <summary>Zakoian's threshold model: APARCH with delta = 1.</summary>
    public static VarianceModel Zarch(int archOrder, int garchOrder) => new ZarchModel(archOrder, garchOrder);

    /// <summary>GARCH whose last beta is set so that the persistence is 1.</summary>
    public static VarianceModel Igarch(int archOrder, int garchOrder) => new IgarchModel(archOrder, garchOrder);

    /// <summary>h = (1 - lambda)·e² + lambda·h. Fix <c>lambda</c> at 0.94 for RiskMetrics.</summary>
    public static VarianceModel Ewma() => new EwmaModel();

    /// <summary>Engle and Lee's component GARCH: a GARCH(1,1) around a slowly moving long-run variance.</summary>
    public static VarianceModel Cgarch() => new ComponentModel(asymmetric: false);

    /// <summary>Component GARCH in which a negative residual has the weight alpha1 + gamma1.</summary>
    public static VarianceModel AsymmetricCgarch() => new ComponentModel(asymmetric: true);

    /// <summary>The model of that name, in any letter case; <c>tgarch</c> means <c>gjr</c>.</summary>
    /// <exception cref="ArgumentException">There is no such model, or it does not come in that order.</exception>
    public static VarianceModel FromName(string name, int archOrder = 1, int garchOrder = 1)
    {
        ArgumentNullException.ThrowIfNull(name);
        string key = name.ToLowerInvariant() is "tgarch" ? "gjr" : name.ToLowerInvariant();
        VarianceModel model = Array.Find(Catalog, entry => entry.Name == key).Create?.Invoke(archOrder, garchOrder)
            ?? throw Guard.Error(nameof(name), $"There is no variance model '{name}'. The models are {string.Join(", ", Names)}.");
        return (model.ArchOrder, model.GarchOrder) == (archOrder, garchOrder)
            ? model
            : throw Guard.Error(nameof(archOrder), $"{key} comes only in order 1,1, not {archOrder},{garchOrder}.");
    }
}
