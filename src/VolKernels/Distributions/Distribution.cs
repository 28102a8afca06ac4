using VolKernels.Distributions;

namespace VolKernels;

/// <summary>
/// A family of laws for the standardized residual, each of mean 0 and variance 1. <see cref="With"/> picks one member.
/// </summary>
public sealed class Distribution
{
    internal static readonly ShapeDomain SkewDomain = new(0.1, 10, Start: 1, Normal: 1, SearchReciprocal: false);

    private Distribution(string name, SymmetricLaw law, Distribution? symmetric = null)
    {
        Name = name;
        Law = law;
        Symmetric = symmetric ?? this;
        var shapes = new List<(string Name, ShapeDomain Domain)>();
        if (law.Shape is not null)
        {
            shapes.Add(("nu", law.Shape));
        }

        if (IsSkewed)
        {
            shapes.Add(("xi", SkewDomain));
        }

        ParameterNames = [.. shapes.Select(shape => shape.Name)];
        Domains = [.. shapes.Select(shape => shape.Domain)];
    }

    /// <summary>The normal law, <c>normal</c>.</summary>
    public static Distribution Normal { get; } = new("normal", new NormalLaw());

    /// <summary>Student's t, <c>t</c>, with <c>nu</c> degrees of freedom from 2.05 to 500.</summary>
    public static Distribution StudentT { get; } = new("t", new StudentLaw());

    /// <summary>The generalized error law, <c>ged</c>, with <c>nu</c> from 0.3 to 20. At 2 it is normal, at 1 Laplace.</summary>
    public static Distribution Ged { get; } = new("ged", new GedLaw());

    /// <summary>The normal law skewed as by Fernández and Steel, <c>skew-normal</c>, with <c>xi</c> from 0.1 to 10. Below 1 it leans left.</summary>
    public static Distribution SkewNormal { get; } = Skewed(Normal);

    /// <summary>Student's t skewed in the same way, <c>skew-t</c>.</summary>
    public static Distribution SkewStudentT { get; } = Skewed(StudentT);

    /// <summary>The generalized error law skewed in the same way, <c>skew-ged</c>.</summary>
    public static Distribution SkewGed { get; } = Skewed(Ged);

    /// <summary>Every family.</summary>
    public static IReadOnlyList<Distribution> All { get; } = [Normal, StudentT, Ged, SkewNormal, SkewStudentT, SkewGed];

    /// <summary>The name in files and on the command line.</summary>
    public string Name { get; }

    /// <summary>The shape parameters: <c>nu</c> if the family has it, then <c>xi</c> if it is skewed.</summary>
    public IReadOnlyList<string> ParameterNames { get; }

    /// <summary>Whether the family has the skewness parameter <c>xi</c>.</summary>
    public bool IsSkewed => Symmetric != this;

    internal SymmetricLaw Law { get; }

    /// <summary>The family at xi = 1.</summary>
    internal Distribution Symmetric { get; }

    internal ShapeDomain[] Domains { get; }

    /// <summary>The family of that <see cref="Name"/>, in any letter case.</summary>
    /// <exception cref="ArgumentException">There is none. The message lists the names.</exception>
    public static Distribution FromName(string name) =>
        All.FirstOrDefault(family => family.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw Guard.Error(nameof(name), $"There is no distribution '{name}'. The distributions are {string.Join(", ", All)}.");

    /// <summary>The member with these values of <see cref="ParameterNames"/>.</summary>
    public Density With(params ReadOnlySpan<double> shape)
    {
        Guard.Length(shape, Domains.Length);
        for (int i = 0; i < shape.Length; i++)
        {
            Guard.InRange(shape[i], Domains[i].Lower, Domains[i].Upper, ParameterNames[i]);
        }

        return new Density(this, Law.Shape is null ? double.NaN : shape[0], IsSkewed ? shape[^1] : 1);
    }

    /// <inheritdoc/>
    public override string ToString() => Name;

    [MethodImpl(Hot.Inline)]
    internal Shock ShockAt(ReadOnlySpan<Dual> shape) => new(this, Law.Shape is null ? 0 : shape[0], IsSkewed ? shape[^1] : 1);

    private static Distribution Skewed(Distribution symmetric) => new("skew-" + symmetric.Name, symmetric.Law, symmetric);
}
