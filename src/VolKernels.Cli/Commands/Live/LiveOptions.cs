using System.CommandLine;

namespace VolKernels.Cli.Commands;

/// <summary>What <c>filter</c>, <c>forecast</c> and <c>simulate</c> share.</summary>
internal static class LiveOptions
{
    public static readonly Option<double?> Variance = Options.OptionalNumber("--variance", "With no FILE: start from a long spell at this variance, rather than from the stationary state.");

    /// <summary>For a command that starts from a fresh fit or a saved model.</summary>
    public static IEnumerable<Symbol> Origins => [.. SharedOptions.Series, .. ModelOptions.All, SavedModels.Load, SavedModels.Restart, SavedModels.Save, SvOptions.FutureX];

    public static bool HasOnlyParameters(this Invocation call) => !call.HasFile && !call.Has(SavedModels.Load) && call.Has(SharedOptions.Fix);

    /// <summary>One origin for each chosen series.</summary>
    public static IReadOnlyList<Origin> ReadOrigins(this Invocation call, string modelName, int horizon, bool withPath = false)
    {
        call.RefuseUnless(call.Has(SavedModels.Load), [SavedModels.Restart], "goes with --load");
        call.RefuseUnless(call.HasOnlyParameters(), [Variance], "is for a model given by --fix alone, with no FILE and no --load");
        call.RefuseUnless(call.HasFile || withPath, SharedOptions.Series.OfType<Option>(), "needs a FILE");
        if (call.Has(SavedModels.Load))
        {
            return [call.LoadOrigin(withPath)];
        }

        (VolatilityModel model, FitOptions options) = (call.ReadModel(modelName), call.ReadFitOptions());
        return call.HasFile || withPath
            ? call.FitEach(call.ReadSeriesToSave(model), model, options, fit => Origin.Of(fit, withPath)).Results
            : [FromParameters(call, model, horizon)];
    }

    public static int ExitCodeOf(IEnumerable<Origin> origins) => origins.Any(origin => origin.State is null) ? ExitCode.FitFailed : ExitCode.Success;

    /// <summary>The values of --future-x, one per step.</summary>
    public static Dictionary<string, double[]> ReadFuture(this Invocation call, IReadOnlyList<string> names, int horizon)
    {
        Dictionary<string, double[]> given = SvOptions.Lists(call, SvOptions.FutureX);
        if (given.Keys.Except(names, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } stranger)
        {
            throw new UsageException($"--future-x names '{stranger}', which is not a regressor of the model.");
        }

        return names.ToDictionary(name => name, name => given.GetValueOrDefault(name) switch
        {
            _ when horizon == 0 => [],
            [double only] => [.. Enumerable.Repeat(only, horizon)],
            { } values when values.Length == horizon => values,
            _ => throw new UsageException($"A forecast needs the future of '{name}': give --future-x {name}=X with one value, or one for each step of the horizon."),
        });
    }

    private static Origin FromParameters(Invocation call, VolatilityModel model, int horizon)
    {
        if (!call.Has(SharedOptions.Fix))
        {
            throw new UsageException($"Give a FILE to fit, --load MODEL.json, or --fix NAME=VALUE for each of {string.Join(", ", model.ParameterNames)}.");
        }

        call.Refuse(ModelOptions.Estimation.Except([SharedOptions.Fix]), "needs a FILE to fit");
        Dictionary<string, double[]> future = call.ReadFuture(model.RegressorNames, horizon);
        double[] usual = [.. model.RegressorNames.Select(name => future[name].Average())];
        try
        {
            return call.Get(Variance) is double variance
                ? Origin.Of(ModelState.FromVariance(model, call.Fixed, variance, usual), $"from a variance of {variance}")
                : Origin.Of(ModelState.Stationary(model, call.Fixed, usual), "from the stationary state");
        }
        catch (ArgumentException error) when (error.Message.Contains("a given variance", StringComparison.Ordinal))
        {
            throw new UsageException(Application.Explain(error)!.Replace("a given variance or from data", "--variance X or from a FILE", StringComparison.Ordinal), error);
        }
    }
}
