using PianoSep.Engine;
using PianoSep.Files;

namespace PianoSep.Cli.Tests;

public class RenderTests : CommandTest
{
    private const string Render = "render ./take.wav --notes ./given.csv --out ./out.wav";

    [Fact]
    public void With_no_edit_a_long_input_comes_back_bit_for_bit_at_its_place()
    {
        var input = Signals.Hiss(new AudioClip(AudioClip.NewChannels(1, 600_001), 96000), 0.1);
        WavFile.Write(Folder["take.wav"], input, TimelineSample);

        Succeed(Render);

        Assert.Equal(File.ReadAllBytes(Folder["take.wav"]), File.ReadAllBytes(Folder["out.wav"]));
    }

    [Theory]
    [InlineData("--solo F#4", 2)]
    [InlineData("--mute Gb4", 1, 7)]
    [InlineData("--solo C4 --mute C4@2", 1)]
    [InlineData("--mute 1 --mute 7", 2)]
    public void Solo_and_mute_leave_the_right_notes(string edits, params int[] heard)
    {
        Succeed($"{Render} {edits}");

        Assert.InRange(Signals.SdrDb(Truth(heard), Audio("out.wav")), 12, 400);
    }

    [Fact]
    public void Denoise_takes_out_hiss_and_with_isolate_leaves_the_reconstruction()
    {
        var noisy = Signals.Sum(Take, Signals.Hiss(Take, 0.005));
        WavFile.Write(Folder["take.wav"], noisy);
        CsvWriter.Write(Folder["given.csv"], [Played[0], Played[2]]);

        Succeed($"{Render} --denoise 100");
        Assert.InRange(Signals.SdrDb(Take, Audio("out.wav")) - Signals.SdrDb(Take, noisy), 3, 100);

        Succeed($"{Render} --denoise 100% --isolate 100");
        Succeed("separate ./take.wav --notes ./given.csv --out ./parts");
        Assert.InRange(Signals.SdrDb(Audio("parts/reconstruction.wav"), Audio("out.wav")), 100, 400);
    }

    [Theory]
    [InlineData("7", 7)]
    [InlineData("c4", 1, 7)]
    [InlineData("C#4-B4, 1", 1, 2)]
    [InlineData("C8-A0", 1, 2, 7)]
    [InlineData("C4@1.1", 1)]
    [InlineData("C4@1.78,G♭4@0.6", 2, 7)]
    [InlineData("F#4,A0-B2", 2)]
    public void A_set_names_ids_keys_ranges_and_keys_at_a_time(string set, params int[] ids) =>
        Assert.Equal(ids, new NoteSet("--solo", [set]).Choose(new Document { Notes = [.. Played] }, _ => { }).Order());

    [Theory]
    [InlineData(0.9, 1)]
    [InlineData(0.98, 2)]
    [InlineData(1.01, 2)]
    public void Of_a_repeated_key_a_time_names_one_stroke(double seconds, int id)
    {
        var document = new Document { Notes = [new Note(1, 0, 1, 60), new Note(2, 1, 2, 60)] };

        Assert.Equal([id], new NoteSet("--mute", [$"C4@{seconds}"]).Choose(document, _ => { }));
    }
}
