namespace VolKernels.Bench.Baselines;

/// <summary>The bootstrap filter as one would write it in plain C#: log weights, and systematic resampling when the effective sample halves.</summary>
internal static class ScalarParticleFilter
{
    /// <summary>Returns the log-likelihood, and writes the filtered mean of volatility.</summary>
    public static double Run(double[] returns, double mu, double phi, double sigma, int n, double[] meanVolatility)
    {
        var random = new ScalarNormals(1);
        double[] h = new double[n], spare = new double[n], logWeights = new double[n], weights = new double[n], volatility = new double[n];
        double logLikelihood = 0, logTotal = Math.Log(n);
        for (int t = 0; t < returns.Length; t++)
        {
            double largest = double.NegativeInfinity, total = 0, squares = 0, mean = 0;
            (double memory, double spread) = t == 0 ? (0, sigma / Math.Sqrt(1 - (phi * phi))) : (phi, sigma);
            for (int i = 0; i < n; i++)
            {
                h[i] = mu + (memory * (h[i] - mu)) + (spread * random.Normal());
                volatility[i] = Math.Exp(0.5 * h[i]);
                double z = returns[t] / volatility[i];
                logWeights[i] -= logTotal + (0.5 * (h[i] + (z * z)));
                largest = logWeights[i] > largest ? logWeights[i] : largest;
            }

            for (int i = 0; i < n; i++)
            {
                double weight = weights[i] = Math.Exp(logWeights[i] - largest);
                total += weight;
                squares += weight * weight;
                mean += weight * volatility[i];
            }

            meanVolatility[t] = mean / total;
            logTotal = largest + Math.Log(total);
            logLikelihood += logTotal - (0.5 * Math.Log(2 * Math.PI));
            if (total * total / squares < 0.5 * n)
            {
                double point = random.Uniform() * total / n, gap = total / n, reached = weights[0];
                for (int j = 0, source = 0; j < n; j++, point += gap)
                {
                    while (reached < point && source < n - 1)
                    {
                        reached += weights[++source];
                    }

                    spare[j] = h[source];
                }

                (h, spare, logTotal) = (spare, h, Math.Log(n));
                Array.Clear(logWeights);
            }
        }

        return logLikelihood;
    }
}
