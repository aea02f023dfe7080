using System.Numerics;
using PianoSep.Engine;

namespace PianoSep.Editor.Tests;

/// <summary>Three seconds of generated piano whose every note is known, with one of them a mere candidate.</summary>
internal static class Scene
{
    public const int SampleRate = 16_000;
    public const double Seconds = 3;

    public static Note C4 { get; } = new(1, 0.2, 0.9, 60);

    public static Note F4 { get; } = new(2, 0.5, 1.3, 65);

    public static Note C4Again { get; } = new(3, 1.5, 2.1, 60);

    public static Note Candidate { get; } = new(4, 2.2, 2.7, 70) { Confidence = 0.4 };

    public static Note[] Notes { get; } = [C4, F4, C4Again, Candidate];

    public static AudioClip Audio { get; } = Of(Notes);

    public static Task<Rig> Open(bool hosted = true) => Rig.With(Audio, Notes, hosted);

    public static AudioClip Of(params Note[] notes) => Signals.Play(notes, Seconds, SampleRate);

    /// <summary>The level of a key's fundamental in a tenth of a second.</summary>
    public static double LevelDb(AudioClip audio, double pitch, double atSeconds)
    {
        var samples = audio.Channel(0).Slice((int)(atSeconds * audio.SampleRate), audio.SampleRate / 10);
        Complex sum = 0;
        for (int i = 0; i < samples.Length; i++)
        {
            double window = Math.Pow(Math.Sin(Math.PI * i / samples.Length), 2);
            double phase = 2 * Math.PI * Keys.FrequencyHz(pitch) * i / audio.SampleRate;
            sum += Complex.FromPolarCoordinates(samples[i] * window, phase);
        }

        return 20 * Math.Log10((sum.Magnitude / samples.Length) + 1e-12);
    }

    public static void AssertSounds(AudioClip expected, AudioClip heard) =>
        Assert.InRange(Signals.SdrDb(expected, heard), 12, double.PositiveInfinity);

    public static void AssertUntouched(AudioClip heard) => Assert.True(heard.Channel(0).SequenceEqual(Audio.Channel(0)));
}
