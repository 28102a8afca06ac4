using static VolKernels.Numerics.Simd;

namespace VolKernels.Multivariate;

/// <summary>One thread's work on the composite likelihood: a pair at a time, in short passes over the whole sample.</summary>
internal sealed class PairBlock<T>(PanelLikelihood owner, int neighbours, double share)
    where T : struct, ISymmetry
{
    // Consecutive assets share all their neighbours but one, so the last few diagonal elements are kept.
    private const int MaxKept = 17;

    private readonly SegmentedPanel _shocks = owner.Shocks;
    private readonly CellPath[] _kept = [.. Enumerable.Range(0, Math.Min(neighbours + 1, MaxKept)).Select(_ => new CellPath(owner.Shocks.Rows))];
    private readonly CellPath _spare = new(owner.Shocks.Rows);
    private readonly CellPath _cross = new(owner.Shocks.Rows);
    private readonly LaneBuffer _distances = new(owner.Shocks.Rows);
    private readonly LaneBuffer _weights = new(owner.Shocks.Rows);
    private double[] _coefficients = [];
    private Lanes[] _scores = [];
    private SegmentedPanel? _byShock;
    private JointLaw _law;

    public void Begin(double[] coefficients, Lanes[] scores, SegmentedPanel? byShock)
    {
        (_coefficients, _scores, _byShock) = (coefficients, scores, byShock);
        _law = new JointLaw(owner.Dynamics.IsStudent, coefficients[owner.Dynamics.Nu], 2);
        foreach (CellPath path in _kept)
        {
            path.Row = -1;
        }
    }

    /// <summary>The log-likelihoods of an asset with each of the <paramref name="count"/> after it.</summary>
    public double Run(int asset, int count)
    {
        double value = 0;
        CellPath left = Diagonal(_kept[asset % _kept.Length], asset);
        for (int next = asset + 1; next <= asset + count; next++)
        {
            CellPath right = Diagonal(next - asset < _kept.Length ? _kept[next % _kept.Length] : _spare, next % _shocks.Assets);
            Trace(_cross, asset, right.Row);
            value += Measure(left, right) + left.LogScale + right.LogScale;
            value += Weigh();
            Differentiate(left, right);
            AddScores(_cross);
            AddScores(left);
            AddScores(right);
        }

        return value;
    }

    private CellPath Diagonal(CellPath path, int asset)
    {
        if (path == _spare || path.Row != asset)
        {
            Trace(path, asset, asset);
            Standardize(path);
        }

        return path;
    }

    [MethodImpl(Hot.Loop)]
    private void Trace(CellPath path, int i, int j)
    {
        Cell cell = owner.Dynamics.CellAt(_coefficients, owner.Targets, i, j);
        (path.Row, path.Column, path.Cell) = (i, j, cell);
        Span<Lanes> left = _shocks[i], right = _shocks[j], values = path.Values.Span, byAs = path.ByA.Span, byBs = path.ByB.Span, byGs = path.ByG.Span;
        CellState start = default;
        (double, double, double) carry = default;
        start.RunFromZero<T>(cell, left, right);
        start.Chain(path.Cell, left.Length, ref carry);
        Lanes byA = start.ByA, byB = start.ByB, byG = start.ByG;
        for (int row = 0; row < left.Length; row++)
        {
            values[row] = CellState.Value<T>(cell, byA, byG);
            byAs[row] = byA;
            byBs[row] = byB;
            if (T.IsAsymmetric)
            {
                byGs[row] = byG;
            }

            CellState.Step<T>(cell, left[row], right[row], ref byA, ref byB, ref byG);
        }
    }

    /// <summary>Replaces a diagonal element q by 1 / √q, and finds the shocks of unit variance.</summary>
    [MethodImpl(Hot.Loop)]
    private void Standardize(CellPath path)
    {
        Span<Lanes> values = path.Values.Span, units = path.Units.Span, shocks = _shocks[path.Row];
        bool isCovariance = owner.Dynamics.IsCovariance;
        Lanes remaining = _shocks.Remaining(0);
        LogSum logs = LogSum.Empty;
        for (int row = 0; row < values.Length; row++)
        {
            Lanes scale = values[row] = Lanes.One / Vector512.Sqrt(values[row]);
            units[row] = isCovariance ? shocks[row] * scale : shocks[row];
            logs.Add(Select(Vector512.LessThan(All(row), remaining), scale, Lanes.One));
            logs.Fold();
        }

        path.LogScale = isCovariance ? Sum(logs.Total()) : 0;
    }

    /// <summary>Finds each day's correlation, 1 / (1 - ρ²) and distance, and returns the determinants' part of the likelihood.</summary>
    [MethodImpl(Hot.Loop)]
    private double Measure(CellPath left, CellPath right)
    {
        Span<Lanes> cross = _cross.Values.Span, precisions = _cross.Units.Span, distances = _distances.Span;
        Span<Lanes> leftScales = left.Values.Span, rightScales = right.Values.Span, leftUnits = left.Units.Span, rightUnits = right.Units.Span;
        Lanes remaining = _shocks.Remaining(0), singular = Lanes.Zero;
        LogSum logs = LogSum.Empty;
        for (int row = 0; row < cross.Length; row++)
        {
            Lanes rho = cross[row] = (cross[row] * leftScales[row] * rightScales[row]) & Vector512.LessThan(All(row), remaining);
            Lanes determinant = Fma(-rho, rho, Lanes.One), residual = Fma(-rho, rightUnits[row], leftUnits[row]);
            Lanes precision = precisions[row] = Lanes.One / determinant;
            distances[row] = Fma(residual * residual, precision, rightUnits[row] * rightUnits[row]);
            singular |= ~Vector512.GreaterThan(determinant, Lanes.Zero);
            logs.Add(determinant);
            if ((row & 511) == 0)
            {
                logs.Fold();
            }
        }

        return Any(singular) ? double.NaN : -0.5 * Sum(logs.Total());
    }

    [MethodImpl(Hot.Loop)]
    private double Weigh()
    {
        Span<Lanes> distances = _distances.Span, weights = _weights.Span, scores = ScoresOf(owner.Dynamics.Nu);
        Lanes remaining = _shocks.Remaining(0), value = Lanes.Zero;
        JointLaw law = _law;
        for (int row = 0; row < distances.Length; row++)
        {
            value += law.LogDensity(distances[row], out Lanes weight, out Lanes byNu) & Vector512.LessThan(All(row), remaining);
            weights[row] = weight;
            if (law.IsStudent)
            {
                scores[row] = Fma(All(share), byNu, scores[row]);
            }
        }

        return Sum(value);
    }

    /// <summary>Writes the derivative by each of the three elements.</summary>
    [MethodImpl(Hot.Loop)]
    private void Differentiate(CellPath left, CellPath right)
    {
        Span<Lanes> cross = _cross.Values.Span, precisions = _cross.Units.Span, weights = _weights.Span;
        Span<Lanes> leftScales = left.Values.Span, rightScales = right.Values.Span, leftUnits = left.Units.Span, rightUnits = right.Units.Span;
        Span<Lanes> byCross = _cross.ByValue.Span, byLeft = left.ByValue.Span, byRight = right.ByValue.Span;
        Span<Lanes> byLeftShock = _byShock is null ? [] : _byShock[left.Row], byRightShock = _byShock is null ? [] : _byShock[right.Row];
        bool isCovariance = owner.Dynamics.IsCovariance;
        Lanes remaining = _shocks.Remaining(0);
        for (int row = 0; row < cross.Length; row++)
        {
            Lanes rho = cross[row], x = leftUnits[row], y = rightUnits[row], scale = All(share) & Vector512.LessThan(All(row), remaining);
            Lanes solvedY = Fma(-rho, x, y) * precisions[row];
            Lanes pullX = weights[row] * Fma(-rho, y, x) * precisions[row], pullY = weights[row] * solvedY;
            Lanes byRho = Fma(pullX, solvedY, rho * precisions[row]);
            Lanes byLogX = -rho * byRho, byLogY = byLogX, s = leftScales[row], t = rightScales[row];
            if (isCovariance)
            {
                byLogX += Fma(pullX, x, All(-1));
                byLogY += Fma(pullY, y, All(-1));
                pullX *= s;
                pullY *= t;
            }

            byCross[row] = scale * byRho * s * t;
            byLeft[row] = All(0.5) * scale * byLogX * s * s;
            byRight[row] = All(0.5) * scale * byLogY * t * t;
            if (!byLeftShock.IsEmpty)
            {
                byLeftShock[row] -= scale * pullX;
                byRightShock[row] -= scale * pullY;
            }
        }
    }

    private void AddScores(CellPath path)
    {
        Dynamics dynamics = owner.Dynamics;
        if (dynamics.Groups is { } groups)
        {
            (int first, int second, int b) = (groups[path.Row], groups[path.Column], dynamics.B);
            Accumulate(path, path.ByA, first, _coefficients[second]);
            Accumulate(path, path.ByA, second, _coefficients[first]);
            Accumulate(path, path.ByB, b + first, _coefficients[b + second]);
            Accumulate(path, path.ByB, b + second, _coefficients[b + first]);
        }
        else
        {
            Accumulate(path, path.ByA, 0, 1);
            Accumulate(path, path.ByB, dynamics.B, 1);
            if (T.IsAsymmetric)
            {
                Accumulate(path, path.ByG, dynamics.G, 1);
            }
        }

        if (_byShock is not null)
        {
            CellAdjoint adjoint = default;
            adjoint.Run(path.Cell, path.ByValue.Span, _shocks, _byShock, path.Row, path.Column, 0);
            adjoint.Finish(owner.Targets, _shocks, _byShock, path.Row, path.Column);
        }
    }

    [MethodImpl(Hot.Loop)]
    private void Accumulate(CellPath path, LaneBuffer derivative, int coefficient, double factor)
    {
        Span<Lanes> scores = ScoresOf(coefficient), byValue = path.ByValue.Span, slopes = derivative.Span;
        for (int row = 0; row < scores.Length; row++)
        {
            scores[row] = Fma(All(factor) * byValue[row], slopes[row], scores[row]);
        }
    }

    [MethodImpl(Hot.Inline)]
    private Span<Lanes> ScoresOf(int coefficient) => _scores.AsSpan(coefficient * _shocks.Rows, _shocks.Rows);

    /// <summary>One element of Q through time.</summary>
    private sealed class CellPath(int rows)
    {
        public int Row { get; set; }

        public int Column { get; set; }

        public Cell Cell { get; set; }

        /// <summary>For a covariance's diagonal element q, -½ Σ ln q.</summary>
        public double LogScale { get; set; }

        public LaneBuffer Values { get; } = new(rows);

        /// <summary>On the diagonal the shocks of unit variance; off it, 1 / (1 - ρ²).</summary>
        public LaneBuffer Units { get; } = new(rows);

        public LaneBuffer ByA { get; } = new(rows);

        public LaneBuffer ByB { get; } = new(rows);

        public LaneBuffer ByG { get; } = new(T.IsAsymmetric ? rows : 0);

        /// <summary>The derivative of the current pair's likelihood by this element.</summary>
        public LaneBuffer ByValue { get; } = new(rows);
    }
}
