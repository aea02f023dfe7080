using PianoSep.Engine.Spectra;

namespace PianoSep.Engine.Noise;

/// <summary>
/// Measures steady noise under the music, with no silence to learn from: hiss shows in each bin's quiet moments and
/// between the partials, and hum as a line that never drops.
/// </summary>
internal static class NoiseFloor
{
    /// <summary>Power is averaged over this many frames, so that a quiet moment is more than chance.</summary>
    private const int BlockFrames = 8;

    /// <summary>Frames this near an end hang over it, and are too quiet.</summary>
    private const int EdgeFrames = 3;

    /// <summary>Music is taken to leave at least this share of a bin's time, and of its neighbours, to the noise.</summary>
    private const float QuietTime = 0.15f;
    private const float QuietBins = 0.3f;

    /// <summary>Those low quantiles of pure noise lie this far under its mean.</summary>
    private const float QuantileBias = 1.3f;

    /// <summary>A line is steady when its level over this share of the time is within 3 dB of its least.</summary>
    private const float SteadyTime = 0.4f;

    private const double HighestMainsHz = 600;
    private const int MostNeighbours = 20;

    /// <summary>The noise's power in each bin, both channels together. It is never zero.</summary>
    public static float[] Measure(MixSpectrogram mix, CancellationToken cancellation)
    {
        int[] blocks = SoundingBlocks(mix);
        float[] quiet = new float[mix.Bins], lines = new float[mix.Bins], floor = new float[mix.Bins];
        Cores.For(blocks.Length == 0 ? 0 : mix.Groups, group => MeasureRow(mix, group, blocks, quiet, lines), cancellation);

        Span<float> neighbours = stackalloc float[(2 * MostNeighbours) + 1];
        for (int bin = 0; bin < floor.Length; bin++)
        {
            int reach = Math.Min(MostNeighbours, 2 + (bin / 4));
            var near = quiet.AsSpan(Math.Max(0, bin - reach)..Math.Min(quiet.Length, bin + reach + 1));
            near.CopyTo(neighbours);
            neighbours[..near.Length].Sort();
            floor[bin] = Math.Max(lines[bin], QuantileBias * neighbours[(int)(QuietBins * near.Length)]) + 1e-12f;
        }

        return floor;
    }

    /// <summary>The first frames of the blocks. Digital silence says nothing about the noise, so it is left out.</summary>
    private static int[] SoundingBlocks(MixSpectrogram mix) =>
        [.. Enumerable.Range(0, Math.Max(0, mix.Frames - (2 * EdgeFrames)) / BlockFrames)
            .Select(block => EdgeFrames + (block * BlockFrames))
            .Where(first => !mix.Magnitudes(0).Slice(first, BlockFrames).Contains(Float8.Zero))];

    private static void MeasureRow(MixSpectrogram mix, int group, int[] blocks, float[] quiet, float[] lines)
    {
        var means = new Float8[blocks.Length];
        for (int block = 0; block < blocks.Length; block++)
        {
            foreach (var magnitude in mix.Magnitudes(group).Slice(blocks[block], BlockFrames))
            {
                means[block] += magnitude * magnitude / BlockFrames;
            }
        }

        // A few blocks of a held note are as steady as any hum.
        bool longEnough = blocks.Length * BlockFrames * mix.HopSeconds > 4;
        Span<float> levels = new float[blocks.Length];
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            for (int block = 0; block < blocks.Length; block++)
            {
                levels[block] = means[block][lane];
            }

            levels.Sort();
            int bin = (group * Lanes.Count) + lane;
            quiet[bin] = levels[(int)(QuietTime * levels.Length)];

            // A mains harmonic is expected, so it needs less proof.
            float steady = levels[(int)((IsMains(bin, mix.BinHz) ? QuietTime : SteadyTime) * levels.Length)];
            lines[bin] = longEnough && steady < 2 * levels[levels.Length / 30] ? steady : 0;
        }
    }

    private static bool IsMains(int bin, double binHz)
    {
        double hz = bin * binHz;
        double missHz = Math.Min(Math.Abs(Math.IEEERemainder(hz, 50)), Math.Abs(Math.IEEERemainder(hz, 60)));
        return hz < HighestMainsHz && missHz < 1.2 * binHz;
    }
}
