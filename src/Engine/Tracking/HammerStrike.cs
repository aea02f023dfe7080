namespace PianoSep.Engine.Tracking;

/// <summary>
/// Places an onset to about a millisecond. Ringing strings are predictable and a hammer is not, so the error of a
/// linear predictor, fitted just before, jumps at the stroke.
/// </summary>
internal static class HammerStrike
{
    private const int Order = 24;
    private const double LearnSeconds = 0.05;
    private const double BeforeSeconds = 0.012;
    private const double AfterSeconds = 0.006;

    /// <summary>The jump is sought within three times <paramref name="doubtSeconds"/> of the rough time.</summary>
    public static double Near(AudioClip recording, double roughSeconds, double doubtSeconds)
    {
        int Samples(double seconds) => (int)(seconds * recording.SampleRate);
        int learn = Samples(LearnSeconds);
        int reach = Samples(3 * doubtSeconds);
        int before = Samples(BeforeSeconds);
        int after = Samples(AfterSeconds);
        int start = Samples(roughSeconds) - reach - learn;
        double[] energy = CumulativeError(recording.CopyChannels(start, learn + (2 * reach) + after), learn);

        // Against digital silence every ratio is infinite; a floor 45 dB down keeps them comparable.
        double floor = (3e-5 * energy[^1] / energy.Length) + 1e-40;
        var best = (Sample: learn + reach, Score: 0.0);
        for (int i = learn; i < learn + (2 * reach); i++)
        {
            double jump = Math.Log(
                (((energy[i + after] - energy[i]) / after) + floor) / (((energy[i] - energy[i - before]) / before) + floor));
            double miss = 3.0 * (i - learn - reach) / reach;
            if (jump / (1 + (0.2 * miss * miss)) is var score && score > best.Score)
            {
                best = (i, score);
            }
        }

        return Math.Max(0, (double)(start + best.Sample) / recording.SampleRate);
    }

    private static double[] CumulativeError(float[][] channels, int learnSamples)
    {
        double[] energy = new double[channels[0].Length + 1];
        foreach (float[] samples in channels)
        {
            double[] filter = WhiteningFilter(samples.AsSpan(0, learnSamples));
            double total = 0;
            for (int i = Order; i < samples.Length; i++)
            {
                double error = 0;
                for (int lag = 0; lag <= Order; lag++)
                {
                    error += filter[lag] * samples[i - lag];
                }

                total += error * error;
                energy[i + 1] += total;
            }
        }

        return energy;
    }

    /// <summary>The Levinson-Durbin recursion.</summary>
    private static double[] WhiteningFilter(ReadOnlySpan<float> samples)
    {
        double[] windowed = new double[samples.Length];
        double[] correlation = new double[Order + 1];
        for (int i = 0; i < samples.Length; i++)
        {
            windowed[i] = samples[i] * (1 - double.CosPi(2.0 * i / samples.Length));
            for (int lag = 0; lag <= Math.Min(i, Order); lag++)
            {
                correlation[lag] += windowed[i] * windowed[i - lag];
            }
        }

        double[] filter = new double[Order + 1];
        filter[0] = 1;
        double error = (correlation[0] * (1 + 1e-8)) + 1e-30;
        for (int order = 1; order <= Order; order++)
        {
            double[] last = filter[..(order + 1)];
            double reflection = -Enumerable.Range(0, order).Sum(lag => last[lag] * correlation[order - lag]) / error;
            for (int lag = 1; lag <= order; lag++)
            {
                filter[lag] += reflection * last[order - lag];
            }

            error *= 1 - (reflection * reflection);
        }

        return filter;
    }
}
