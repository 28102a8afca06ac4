namespace VolKernels.Kernels;

/// <summary>A coefficient, by its index, times a channel's value <paramref name="Lag"/> steps ago.</summary>
internal readonly record struct Term(Channel Source, int Lag, int Coefficient = 0)
{
    /// <summary>Lags 1 to <paramref name="count"/> of a channel.</summary>
    public static IEnumerable<Term> Lags(Channel source, int count) => Enumerable.Range(1, count).Select(lag => new Term(source, lag));
}

/// <summary>A term placed on a tape: its source is <paramref name="Offset"/> rows from the current row of channel 0.</summary>
internal readonly record struct Link(int Offset, int Coefficient);

/// <summary>An intercept, by its coefficient's index, plus a sum of terms.</summary>
internal sealed record Equation(int Intercept, Term[] Terms)
{
    /// <summary>Places the terms on a tape whose channels are <paramref name="pitch"/> rows apart.</summary>
    public static Link[] Bind(IEnumerable<Term> terms, int pitch) => [.. terms.Select(term => new Link(((int)term.Source * pitch) - term.Lag, term.Coefficient))];

    public Link[] Bind(int pitch) => Bind(Terms, pitch);

    /// <summary>The index of a term's coefficient, or that of the constant 0 if there is no such term.</summary>
    public int CoefficientOf(Channel source, int lag) => Array.Find(Terms, term => term.Source == source && term.Lag == lag).Coefficient;

    public Term[] From(Channel source) => [.. Terms.Where(term => term.Source == source)];
}
