using PianoSep.Engine;
using PianoSep.Engine.Tracking;

namespace PianoSep.Plugin.Tests;

/// <summary>The whole bundle, with its real worker.</summary>
public sealed class EndToEndTests : IDisposable
{
    private const int PianoRate = 22_050;
    private const double Seconds = 2.5;

    private static readonly Note[] Played = [new(1, 0.2, 1.6, 57), new(2, 0.8, 2.0, 70)];
    private static readonly float[][] Piano = Samples(Played);

    private readonly PluginLibrary library = new(Machine.Bundle);

    public void Dispose() => library.Dispose();

    [Fact]
    public void Capture_seed_mute_solo_bounce_save_and_restore()
    {
        using var track = new Track(library, PianoRate, 2);
        AssertSame(Piano, track.Capture(Piano));
        AssertSame(Piano, track.Play(Piano));

        var clip = new AudioClip(Piano, PianoRate);
        Note[] seeded =
        [
            .. Played.Select(note => HarmonicTracker.FromSeeds(
                clip, [new Seed(note.OnsetSeconds + 0.3, Keys.FrequencyHz(note.Key), 1)], note.Id, tuningHz: 440)!),
        ];
        byte[] state = SavedProject.With(
            track.Plugin.Save(), document => document with { Notes = [.. seeded], NextId = 3 });
        track.Plugin.Restore(SavedProject.WithEdit(state, seeded[1], new NoteEdit { Soloed = true }));
        AssertSoundsLike(Played[1], track.Play(Piano));
        AssertClose(Level(0, 1000), track.Play(Noise(1000), Pass.Export with { Start = 9 * PianoRate }), tolerance: 0);

        track.Plugin.Restore(SavedProject.WithEdit(state, seeded[1], new NoteEdit { Muted = true }));
        float[][] muted = track.Play(Piano);
        AssertSoundsLike(Played[0], muted);

        using var reopened = new Track(library, PianoRate, 2);
        reopened.Plugin.Restore(track.Plugin.Save());
        AssertSame(muted, reopened.Play(Piano));
    }

    [Fact]
    public void The_editor_fills_the_hosts_window_takes_its_keys_and_can_undo_a_take()
    {
        using var track = new Track(library, PianoRate, 2);
        track.Capture(Piano);
        using var editor = new KeyboardEditor(track);
        var host = track.Plugin.Host;
        bool Fills() => editor.View.Window!.Child is { } child && (child.Width, child.Height) == editor.View.Size;
        host.IdleUntil(Fills, "the editor to fill the window");
        editor.View.Resize(1000, 640);
        host.IdleUntil(Fills, "the editor to follow the window");
        Assert.False(editor.View.Press(' '));

        Assert.Equal(Played[0].Key, editor.Select(1).Key);
        editor.View.Press('m');
        editor.AwaitEdit();
        AssertSoundsLike(Played[1], track.Play(Piano));

        track.Capture(Samples([new Note(3, 0.1, 0.5, 80)]), Pass.Export with { Start = PianoRate });
        editor.AwaitEdit();
        editor.Undo();
        AssertSame(Piano, SavedState.Read(track.Plugin.Save()).Passages.Single().Channels);
        AssertSoundsLike(Played[1], track.Play(Piano));

        editor.View.Close();
        editor.View.Open();
        host.IdleUntil(Fills, "the editor to open again");
    }

    [Fact]
    public void Eight_instances_work_at_once()
    {
        Track[] tracks = [.. Enumerable.Range(0, 8).Select(_ => new Track(library, PianoRate, 2))];
        float[][] OwnNote(int index) => Samples([new Note(1, 0.1, 0.5, 60 + index)]).Cut(..PianoRate);
        try
        {
            Parallel.For(0, tracks.Length, index => tracks[index].Capture(OwnNote(index)));
            foreach (var (index, track) in tracks.Index())
            {
                AssertSame(OwnNote(index), track.Play(OwnNote(index)));
                Assert.Contains(SavedProject.DocumentOf(track.Plugin.Save()).Notes, note => note.Key == 60 + index);
            }
        }
        finally
        {
            Array.ForEach(tracks, track => track.Dispose());
        }
    }

    private static float[][] Samples(Note[] notes) =>
        Signals.Play(notes, Seconds, PianoRate, channels: 2).CopyChannels(0, (int)(Seconds * PianoRate));

    private static void AssertSoundsLike(Note note, float[][] heard) => Assert.InRange(
        Signals.SdrDb(new AudioClip(Samples([note]), PianoRate), new AudioClip(heard, PianoRate)), 15, double.MaxValue);
}
