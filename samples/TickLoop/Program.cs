// A risk process in small: fit overnight, update on every tick, refit in the background, and restart without losing state.
//   dotnet run -c Release --project samples/TickLoop
using TickLoop;
using VolKernels;

const int Window = 5000;
const int Ticks = 2_000_000;
const double Level = 0.01;

// A simulated market stands in for a feed, with a spoilt tick now and then.
var model = new VolatilityModel(VarianceModel.Gjr(1, 1), Distribution.StudentT);
var truth = new Dictionary<string, double> { ["mu"] = 0.02, ["omega"] = 0.02, ["alpha1"] = 0.03, ["gamma1"] = 0.1, ["beta1"] = 0.9, ["nu"] = 7 };
double[] feed = ModelState.Stationary(model, truth).Simulate(Window + Ticks, new() { Stationary = true }).Returns();
for (int i = Window; i < feed.Length; i += 250_000)
{
    feed[i] = double.NaN;
}

FitResult overnight = model.Fit(feed.AsSpan(0, Window));
OnlineFilter filter = overnight.CreateFilter();
using var refitter = new BackgroundRefitter(model, overnight.Returns, overnight.Parameters.AsSpan());
Console.WriteLine($"Overnight fit: {overnight.Parameters}");

(int breaches, int refused, int swaps) = (0, 0, 0);
long allocated = GC.GetAllocatedBytesForCurrentThread();
foreach (double tick in feed.AsSpan(Window))
{
    double valueAtRisk = filter.ValueAtRisk(Level);
    if (!filter.TryUpdate(tick))
    {
        refused++;
        continue;
    }

    breaches += tick < -valueAtRisk ? 1 : 0;
    refitter.Add(tick);
    swaps += refitter.Exchange(filter) ? 1 : 0;
}

allocated = GC.GetAllocatedBytesForCurrentThread() - allocated;
Console.WriteLine($"{Ticks:N0} ticks: {refused} refused, {swaps} refits swapped in, {allocated} bytes allocated by the loop.");
Console.WriteLine($"The {1 - Level:P0} value at risk was breached on {(double)breaches / (Ticks - refused):P2} of them.");

string path = Path.GetTempFileName();
filter.Save(path);
var restarted = OnlineFilter.Load(path);
File.Delete(path);
bool same = restarted.Update(-1.5) == filter.Update(-1.5);
Console.WriteLine($"After a restart the next variance is {restarted.NextVariance:F4}, {(same ? "the same to the last bit" : "which differs")}.");
return same && allocated == 0 ? 0 : 1;
