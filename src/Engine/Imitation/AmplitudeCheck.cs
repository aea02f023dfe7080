using PianoSep.Engine.Tracking;

namespace PianoSep.Engine.Imitation;

/// <summary>
/// Holds inferred amplitudes to the recording: colliding partials must add up, in power, to what is heard at their
/// frequency. Wen has no such step, and lets a guess stand however loud it is.
/// </summary>
internal static class AmplitudeCheck
{
    /// <summary>Colliding partials beat, so powers are compared over this many frames to either side.</summary>
    private const int SmoothingFrames = 2;

    private const int HalfWindow = AmplitudeMeter.HeardHalfWindow;

    /// <summary>Beyond this, a projection takes in under a hundredth of another sinusoid's power.</summary>
    private const double ReachBins = 2.2;

    /// <param name="neighbours">The notes that sound with it, itself included.</param>
    public static NoteModel Apply(NoteModel note, NoteModel[] neighbours)
    {
        var frames = note.Frames;
        float[][] expected = frames.NewEnvelopes(1e-30f);
        foreach (var other in neighbours)
        {
            AddPower(other, frames, expected);
        }

        float[][] envelopes = new float[expected.Length][];
        for (int row = 0; row < envelopes.Length; row++)
        {
            float[] heard = note.Measured.Heard[row];
            float[] own = note.Measured.Own[row];
            float[] envelope = envelopes[row] = [.. note.Envelopes[row]];
            for (int l = 0; l < envelope.Length; l++)
            {
                if (!float.IsNaN(own[l]))
                {
                    continue;
                }

                float heardPower = 0;
                float expectedPower = 0;
                for (int near = Math.Max(0, l - SmoothingFrames); near <= l + SmoothingFrames && near < own.Length; near++)
                {
                    float weight = SmoothingFrames + 1 - Math.Abs(near - l);
                    heardPower += weight * heard[near] * heard[near];
                    expectedPower += weight * expected[row][near];
                }

                // A surplus is more likely to be the stronger partial's, so a weak one is hardly raised by it.
                float ratio = heardPower / expectedPower;
                float share = Math.Min(1, envelope[l] * envelope[l] / expected[row][l]);
                envelope[l] *= MathF.Sqrt(ratio < 1 ? ratio : 1 + (share * (ratio - 1)));
            }
        }

        return note with { Envelopes = envelopes };
    }

    /// <summary>Adds what a note's partials put into the projections of another's.</summary>
    private static void AddPower(NoteModel source, NoteFrames target, float[][] power)
    {
        double binHz = 1 / (2 * HalfWindow * target.HopSeconds);
        var frames = source.Frames;
        int first = Math.Max(target.First, (int)Math.Ceiling(frames.Onset - HalfWindow));
        int lowest = 0;
        for (int partial = 0; partial < target.Partials; partial++)
        {
            double frequencyHz = target.Track.PartialsHz[partial];
            while (lowest < frames.Partials && frames.Track.PartialsHz[lowest] < frequencyHz - (ReachBins * binHz))
            {
                lowest++;
            }

            for (int other = lowest; other < frames.Partials; other++)
            {
                double bins = (frames.Track.PartialsHz[other] - frequencyHz) / binHz;
                if (bins > ReachBins)
                {
                    break;
                }

                float leak = (float)Leak(bins);
                int end = Math.Min(target.First + target.Length(partial), frames.First + frames.Length(other));
                for (int channel = 0; channel < target.Channels; channel++)
                {
                    float[] envelope = source.Envelopes[frames.Row(other, channel)];
                    float[] sum = power[target.Row(partial, channel)];
                    for (int frame = first; frame < end; frame++)
                    {
                        float amplitude = leak * envelope[Math.Max(0, frame - frames.First)];
                        amplitude *= frame < frames.First + HalfWindow ? frames.Coverage(frame, HalfWindow) : 1;
                        sum[frame - target.First] += amplitude * amplitude;
                    }
                }
            }
        }
    }

    /// <summary>The spectrum of the squared window.</summary>
    private static double Leak(double bins) =>
        (2 * FrameSpectrum.Response(bins) / 3) + ((FrameSpectrum.Response(bins - 1) + FrameSpectrum.Response(bins + 1)) / 3);
}
