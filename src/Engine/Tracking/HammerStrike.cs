using System.Numerics;
using System.Numerics.Tensors;

namespace PianoSep.Engine.Tracking;

/// <summary>
/// Places an onset to a few milliseconds. The string's own partials say which stroke is meant and roughly when.
/// Ringing strings are predictable and a hammer is not, so the error of a linear predictor then gives the moment.
/// </summary>
internal static class HammerStrike
{
    private const int Order = 24;
    private const double LearnSeconds = 0.05;
    private const double BeforeSeconds = 0.012;
    private const double AfterSeconds = 0.006;

    /// <summary>The jump is sought this far to either side of the partials' rise.</summary>
    private const double ReachSeconds = 0.018;

    /// <summary>Partials take about this long to build up.</summary>
    private const double RiseSeconds = 0.004;

    /// <summary>At 1, a faint partial would have as much say as a loud one.</summary>
    private const double Evenness = 0.7;

    private const int StepsPerWindow = 32;
    private const int PartialsHeard = 16;

    /// <summary>The stroke of a string within about half a window of a rough time.</summary>
    public static double Near(AudioClip recording, StiffString strings, double roughSeconds, int windowSamples) =>
        PredictionFailure(recording, PartialsRise(recording, strings, roughSeconds, windowSamples) - RiseSeconds);

    /// <summary>
    /// When the partials change fastest. Taken as complex values, they do so even when a stroke only turns the phase
    /// of a string that was ringing.
    /// </summary>
    private static double PartialsRise(AudioClip recording, StiffString strings, double roughSeconds, int windowSamples)
    {
        var spectrum = new FrameSpectrum(recording, windowSamples);
        double[] partialsHz = [.. Enumerable.Range(1, PartialsHeard).Select(strings.PartialHz)
            .Where(hz => hz < spectrum.Bins * spectrum.BinHz)];
        var lobes = Array.ConvertAll(partialsHz, hz => new Lobe(hz, spectrum));
        int step = windowSamples / StepsPerWindow;
        int steps = StepsPerWindow * 5 / 4;
        int first = (int)(roughSeconds * recording.SampleRate) - (steps / 2 * step);
        var last = new Complex[lobes.Length, recording.ChannelCount];
        double[][] changes = [.. lobes.Select(_ => new double[steps])];
        for (int i = -1; i < steps; i++)
        {
            spectrum.MoveTo(first + ((i + 1) * step));
            for (int partial = 0; partial < lobes.Length; partial++)
            {
                var turn = Complex.FromPolarCoordinates(
                    1, Math.Tau * partialsHz[partial] * step / recording.SampleRate);
                for (int channel = 0; channel < recording.ChannelCount; channel++)
                {
                    var value = lobes[partial].Project(spectrum.Channels[channel]);
                    var now = new Complex(value.X, value.Y);
                    changes[partial][Math.Max(0, i)] += i < 0 ? 0 : (now - last[partial, channel]).Magnitude;
                    last[partial, channel] = now * turn;
                }
            }
        }

        // Each partial's say is evened out, or the one that another note beats against would decide.
        double[] sum = new double[steps];
        foreach (double[] change in changes)
        {
            TensorPrimitives.MultiplyAdd(change, Math.Pow(change.Average() + 1e-20, -Evenness), sum, sum);
        }

        return (first + ((TensorPrimitives.IndexOfMax<double>(sum) + 0.5) * step)) / recording.SampleRate;
    }

    private static double PredictionFailure(AudioClip recording, double roughSeconds)
    {
        int Samples(double seconds) => (int)(seconds * recording.SampleRate);
        int learn = Samples(LearnSeconds);
        int reach = Samples(ReachSeconds);
        int before = Samples(BeforeSeconds);
        int after = Samples(AfterSeconds);
        int start = Samples(roughSeconds) - reach - learn;
        double[] energy = CumulativeError(recording.CopyChannels(start, learn + (2 * reach) + after), learn);

        // Against digital silence every ratio is infinite; a floor 45 dB down keeps them comparable.
        double floor = (3e-5 * energy[^1] / energy.Length) + 1e-40;
        var best = (Sample: learn + reach, Score: 0.0);
        for (int i = learn; i < learn + (2 * reach); i++)
        {
            double powerAfter = (energy[i + after] - energy[i]) / after;
            double powerBefore = (energy[i] - energy[i - before]) / before;

            // Where nothing jumps, the rough time stands.
            double miss = (double)(i - learn - reach) / reach;
            double score = (0.5 + Math.Log((powerAfter + floor) / (powerBefore + floor))) / (1 + (1.8 * miss * miss));
            if (score > best.Score)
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
