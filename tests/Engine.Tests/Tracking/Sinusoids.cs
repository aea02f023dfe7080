using System.Numerics;

namespace PianoSep.Engine.Tests.Tracking;

/// <summary>Mono test sounds at 44.1 kHz, given partial by partial.</summary>
internal static class Sinusoids
{
    public const int SampleRate = 44_100;

    public static AudioClip Sum(double seconds, IEnumerable<Decaying> sinusoids)
    {
        float[] samples = new float[(int)(seconds * SampleRate)];
        foreach (var sinusoid in sinusoids)
        {
            var value = Complex.FromPolarCoordinates(sinusoid.Amplitude, sinusoid.Phase);
            var step = Complex.Exp(new Complex(-sinusoid.DecayPerSecond, Math.Tau * sinusoid.FrequencyHz) / SampleRate);
            for (int i = (int)(sinusoid.OnsetSeconds * SampleRate); i < samples.Length; i++)
            {
                samples[i] += (float)value.Real;
                value *= step;
            }
        }

        return new AudioClip([samples], SampleRate);
    }

    public sealed record Decaying(
        double FrequencyHz, double OnsetSeconds, double Amplitude, double DecayPerSecond, double Phase)
    {
        public double AmplitudeAt(double seconds) => Amplitude * Math.Exp(-DecayPerSecond * (seconds - OnsetSeconds));
    }
}
