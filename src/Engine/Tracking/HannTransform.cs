using System.Collections.Concurrent;
using System.Numerics;
using FftFlat;

namespace PianoSep.Engine.Tracking;

/// <summary>
/// The spectrum of one Hann-windowed frame at any position. Phase counts from the frame's centre, and a sinusoid of
/// amplitude 1 peaks at 1. One thread at a time.
/// </summary>
internal sealed class HannTransform(int size)
{
    private static readonly ConcurrentDictionary<int, double[]> Windows = new();

    private readonly RealFourierTransform fft = new(size);
    private readonly double[] window = Windows.GetOrAdd(size, ScaledWindow);
    private readonly double[] buffer = new double[size + 2];

    /// <summary>The power of two nearest to a duration.</summary>
    public static int SizeFor(double seconds, int sampleRate) => 1 << (int)Math.Round(Math.Log2(seconds * sampleRate));

    /// <summary>The window's own spectrum, Wen's W: what a bin reads at some distance from a sinusoid.</summary>
    public static double Response(double bins)
    {
        double poles = bins * (1 - (bins * bins));
        return Math.Abs(poles) > 1e-9 ? double.SinPi(bins) / (Math.PI * poles) : Math.Abs(bins) < 0.5 ? 1 : 0.5;
    }

    /// <summary>Bins 0 to size / 2, valid until the next call. Beyond the samples lies silence.</summary>
    public Span<Complex> Forward(ReadOnlySpan<float> samples, int centreSample)
    {
        int half = size / 2;
        Array.Clear(buffer);
        int end = Math.Min(half, samples.Length - centreSample);
        for (int i = Math.Max(-half, -centreSample); i < end; i++)
        {
            buffer[i & (size - 1)] = samples[centreSample + i] * window[i + half];
        }

        return fft.Forward(buffer);
    }

    private static double[] ScaledWindow(int size) =>
        [.. Enumerable.Range(0, size).Select(i => (1 - double.CosPi(2.0 * i / size)) * 2 / size)];
}
