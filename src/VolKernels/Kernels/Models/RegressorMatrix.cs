namespace VolKernels.Kernels;

/// <summary>Regressor values with one row per observation and one column per name in <see cref="ModelStructure.Columns"/>.</summary>
internal static class RegressorMatrix
{
    /// <summary>Whether a value is finite and could not make a variance negative.</summary>
    [MethodImpl(Hot.Inline)]
    public static bool IsUsable(ModelStructure model, int column, double value) => double.IsFinite(value) && !(value < 0 && model.MustNotBeNegative[column]);

    /// <summary>Requires the right size and usable values.</summary>
    [MethodImpl(Hot.Loop)]
    public static void Check(ModelStructure model, ReadOnlySpan<double> regressors, int rows, string argument = "regressors")
    {
        int columns = model.Columns.Count;
        if (regressors.Length != (long)rows * columns)
        {
            throw WrongSize(model, regressors.Length, rows, argument);
        }

        for (int column = 0; column < columns; column++)
        {
            for (int i = column; i < regressors.Length; i += columns)
            {
                if (!IsUsable(model, column, regressors[i]))
                {
                    throw WrongValue(model.Columns[column], i / columns, regressors[i], argument);
                }
            }
        }
    }

    /// <summary>Lays named columns out in rows. Every column of the model must be there, and no other.</summary>
    public static double[] FromColumns(ModelStructure model, IReadOnlyDictionary<string, double[]> regressors, int rows)
    {
        ArgumentNullException.ThrowIfNull(regressors);
        if (regressors.Keys.Except(model.Columns).FirstOrDefault() is { } unused)
        {
            throw Guard.Error(nameof(regressors), $"The model has no regressor '{unused}'. Add it to the mean or the variance with WithRegressors.");
        }

        double[] matrix = new double[checked(rows * model.Columns.Count)];
        foreach ((int column, string name) in model.Columns.Index())
        {
            double[] values = regressors.GetValueOrDefault(name) ?? throw Guard.Error(nameof(regressors), $"The regressor '{name}' has no values.");
            if (values.Length != rows)
            {
                throw Guard.Error(nameof(regressors), $"The regressor '{name}' is misaligned: it has {values.Length} values where {rows} are needed.");
            }

            for (int row = 0; row < rows; row++)
            {
                matrix[(row * model.Columns.Count) + column] = values[row];
            }
        }

        return matrix;
    }

    private static ArgumentException WrongSize(ModelStructure model, int length, int rows, string argument) => model.Columns.Count == 0
        ? Guard.Error(argument, $"The model has no regressors, but {length} values were given.")
        : Guard.Error(argument, $"The regressors ({string.Join(", ", model.Columns)}) need {rows} x {model.Columns.Count} values, but {length} were given.");

    private static ArgumentException WrongValue(string name, int row, double value, string argument) => double.IsFinite(value)
        ? Guard.Error(argument, $"The variance regressor '{name}' is {value} at index {row}, which could make a variance negative. Square or shift it, or use egarch.")
        : Guard.Error(argument, $"The regressor '{name}' is {value} at index {row}; every value must be finite.");
}
