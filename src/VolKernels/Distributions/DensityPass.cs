using static VolKernels.Numerics.Simd;

namespace VolKernels.Distributions;

/// <summary>
/// The log-likelihood of residuals given their variances, with its derivatives. A density is pointwise, so this one
/// loop serves every model, whatever the lanes stand for.
/// </summary>
internal static class DensityPass
{
    [MethodImpl(Hot.Loop)]
    public static DensityTotals Run<TKernel>(in DensityRows rows, in DensityConstants constants, bool skewed)
        where TKernel : struct, ILogKernel
    {
        DensityTotals kernel = skewed ? Skewed<TKernel>(rows, constants) : Symmetric<TKernel>(rows, constants);
        Lanes rest = Fma(All(-0.5), SumOfLogs(ref rows.Variance, rows.Count), constants.Constant.Value * rows.Lengths);
        return kernel with { LogLikelihood = kernel.LogLikelihood + rest };
    }

    /// <summary>Σ ln h, or NaN if some h is not a positive normal number.</summary>
    [MethodImpl(Hot.Loop)]
    private static Lanes SumOfLogs(ref Lanes variance, int count)
    {
        LogSum sum = LogSum.Empty;
        Vector512<ulong> invalid = Vector512<ulong>.Zero;
        for (int start = 0; start < count; start += LogSum.MaxTermsBetweenFolds)
        {
            for (nint row = start, end = Math.Min(count, start + LogSum.MaxTermsBetweenFolds); row < end; row++)
            {
                // Stepping the exponent down or up by one reaches the sign bit exactly for the values to refuse.
                Lanes h = Unsafe.Add(ref variance, row);
                invalid |= (h.AsUInt64() - Vector512.Create(1UL << 52)) | (h.AsUInt64() + Vector512.Create(1UL << 52));
                sum.Add(h);
            }

            sum.Fold();
        }

        return Select(Vector512.LessThan(invalid.AsInt64(), Vector512<long>.Zero).AsDouble(), All(double.NaN), sum.Total());
    }

    [MethodImpl(Hot.Loop)]
    private static DensityTotals Symmetric<TKernel>(in DensityRows source, in DensityConstants c)
        where TKernel : struct, ILogKernel
    {
        DensityRows rows = source;
        Lanes total = Lanes.Zero, totalByNu = Lanes.Zero, left = rows.Lengths;
        for (nint row = 0; row < rows.Count; row++, left -= Lanes.One)
        {
            Lanes live = Vector512.GreaterThan(left, Lanes.Zero);
            Lanes e = Unsafe.Add(ref rows.Residual, row);
            Lanes precision = Lanes.One / Unsafe.Add(ref rows.Variance, row);
            Lanes weighted = e * precision;
            Lanes w = e * weighted;
            total += TKernel.Evaluate(w, c.A.Value, c.B.Value, out Lanes slope, out Lanes byA, out Lanes byB);
            Unsafe.Add(ref rows.ByResidual, row) = (slope + slope) * weighted;
            Unsafe.Add(ref rows.ByVariance, row) = live & (precision * (All(-0.5) - (slope * w)));
            if (TKernel.HasShape)
            {
                totalByNu += Unsafe.Add(ref rows.ByNu, row) = live & Fma(byA, c.A.ByNu, Fma(byB, c.B.ByNu, c.Constant.ByNu));
            }
        }

        return new DensityTotals(total, totalByNu, Lanes.Zero);
    }

    /// <summary>Two loops, so that each stays within the inlining budget: the kernel at x, then the chain rule back from x.</summary>
    [MethodImpl(Hot.Loop)]
    private static DensityTotals Skewed<TKernel>(in DensityRows source, in DensityConstants c)
        where TKernel : struct, ILogKernel
    {
        DensityRows rows = source;
        Lanes total = Lanes.Zero, left = rows.Lengths, inverseXi = Lanes.One / c.Xi;
        for (nint row = 0; row < rows.Count; row++, left -= Lanes.One)
        {
            Lanes inverseSd = Lanes.One / Vector512.Sqrt(Unsafe.Add(ref rows.Variance, row));
            Lanes u = Fma(c.Scale.Value, Unsafe.Add(ref rows.Residual, row) * inverseSd, c.Shift.Value);
            Lanes stretch = Select(Vector512.LessThan(u, Lanes.Zero), c.Xi, inverseXi);
            Lanes x = u * stretch;
            total += Vector512.GreaterThan(left, Lanes.Zero) & TKernel.Evaluate(x * x, c.A.Value, c.B.Value, out Lanes slope, out Lanes byA, out Lanes byB);
            Unsafe.Add(ref rows.ByVariance, row) = inverseSd;
            Unsafe.Add(ref rows.ByResidual, row) = (slope + slope) * x * stretch;
            Unsafe.Add(ref rows.ByNu, row) = Fma(byA, c.A.ByNu, Fma(byB, c.B.ByNu, c.Constant.ByNu));
        }

        return ChainSkew(source, c) with { LogLikelihood = total };
    }

    [MethodImpl(Hot.Loop)]
    private static DensityTotals ChainSkew(in DensityRows source, in DensityConstants c)
    {
        DensityRows rows = source;
        Lanes totalByNu = Lanes.Zero, totalByXi = Lanes.Zero, left = rows.Lengths, inverseXi = Lanes.One / c.Xi;
        for (nint row = 0; row < rows.Count; row++, left -= Lanes.One)
        {
            Lanes live = Vector512.GreaterThan(left, Lanes.Zero);
            Lanes inverseSd = Unsafe.Add(ref rows.ByVariance, row);
            Lanes byU = Unsafe.Add(ref rows.ByResidual, row);
            Lanes z = Unsafe.Add(ref rows.Residual, row) * inverseSd;
            Lanes uByXi = Fma(z, c.Scale.ByXi, c.Shift.ByXi) - (Vector512.Abs(Fma(c.Scale.Value, z, c.Shift.Value)) * inverseXi);
            Lanes byZ = byU * c.Scale.Value;
            Unsafe.Add(ref rows.ByResidual, row) = live & (byZ * inverseSd);
            Unsafe.Add(ref rows.ByVariance, row) = live & (All(-0.5) * inverseSd * inverseSd * Fma(byZ, z, Lanes.One));
            totalByNu += Unsafe.Add(ref rows.ByNu, row) = live & Fma(byU, Fma(z, c.Scale.ByNu, c.Shift.ByNu), Unsafe.Add(ref rows.ByNu, row));
            totalByXi += Unsafe.Add(ref rows.ByXi, row) = live & Fma(byU, uByXi, c.Constant.ByXi);
        }

        return new DensityTotals(Lanes.Zero, totalByNu, totalByXi);
    }
}
