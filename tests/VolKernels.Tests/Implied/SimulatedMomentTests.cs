namespace VolKernels.Tests.Implied;

public class SimulatedMomentTests
{
    private const int Batches = 50, BatchLength = 20_000;

    [Theory]
    [InlineData("garch 2,2 t omega=0.2 alpha1=0.03 alpha2=0.09 beta1=0.4 beta2=0.25 nu=14")]
    [InlineData("gjr 2,1 skew-normal omega=0.2 alpha1=0.03 alpha2=0.05 gamma1=0.08 gamma2=-0.03 beta1=0.75 xi=0.8")]
    [InlineData("cgarch 1,1 normal omega=0.05 alpha1=0.1 beta1=0.4 rho=0.95 phi=0.06")]
    [InlineData("acgarch 1,1 skew-normal omega=0.05 alpha1=0.02 gamma1=0.1 beta1=0.5 rho=0.93 phi=0.025 xi=0.7")]
    [InlineData("aparch 1,1 skew-t omega=0.1 alpha1=0.08 gamma1=0.3 beta1=0.85 delta=1.3 nu=20 xi=0.9")]
    [InlineData("aparch 1,1 normal omega=0.1 alpha1=0.04 gamma1=0.2 beta1=0.83 delta=3.1")]
    [InlineData("aparch 1,0 ged omega=0.7 alpha1=0.25 gamma1=-0.3 delta=0.7 nu=1.6")]
    [InlineData("egarch 2,2 skew-ged omega=0.03 alpha1=0.1 alpha2=0.12 gamma1=-0.15 gamma2=0.04 beta1=0.5 beta2=0.35 nu=1.5 xi=0.8")]
    public void Variance_kurtosis_and_autocorrelations_are_those_of_a_scalar_simulation(string model)
    {
        var given = new Given(model);
        ImpliedProperties implied = given.Implied();
        (double[] e, double[] h) = given.Simulate((Batches * BatchLength) + 10);
        double variance = implied.UnconditionalVariance, fourth = implied.Kurtosis * variance * variance;
        double[] autocorrelations = implied.AutocorrelationsOfSquares(6)!;

        IsMeanOf(variance, t => h[t], 0.01);
        IsMeanOf(fourth, t => Math.Pow(e[t] * e[t], 2), 0.1);
        foreach (int lag in new[] { 1, 2, 6 })
        {
            // h stands for the later square, of which it is the expectation, and is far less noisy.
            IsMeanOf(autocorrelations[lag - 1] * (fourth - (variance * variance)), t => ((e[t] * e[t]) - variance) * (h[t + lag] - variance), 0.2);
        }
    }

    [Fact]
    public void Zakoian_variance_of_a_higher_order_is_the_mean_and_not_the_square_of_the_mean_volatility()
    {
        var given = new Given("zarch 2,1 skew-t omega=0.1 alpha1=0.1 alpha2=0.12 gamma1=0.6 gamma2=-0.1 beta1=0.73 delta=1 nu=9 xi=0.8");
        double[] h = given.Simulate(Batches * BatchLength).Variances;
        ImpliedProperties implied = given.Implied();
        IsMeanOf(implied.UnconditionalVariance, t => h[t], 0.02);
        IsMeanOf(Math.Sqrt(implied.SteadyStateVariance), t => Math.Sqrt(h[t]), 0.01);
        Assert.True(implied.UnconditionalVariance > 1.1 * implied.SteadyStateVariance);
    }

    [Theory]
    [InlineData("aparch 2,2 normal omega=0.1 alpha1=0.1 alpha2=0.05 gamma1=0.5 gamma2=-0.2 beta1=0.5 beta2=0.2 delta=1.4")]
    [InlineData("gjr 1,1 normal omega=0.1 alpha1=0.02 gamma1=0.15 beta1=0.8")]
    [InlineData("cgarch 1,1 normal omega=0.05 alpha1=0.1 beta1=0.4 rho=0.95 phi=0.06")]
    public void The_infinite_arch_form_rebuilds_a_simulated_variance(string model)
    {
        var given = new Given(model);
        (double[] e, double[] h) = given.Simulate(500);
        ArchWeights weights = given.Implied().ArchWeights(499)!;
        double state = weights.Intercept + Enumerable.Range(1, 499).Sum(lag => (e[499 - lag] < 0 ? weights.AfterFall : weights.AfterRise)[lag - 1] * Math.Pow(Math.Abs(e[499 - lag]), weights.Power));
        Check.Relative(h[499], Math.Pow(state, 2 / weights.Power), 1e-12);
    }

    [Theory]
    [InlineData("garch 2,1 normal omega=0.2 alpha1=0.03 alpha2=0.09 beta1=0.7")]
    [InlineData("cgarch 1,1 normal omega=0.05 alpha1=0.1 beta1=0.4 rho=0.95 phi=0.06")]
    public void Simulated_squares_obey_the_arma_form_of_a_symmetric_model(string model)
    {
        var given = new Given(model);
        (double[] e, double[] h) = given.Simulate(10);
        ArmaForm arma = given.Implied().ArmaOfSquares!;
        double predicted = arma.Intercept + arma.Ar.Select((ar, i) => ar * e[8 - i] * e[8 - i]).Sum() + arma.Ma.Select((ma, j) => ma * ((e[8 - j] * e[8 - j]) - h[8 - j])).Sum();
        Check.Relative(h[9], predicted, 1e-12);
    }

    /// <summary>Requires agreement within four standard errors of batch means, and that those are within a share of the value, so that the check has teeth.</summary>
    private static void IsMeanOf(double expected, Func<int, double> term, double share)
    {
        double[] means = [.. Enumerable.Range(0, Batches).Select(batch => Enumerable.Range(batch * BatchLength, BatchLength).Average(term))];
        double mean = means.Average(), tolerance = 4 * Math.Sqrt(means.Sum(x => (x - mean) * (x - mean)) / (Batches * (Batches - 1)));
        Check.Absolute(expected, mean, tolerance);
        Assert.InRange(tolerance, 0, Math.Max(share * Math.Abs(expected), 0.01 * share));
    }
}
