using System.Globalization;

namespace VolKernels.Tests.Implied;

/// <summary>A zero-mean model at given parameters, written as "gjr 1,1 t omega=0.1 alpha1=0.05 …".</summary>
internal sealed class Given
{
    public Given(string text)
    {
        string[] words = text.Split(' ');
        Values = words[3..].Select(word => word.Split('=')).ToDictionary(pair => pair[0], pair => double.Parse(pair[1], CultureInfo.InvariantCulture));
        Model = new(VarianceModel.FromName(words[0], words[1][0] - '0', words[1][2] - '0'), Distribution.FromName(words[2]), MeanModel.Zero);
    }

    public VolatilityModel Model { get; }

    public Dictionary<string, double> Values { get; }

    public double this[string name] => Values.GetValueOrDefault(name);

    public static ImpliedProperties Implied(string text) => new Given(text).Implied();

    public ImpliedProperties Implied() => Model.Implied([.. Model.ParameterNames.Select(name => Values[name])]);

    /// <summary>Residuals and variances from the textbook recursions, in plain scalar code that shares nothing with the library's.</summary>
    public (double[] Residuals, double[] Variances) Simulate(int count)
    {
        const int BurnIn = 1000;
        double[] z = Shocks(count + BurnIn), e = new double[z.Length], h = new double[z.Length], s = new double[z.Length];
        double[] Lags(string name, int order) => [.. Enumerable.Range(1, order).Select(lag => this[name + lag])];
        double[] alpha = Lags("alpha", Model.Variance.ArchOrder), gamma = Lags("gamma", alpha.Length), beta = Lags("beta", Model.Variance.GarchOrder);
        double omega = this["omega"], delta = this["delta"], rho = this["rho"], phi = this["phi"], meanSize = z.Average(Math.Abs), q = 1;
        bool isLog = Model.Variance.Name == "egarch", isComponent = Values.ContainsKey("rho");
        for (int t = 5; t < z.Length; t++)
        {
            if (isComponent)
            {
                double square = e[t - 1] * e[t - 1], next = omega + (rho * q) + (phi * (square - h[t - 1]));
                (h[t], q) = (next + ((alpha[0] + (e[t - 1] < 0 ? gamma[0] : 0)) * (square - q)) + (beta[0] * (h[t - 1] - q)), next);
            }
            else
            {
                s[t] = omega;
                for (int i = 0; i < alpha.Length; i++)
                {
                    double past = e[t - 1 - i], shock = z[t - 1 - i];
                    s[t] += isLog ? (alpha[i] * (Math.Abs(shock) - meanSize)) + (gamma[i] * shock)
                        : delta > 0 ? alpha[i] * Math.Pow(Math.Abs(past) - (gamma[i] * past), delta)
                        : (alpha[i] + (past < 0 ? gamma[i] : 0)) * past * past;
                }

                for (int j = 0; j < beta.Length; j++)
                {
                    s[t] += beta[j] * s[t - 1 - j];
                }

                h[t] = isLog ? Math.Exp(s[t]) : delta > 0 ? Math.Pow(s[t], 2 / delta) : s[t];
            }

            e[t] = Math.Sqrt(h[t]) * z[t];
        }

        return (e[BurnIn..], h[BurnIn..]);
    }

    /// <summary>Student's t by Bailey's polar method, whose limit is the normal law, and the GED by rejection; then skewed and standardized.</summary>
    private double[] Shocks(int count)
    {
        var random = new Random(7);
        string law = Model.Distribution.Name;
        double nu = this["nu"], xi = Values.GetValueOrDefault("xi", 1);
        bool isGed = law.EndsWith("ged", StringComparison.Ordinal);
        double Size()
        {
            double u = 1 - random.NextDouble();
            if (!isGed)
            {
                return Math.Sqrt(nu > 0 ? nu * (Math.Pow(u, -2 / nu) - 1) : -2 * Math.Log(u)) * Math.Cos(0.5 * Math.PI * random.NextDouble());
            }

            double x = -Math.Log(u);
            return random.NextDouble() < Math.Exp(x - Math.Pow(x, nu) - 0.25) ? x : Size();
        }

        double[] draws = [.. Enumerable.Range(0, count).Select(_ => Size() * (random.NextDouble() < 1 / (1 + (xi * xi)) ? -1 / xi : xi))];
        double mean = draws.Average(), scale = Math.Sqrt(draws.Average(x => (x - mean) * (x - mean)));
        return Array.ConvertAll(draws, x => (x - mean) / scale);
    }
}
