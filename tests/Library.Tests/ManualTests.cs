using System.Numerics;
using System.Runtime.InteropServices;
using PianoSep.Engine;

namespace PianoSep.Library.Tests;

public class ManualTests
{
    private const int Rate = 44100;
    private const int WavHeaderBytes = 44;

    [Fact]
    public void The_example_mutes_middle_c_and_keeps_the_e_above_it()
    {
        byte[] wav = File.ReadAllBytes(Path.Combine(Repository.Root, "demo", "prelude.wav"));
        short[] samples = MemoryMarshal.Cast<byte, short>(wav.AsSpan(WavHeaderBytes, 2 * Rate * 4)).ToArray();
        float[] Channel(int index) => [.. samples.Chunk(2).Select(frame => frame[index] / 32768f)];

        var result = Example.WithoutMiddleC(Channel(0), Channel(1), Rate);

        Assert.InRange(LevelDb(result.Channel(0), 261.6) - LevelDb(Channel(0), 261.6), -200, -15);
        Assert.InRange(LevelDb(result.Channel(0), 329.6) - LevelDb(Channel(0), 329.6), -0.5, 0.5);
    }

    [Fact]
    public void The_manual_names_every_public_type()
    {
        string manual = File.ReadAllText(Path.Combine(Repository.Root, "docs", "library.md"));

        Assert.All(typeof(Separator).Assembly.GetExportedTypes(), type => Assert.Contains($"`{type.Name}`", manual));
    }

    /// <summary>The level at one frequency while the clip's first C4 and E4 both sound.</summary>
    private static double LevelDb(ReadOnlySpan<float> samples, double frequencyHz)
    {
        var sum = Complex.Zero;
        for (int i = Rate * 7 / 10; i < Rate * 17 / 10; i++)
        {
            sum += Complex.FromPolarCoordinates(samples[i], 2 * Math.PI * frequencyHz * i / Rate);
        }

        return 20 * Math.Log10(sum.Magnitude);
    }
}
