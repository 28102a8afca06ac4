using VolKernels.Optimization;

namespace VolKernels.Tests.Optimization;

public class BfgsTests
{
    private static readonly Problem Rosenbrock = new(
        (a, b) => ((100 * (b - (a * a)) * (b - (a * a))) + ((1 - a) * (1 - a)), (-400 * a * (b - (a * a))) - (2 * (1 - a)), 200 * (b - (a * a))));

    [Fact]
    public void Finds_the_end_of_Rosenbrocks_valley() => AssertMinimum(Rosenbrock, [-1.2, 1], [1, 1], 1e-6);

    [Fact]
    public void Ends_exactly_on_a_bound()
    {
        double[] x = AssertMinimum(Rosenbrock, [-1.2, 1], [0.5, 0.25], 1e-7, upper: 0.5);
        Assert.Equal(0.5, x[0]);
    }

    [Fact]
    public void Follows_a_curved_constraint_from_an_infeasible_start_and_evaluates_only_inside_it()
    {
        var problem = new Problem((a, b) => (a * a) + (b * b) > 1 ? throw new InvalidOperationException() : (a + b, 1, 1), (a, b) => ((a * a) + (b * b) - 1, 2 * a, 2 * b));
        AssertMinimum(problem, [3, -1], [-Math.Sqrt(0.5), -Math.Sqrt(0.5)], 1e-6);
    }

    [Fact]
    public void Converges_at_a_kink_where_no_gradient_vanishes() =>
        AssertMinimum(new Problem((a, b) => ((3 * Math.Abs(a - b)) + ((a - 1) * (a - 1)) + (b * b), (3 * Math.Sign(a - b)) + (2 * (a - 1)), (2 * b) - (3 * Math.Sign(a - b)))), [4, -3], [0.5, 0.5], 2e-3);

    [Fact]
    public void A_stalled_step_is_not_convergence()
    {
        // The function falls until it stops being defined, so the search ends with a gradient of 1.
        var cliff = new Problem((a, b) => (a > 0 ? a + (b * b) : double.NaN, 1, 2 * b));
        Assert.Equal(BfgsStatus.Stalled, Optimizer(cliff).Minimize(cliff, [1, 1], new BfgsSettings(1e-12)).Status);
        Assert.Equal(BfgsStatus.BadStart, Optimizer(cliff).Minimize(cliff, [-1, 1], new BfgsSettings(1e-12)).Status);
        Assert.Equal(BfgsStatus.IterationLimit, Optimizer(Rosenbrock).Minimize(Rosenbrock, [-1.2, 1], new BfgsSettings(1e-12, MaxIterations: 3)).Status);
    }

    [Fact]
    public void Allocates_nothing()
    {
        Bfgs optimizer = Optimizer(Rosenbrock);
        Check.NoAllocation(() => optimizer.Minimize(Rosenbrock, [-1.2, 1], new BfgsSettings(1e-12)));
    }

    private static Bfgs Optimizer(Problem problem, double upper = double.PositiveInfinity)
    {
        var optimizer = new Bfgs(2, problem.ConstraintCount);
        Array.Fill(optimizer.Region.Lower, double.NegativeInfinity);
        (optimizer.Region.Upper[0], optimizer.Region.Upper[1]) = (upper, double.PositiveInfinity);
        return optimizer;
    }

    private static double[] AssertMinimum(Problem problem, double[] x, double[] expected, double tolerance, double upper = double.PositiveInfinity)
    {
        Assert.Equal(BfgsStatus.Converged, Optimizer(problem, upper).Minimize(problem, x, new BfgsSettings(1e-14)).Status);
        Assert.All(x, (value, i) => Check.Absolute(expected[i], value, tolerance));
        return x;
    }

    private sealed class Problem(Func<double, double, (double, double, double)> function, Func<double, double, (double, double, double)>? constraint = null) : IProblem
    {
        public int ConstraintCount => constraint is null ? 0 : 1;

        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            (double value, gradient[0], gradient[1]) = function(x[0], x[1]);
            return value;
        }

        public void Constraints(ReadOnlySpan<double> x, Span<double> values, Span<double> jacobian)
        {
            if (constraint is not null)
            {
                (values[0], jacobian[0], jacobian[1]) = constraint(x[0], x[1]);
            }
        }

        public void Curvature(ReadOnlySpan<double> x, Span<double> matrix) => (matrix[0], matrix[1], matrix[2], matrix[3]) = (1, 0, 0, 1);
    }
}
