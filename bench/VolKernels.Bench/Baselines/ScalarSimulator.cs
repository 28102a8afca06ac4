namespace VolKernels.Bench.Baselines;

/// <summary>Plain loops that draw paths of order 1,1 one after another, as a careful programmer would with the base library.</summary>
internal sealed class ScalarSimulator(ModelState state)
{
    // Without a seed this is xoshiro256**, which is several times faster than the seeded generator.
    private readonly Random _random = new();
    private double _spare = double.NaN;

    private interface IShock
    {
        double Next();
    }

    /// <summary>Fills one path after another, each from the state's next variance. Component models must be at their long-run state.</summary>
    public void Fill(int steps, double[] returns, double[] variances)
    {
        double nu = state.Parameters.GetValueOrDefault("nu"), xi = state.Parameters.GetValueOrDefault("xi");
        Distribution family = state.Model.Distribution;
        void Run<T>(T shock, Distribution symmetric)
            where T : struct, IShock
        {
            if (!family.IsSkewed)
            {
                Fill(shock, steps, returns, variances);
                return;
            }

            double m = (nu > 0 ? symmetric.With(nu) : symmetric.With()).AbsoluteMoment(1);
            Fill(new Skewed<T>(shock, _random, xi, m * (xi - (1 / xi)), Math.Sqrt(((1 - (m * m)) * ((xi * xi) + (1 / (xi * xi)))) + (2 * m * m) - 1)), steps, returns, variances);
        }

        switch (family.Name)
        {
            case "normal" or "skew-normal":
                Run(new Normal(this), Distribution.Normal);
                break;
            case "t" or "skew-t":
                Run(new Student(_random, nu), Distribution.StudentT);
                break;
            default:
                Run(new Ged(this, nu), Distribution.Ged);
                break;
        }
    }

    private void Fill<T>(T shock, int steps, double[] returns, double[] variances)
        where T : struct, IShock
    {
        double P(string name) => state.Parameters.GetValueOrDefault(name);
        (double mu, double omega, double gamma, double delta, double rho, double phi) = (P("mu"), P("omega"), P("gamma1"), P("delta"), P("rho"), P("phi"));
        (double alpha, double beta) = P("lambda") > 0 ? (1 - P("lambda"), P("lambda")) : (P("alpha1"), P("beta1"));
        (double first, double meanAbsolute, string name) = (state.CreateFilter().NextVariance, state.Density.AbsoluteMoment(1), state.Model.Variance.Name);
        for (int start = 0; start < returns.Length; start += steps)
        {
            Span<double> y = returns.AsSpan(start, steps), path = variances.AsSpan(start, steps);
            double h = first, q = first, s = name == "egarch" ? Math.Log(h) : Math.Pow(h, delta / 2);
            switch (name)
            {
                case "egarch":
                    for (int t = 0; t < y.Length; t++)
                    {
                        double z = shock.Next(), sd = Math.Exp(0.5 * s);
                        (y[t], path[t], s) = (mu + (sd * z), sd * sd, omega + (alpha * (Math.Abs(z) - meanAbsolute)) + (gamma * z) + (beta * s));
                    }

                    break;
                case "aparch" or "zarch":
                    for (int t = 0; t < y.Length; t++)
                    {
                        double sd = delta == 1 ? s : Math.Pow(s, 1 / delta), e = sd * shock.Next(), news = Math.Abs(e) - (gamma * e);
                        (y[t], path[t], s) = (mu + e, sd * sd, omega + (alpha * (delta == 1 ? news : Math.Pow(news, delta))) + (beta * s));
                    }

                    break;
                case "cgarch" or "acgarch":
                    for (int t = 0; t < y.Length; t++)
                    {
                        double z = shock.Next(), e = Math.Sqrt(h) * z, next = omega + (rho * q) + (phi * ((e * e) - h));
                        (y[t], path[t], h, q) = (mu + e, h, next + ((alpha + (gamma * (0.5 - Math.CopySign(0.5, z)))) * ((e * e) - q)) + (beta * (h - q)), next);
                    }

                    break;
                case "gjr":
                    for (int t = 0; t < y.Length; t++)
                    {
                        double z = shock.Next();
                        (y[t], path[t], h) = (mu + (Math.Sqrt(h) * z), h, omega + ((((alpha + (gamma * (0.5 - Math.CopySign(0.5, z)))) * z * z) + beta) * h));
                    }

                    break;
                default:
                    for (int t = 0; t < y.Length; t++)
                    {
                        double e = Math.Sqrt(h) * shock.Next();
                        (y[t], path[t], h) = (mu + e, h, omega + (alpha * e * e) + (beta * h));
                    }

                    break;
            }
        }
    }

    /// <summary>A point in the unit disc, and its squared radius.</summary>
    private static (double U, double V, double Square) InDisc(Random random)
    {
        while (true)
        {
            double u = (2 * random.NextDouble()) - 1, v = (2 * random.NextDouble()) - 1, square = (u * u) + (v * v);
            if (square is > 0 and < 1)
            {
                return (u, v, square);
            }
        }
    }

    /// <summary>Marsaglia's polar method, using both of its draws.</summary>
    private readonly struct Normal(ScalarSimulator owner) : IShock
    {
        public double Next()
        {
            double z = owner._spare;
            if (!double.IsNaN(z))
            {
                owner._spare = double.NaN;
                return z;
            }

            (double u, double v, double square) = InDisc(owner._random);
            double scale = Math.Sqrt(-2 * Math.Log(square) / square);
            owner._spare = v * scale;
            return u * scale;
        }
    }

    /// <summary>Bailey's polar method.</summary>
    private readonly struct Student(Random random, double nu) : IShock
    {
        public double Next()
        {
            (double u, _, double square) = InDisc(random);
            return u * Math.Sqrt((nu - 2) * (Math.Pow(square, -2 / nu) - 1) / square);
        }
    }

    /// <summary>A uniform times a power of a gamma variate, which is drawn by Marsaglia and Tsang's method with its squeeze.</summary>
    private readonly struct Ged(ScalarSimulator owner, double nu) : IShock
    {
        private readonly double _scale = Math.Exp(0.5 * (Numerics.GammaFunctions.LogGamma(1 / nu) - Numerics.GammaFunctions.LogGamma(3 / nu)));
        private readonly double _d = (2.0 / 3) + (1 / nu);
        private readonly double _c = 1 / Math.Sqrt(6 + (9 / nu));

        public double Next()
        {
            while (true)
            {
                double x = new Normal(owner).Next(), root = 1 + (_c * x), v = root * root * root, u = owner._random.NextDouble();
                if (root > 0 && (u < 1 - (0.0331 * x * x * x * x) || Math.Log(u) < (0.5 * x * x) + (_d * (1 - v + Math.Log(v)))))
                {
                    return _scale * ((2 * owner._random.NextDouble()) - 1) * Math.Pow(_d * v, 1 / nu);
                }
            }
        }
    }

    private readonly struct Skewed<T>(T symmetric, Random random, double xi, double shift, double scale) : IShock
        where T : struct, IShock
    {
        public double Next() => ((Math.Abs(symmetric.Next()) * (random.NextDouble() * (1 + (xi * xi)) < 1 ? -1 / xi : xi)) - shift) / scale;
    }
}
