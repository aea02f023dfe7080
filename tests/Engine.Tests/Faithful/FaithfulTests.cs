namespace PianoSep.Engine.Tests.Faithful;

public class FaithfulTests
{
    private static readonly Note[] Arpeggio =
        [new(1, 0.2, 1.8, 60), new(2, 0.5, 1.8, 64), new(3, 0.8, 1.8, 67), new(4, 1.1, 1.8, 72)];

    [Theory]
    [InlineData(8000, 1)]
    [InlineData(44100, 2)]
    [InlineData(192000, 1)]
    public void Each_note_of_a_chord_comes_back_and_they_sum_to_the_recording(int sampleRate, int channels)
    {
        var scene = new Scene(Arpeggio, 2.4, sampleRate, channels);

        Assert.All(Enumerable.Range(0, 4), index => Assert.InRange(scene.SdrDb(index), 15, 200));
        Assert.InRange(Signals.SdrDb(scene.Recording, scene.Render(1, 1)), 32, 200);
    }

    [Theory]
    [InlineData(21, 22)]
    [InlineData(36, 48)]
    [InlineData(96, 108)]
    public void Hard_intervals_separate_at_both_ends_of_the_keyboard(int lower, int upper)
    {
        var scene = new Scene([new(1, 0.2, 1.8, lower), new(2, 0.6, 1.8, upper)], 2.4, 22050);

        Assert.InRange(scene.SdrDb(0), 12, 200);
        Assert.InRange(scene.SdrDb(1), 12, 200);
    }

    [Fact]
    public void A_soloed_note_is_silent_before_its_hammer()
    {
        var scene = new Scene(Arpeggio, 2.4);

        Assert.All(scene.Separation.Notes, note =>
            Assert.InRange((note.StartSample / 16000.0) - note.Note.OnsetSeconds, -0.02, 0.002));
    }

    [Fact]
    public void A_note_keeps_its_place_in_the_stereo_image()
    {
        var scene = new Scene([new(1, 0.2, 1.5, 40), new(2, 0.2, 1.5, 79)], 2, channels: 2);
        static double BalanceDb(AudioClip clip) =>
            Signals.LevelDb(new([clip.Channel(0).ToArray()], clip.SampleRate))
            - Signals.LevelDb(new([clip.Channel(1).ToArray()], clip.SampleRate));

        Assert.Equal(BalanceDb(scene.Strokes[0]), BalanceDb(scene.Solo(0)), 0.3);
        Assert.Equal(BalanceDb(scene.Strokes[1]), BalanceDb(scene.Solo(1)), 0.3);
    }

    [Theory]
    [InlineData(1e-5f)]
    [InlineData(1e4f)]
    public void The_level_of_the_recording_does_not_matter(float gain)
    {
        var scene = new Scene(Arpeggio, 2.4);
        var scaled = AudioClip.NewChannels(1, scene.Recording.Length);
        var restored = AudioClip.NewChannels(1, scene.Recording.Length);
        scene.Recording.AddTo(scaled, 0, gain);

        Separate(new AudioClip(scaled, 16000), Arpeggio).Notes[3].Sound.AddTo(restored, 0, 1 / gain);

        Assert.InRange(Signals.SdrDb(scene.Solo(3), new AudioClip(restored, 16000)), 40, 400);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(1, 0.1)]
    [InlineData(300, 0.1)]
    [InlineData(20000, 0)]
    public void Odd_recordings_and_notes_give_finite_sound(int length, double rms)
    {
        var recording = Signals.Hiss(new AudioClip(AudioClip.NewChannels(2, length), 8000), rms);
        Note[] notes =
            [new(1, -5, 0.5, 21), new(2, 0, 0.001, 108), new(3, 0, 1e6, 60), new(4, 0, 1, 60), new(5, 90, 91, 70)];

        var separation = Separate(recording, notes);

        Assert.Equal(5, separation.Notes.Length);
        Assert.All(
            separation.Notes, note => Assert.All(note.Render().Channel(1).ToArray(), x => Assert.InRange(x, -1, 1)));
    }

    [Fact]
    public void Notes_denser_than_any_music_are_refused_with_their_count()
    {
        Note[] notes = [.. Enumerable.Range(0, 4000).Select(i => new Note(i, i / 4000.0, 1, 21 + (i % 88)))];

        var error = Assert.Throws<InvalidDataException>(() => Separate(new([new float[8000]], 8000), notes));

        Assert.Contains("4000 notes", error.Message);
    }

    private static Separation Separate(AudioClip recording, Note[] notes) =>
        new Separator().Separate(
            recording, new Document { Notes = [.. notes] }, null, TestContext.Current.CancellationToken);
}
