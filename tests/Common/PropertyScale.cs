namespace PianoSep.Tests;

/// <summary>
/// Property tests are quick by default. PIANOSEP_PROPERTY_SCALE=100 runs a hundred times as many cases.
/// </summary>
internal static class PropertyScale
{
    private static readonly int Factor =
        int.TryParse(Environment.GetEnvironmentVariable("PIANOSEP_PROPERTY_SCALE"), out int factor) ? factor : 1;

    /// <summary>Runs a property once for each seed, and names the seed of a failure.</summary>
    public static void ForSeeds(int cases, Action<Random> property)
    {
        for (int seed = 0; seed < cases * Math.Max(1, Factor); seed++)
        {
            try
            {
                property(new Random(seed));
            }
            catch (Exception failure)
            {
                throw new InvalidOperationException($"The property fails for seed {seed}.", failure);
            }
        }
    }
}
