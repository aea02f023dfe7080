using PianoSep.Engine.Tests.Faithful;

namespace PianoSep.Engine.Tests.Soloist;

public class SoloistTests
{
    private const int Rate = 16000;

    [Fact]
    public void The_soloist_mode_leaves_more_of_a_singer_out_of_the_piano()
    {
        int[] keys = [48, 60, 64, 67];
        var scene = new Scene(
            [.. Enumerable.Range(0, 12).Select(i => new Note(i, 0.1 + (0.3 * i), 1.2 + (0.3 * i), keys[i % 4]))], 5);
        var voice = Sing(scene.Piano.Length);

        double plain = Signals.SdrDb(scene.Piano, scene.With(voice).Render(1, 1));
        double aware = Signals.SdrDb(scene.Piano, scene.WithSoloist(voice).Render(1, 1));

        Assert.InRange(aware, Math.Max(9, plain + 2), 200);
    }

    /// <summary>Glides through the piano's own keys, with vibrato.</summary>
    private static AudioClip Sing(int length)
    {
        float[] samples = new float[length];
        double cycles = 0;
        for (int i = 0; i < length; i++)
        {
            double seconds = (double)i / Rate;
            cycles += Keys.FrequencyHz(
                63.5 + (3.5 * Math.Tanh(3 * Math.Sin(2 * seconds))) + (0.3 * Math.Sin(35 * seconds))) / Rate;
            samples[i] =
                (float)Enumerable.Range(1, 8).Sum(harmonic => 0.08 / harmonic * Math.Sin(Math.Tau * harmonic * cycles));
        }

        return new AudioClip([samples], Rate);
    }
}
