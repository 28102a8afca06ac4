using static VolKernels.Numerics.Simd;

namespace VolKernels.Kernels;

/// <summary>The parameters of a GARCH(1,1) in each lane.</summary>
internal struct Garch11Parameters
{
    public Lanes Mu;
    public Lanes Omega;
    public Lanes Alpha;
    public Lanes Beta;
}

/// <summary>The variance of the next observation in each lane, and its derivatives.</summary>
internal struct Garch11State
{
    public Lanes Variance;
    public Garch11Parameters Slope;

    /// <summary>The state at the first observation, when the presample variance is the mean squared residual.</summary>
    [MethodImpl(Hot.Inline)]
    public static Garch11State AtStart(in Garch11Parameters p, Lanes mean, Lanes variance)
    {
        Lanes offset = mean - p.Mu, meanSquare = Fma(offset, offset, variance), persistence = p.Alpha + p.Beta;
        return new()
        {
            Variance = Fma(persistence, meanSquare, p.Omega),
            Slope = new() { Mu = All(-2) * persistence * offset, Omega = Lanes.One, Alpha = meanSquare, Beta = meanSquare },
        };
    }
}

/// <summary>Where a loop gets each row of returns.</summary>
internal interface IRowSource
{
    Lanes Row(nint row);
}

/// <summary>What a loop computes beyond the log-likelihood.</summary>
internal interface IGarch11Output
{
    static abstract bool Gradient { get; }

    static abstract bool Information { get; }
}

/// <summary>
/// GARCH(1,1) with normal errors in one loop that keeps everything in registers. The general passes compute the same
/// thing about three times slower, and this is the model that most fits use and that every other fit starts from.
/// The lanes may be candidates, assets or segments of one series.
/// </summary>
internal struct Garch11Lanes
{
    /// <summary>The upper triangle of a 4 × 4 matrix, row by row.</summary>
    public const int InformationCount = 10;

    public Garch11Parameters Parameters;
    public Garch11State State;
    public Lanes LogLikelihood;
    public Garch11Parameters Gradient;
    public InformationSums Information;

    /// <summary>Runs each lane over its own length from <see cref="State"/>, and writes the results.</summary>
    [MethodImpl(Hot.Loop)]
    public void Run<TSource, TOutput>(TSource source, Lanes lengths)
        where TSource : IRowSource, allows ref struct
        where TOutput : struct, IGarch11Output
    {
        int shortest = int.MaxValue, longest = 0;
        for (int lane = 0; lane < Width; lane++)
        {
            (shortest, longest) = (Math.Min(shortest, (int)lengths[lane]), Math.Max(longest, (int)lengths[lane]));
        }

        (LogLikelihood, Gradient) = (Lanes.Zero, default);
        if (TOutput.Information)
        {
            Information = default;
        }

        LogSum logs = LogSum.Empty;
        for (int start = 0, end; start < longest; start = end)
        {
            end = Math.Min(start < shortest ? shortest : longest, start + LogSum.MaxTermsBetweenFolds);
            if (start < shortest)
            {
                Rows<TSource, TOutput, Unmasked>(source, start, end, lengths, ref logs);
            }
            else
            {
                Rows<TSource, TOutput, Masked>(source, start, end, lengths, ref logs);
            }
        }

        Lanes half = All(0.5);
        LogLikelihood = -half * (LogLikelihood + Fma(All(1 + Elementary.Ln2Pi), lengths, logs.Total()));
        Gradient = new() { Mu = half * Gradient.Mu, Omega = half * Gradient.Omega, Alpha = half * Gradient.Alpha, Beta = half * Gradient.Beta };
    }

    [MethodImpl(Hot.Loop)]
    private void Rows<TSource, TOutput, TMask>(TSource source, nint start, nint end, Lanes lengths, ref LogSum totalLogs)
        where TSource : IRowSource, allows ref struct
        where TOutput : struct, IGarch11Output
        where TMask : struct
    {
        Lanes beta = Parameters.Beta, h = State.Variance, squares = LogLikelihood, left = lengths - All(start);
        Lanes hMu = State.Slope.Mu, hOmega = State.Slope.Omega, hAlpha = State.Slope.Alpha, hBeta = State.Slope.Beta;
        Lanes byMu = Gradient.Mu, byOmega = Gradient.Omega, byAlpha = Gradient.Alpha, byBeta = Gradient.Beta;
        Lanes mu = Parameters.Mu, omega = Parameters.Omega, alpha = Parameters.Alpha, minusAlpha = -alpha;
        LogSum logs = totalLogs;
        for (nint row = start; row < end; row++)
        {
            Lanes precision = Lanes.One / h;
            if (typeof(TMask) == typeof(Masked))
            {
                Lanes live = Vector512.GreaterThan(left, Lanes.Zero);
                left -= Lanes.One;
                precision &= live;
                h = Select(live, h, Lanes.One);
                (hMu, hOmega, hAlpha, hBeta) = (hMu & live, hOmega & live, hAlpha & live, hBeta & live);
            }

            Lanes e = source.Row(row) - mu;
            Lanes square = e * e;
            Lanes excess = Fma(square, precision, All(-1));
            squares += typeof(TMask) == typeof(Masked) ? excess & Vector512.GreaterThanOrEqual(left, Lanes.Zero) : excess;
            logs.Add(h);
            if (TOutput.Information)
            {
                Information.Add(precision, hMu * precision, hOmega * precision, hAlpha * precision, hBeta * precision);
            }

            if (TOutput.Gradient)
            {
                Lanes weight = excess * precision, twice = e + e;
                byMu = Fma(precision, Fma(excess, hMu, twice), byMu);
                byOmega = Fma(weight, hOmega, byOmega);
                byAlpha = Fma(weight, hAlpha, byAlpha);
                byBeta = Fma(weight, hBeta, byBeta);
                hMu = Fma(beta, hMu, minusAlpha * twice);
                hOmega = Fma(beta, hOmega, Lanes.One);
                hAlpha = Fma(beta, hAlpha, square);
                hBeta = Fma(beta, hBeta, h);
            }

            h = Fma(beta, h, Fma(alpha, square, omega));
        }

        logs.Fold();
        totalLogs = logs;
        LogLikelihood = squares;
        State = new() { Variance = h, Slope = new() { Mu = hMu, Omega = hOmega, Alpha = hAlpha, Beta = hBeta } };
        Gradient = new() { Mu = byMu, Omega = byOmega, Alpha = byAlpha, Beta = byBeta };
    }

    /// <summary>Twice the expected information, in the order mu, omega, alpha, beta.</summary>
    [InlineArray(InformationCount)]
    internal struct InformationSums
    {
        private Lanes _first;

        [MethodImpl(Hot.Inline)]
        public void Add(Lanes precision, Lanes mu, Lanes omega, Lanes alpha, Lanes beta)
        {
            this[0] += Fma(mu, mu, precision + precision);
            (this[1], this[2], this[3]) = (Fma(mu, omega, this[1]), Fma(mu, alpha, this[2]), Fma(mu, beta, this[3]));
            (this[4], this[5], this[6]) = (Fma(omega, omega, this[4]), Fma(omega, alpha, this[5]), Fma(omega, beta, this[6]));
            (this[7], this[8], this[9]) = (Fma(alpha, alpha, this[7]), Fma(alpha, beta, this[8]), Fma(beta, beta, this[9]));
        }
    }

    internal readonly struct ValueOnly : IGarch11Output
    {
        public static bool Gradient => false;

        public static bool Information => false;
    }

    internal readonly struct WithGradient : IGarch11Output
    {
        public static bool Gradient => true;

        public static bool Information => false;
    }

    internal readonly struct WithInformation : IGarch11Output
    {
        public static bool Gradient => true;

        public static bool Information => true;
    }

    /// <summary>Rows that are already laid out in lanes.</summary>
    internal readonly ref struct PackedRows(ref readonly Lanes first) : IRowSource
    {
        private readonly ref readonly Lanes _first = ref first;

        [MethodImpl(Hot.Inline)]
        public Lanes Row(nint row) => Unsafe.Add(ref Unsafe.AsRef(in _first), row);
    }

    /// <summary>One series, the same in every lane.</summary>
    internal readonly ref struct SharedRows(ref readonly double first) : IRowSource
    {
        private readonly ref readonly double _first = ref first;

        [MethodImpl(Hot.Inline)]
        public Lanes Row(nint row) => All(Unsafe.Add(ref Unsafe.AsRef(in _first), row));
    }

    private readonly struct Masked;

    private readonly struct Unmasked;
}
