using NAudio.Midi;
using PianoSep.Files.Notes;

namespace PianoSep.Files;

/// <summary>Writes notes as a pianist would play them, with key releases and a pedal, in a type 1 MIDI file.</summary>
internal static class MidiWriter
{
    public const double DefaultBeatsPerMinute = 120;

    private const int TicksPerBeat = 960;
    private const int UnknownVelocity = 64;
    private const int PianoTrack = 1;
    private const int SustainedTrack = 2;
    private const int ViolinProgram = 40;

    /// <summary>
    /// The notes are written as they are given, whatever their edits; those missing from a score are not.
    /// </summary>
    /// <param name="beatsPerMinute">The file's tempo, in quarter notes. The notes keep their times in seconds.</param>
    /// <param name="meter">The time signature, if it is known.</param>
    /// <exception cref="BadFileException">The file cannot be written.</exception>
    public static void Write(
        string path,
        IEnumerable<Note> notes,
        double beatsPerMinute = DefaultBeatsPerMinute,
        (int Numerator, int Denominator)? meter = null) =>
        AtomicFile.Write(path, stream => Write(stream, notes, beatsPerMinute, meter));

    public static void Write(
        Stream stream,
        IEnumerable<Note> notes,
        double beatsPerMinute = DefaultBeatsPerMinute,
        (int Numerator, int Denominator)? meter = null)
    {
        // A host that does not know its tempo reports 0.
        double tempo = beatsPerMinute is >= 4 and <= 1000 ? beatsPerMinute : DefaultBeatsPerMinute;
        int microsecondsPerBeat = (int)Math.Round(60e6 / tempo);
        long Tick(double seconds) => (long)Math.Round(Math.Max(0, seconds) * 1e6 / microsecondsPerBeat * TicksPerBeat);

        var events = new MidiEventCollection(1, TicksPerBeat);
        events.AddEvent(new TempoEvent(microsecondsPerBeat, 0), 0);
        if (meter is ( > 0 and < 256 and var beats, > 0 and var unit))
        {
            events.AddEvent(new TimeSignatureEvent(0, beats, int.Log2(unit), 24, 8), 0);
        }

        var played = notes.Where(note => note.Score != ScoreMatch.Missing).ToLookup(note => note.Kind);
        var piano = Pedalling.Of(played[NoteKind.Piano]);
        AddTrack(events, PianoTrack, "Piano", 0, piano.Keystrokes, Tick);
        foreach (var (down, up) in piano.Presses)
        {
            events.AddEvent(new ControlChangeEvent(Tick(down), PianoTrack, MidiController.Sustain, 127), PianoTrack);
            events.AddEvent(new ControlChangeEvent(Tick(up), PianoTrack, MidiController.Sustain, 0), PianoTrack);
        }

        if (played.Contains(NoteKind.Sustained))
        {
            var sustained = Pedalling.EndedByRestrikes(played[NoteKind.Sustained], out _);
            AddTrack(events, SustainedTrack, "Sustained", ViolinProgram, sustained, Tick);
        }

        events.PrepareForExport();
        MidiFile.Export(stream, events);
    }

    /// <summary>Each track plays on the channel of its own number.</summary>
    private static void AddTrack(
        MidiEventCollection events,
        int track,
        string name,
        int program,
        IEnumerable<Note> notes,
        Func<double, long> tick)
    {
        events.AddEvent(new TextEvent(name, MetaEventType.SequenceTrackName, 0), track);
        events.AddEvent(new PatchChangeEvent(0, track, program), track);
        foreach (var note in notes.Reverse().DistinctBy(note => (tick(note.OnsetSeconds), note.Key)).Reverse())
        {
            long onset = tick(note.OnsetSeconds);
            long release = Math.Max(onset + 1, tick(note.OffsetSeconds));
            int velocity = Math.Clamp(note.Velocity ?? UnknownVelocity, 1, 127);
            events.AddEvent(new NoteEvent(onset, track, MidiCommandCode.NoteOn, note.Key, velocity), track);
            events.AddEvent(new NoteEvent(release, track, MidiCommandCode.NoteOff, note.Key, 0), track);
        }
    }
}
