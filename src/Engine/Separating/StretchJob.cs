using PianoSep.Engine.Faithful;
using PianoSep.Engine.Tracking;

namespace PianoSep.Engine.Separating;

/// <summary>A stretch with the notes that sound in its window.</summary>
internal sealed class StretchJob
{
    private readonly AudioClip recording;
    private readonly Document document;

    /// <param name="sortedNotes">The piano's notes in order of onset and key.</param>
    /// <param name="audioPrint">The fingerprint of the audio in the stretch's window.</param>
    public StretchJob(Stretch stretch, AudioClip recording, UInt128 audioPrint, Document document, Note[] sortedNotes)
    {
        Stretch = stretch;
        this.recording = recording;
        this.document = document;
        double from = (double)stretch.Window.Start / recording.SampleRate;
        double to = (double)stretch.Window.End / recording.SampleRate;
        Notes = [.. sortedNotes.Where(note => note.OnsetSeconds < to && FaithfulSeparator.SilentFromSeconds(note) > from)];
        Key = new Fingerprint().Add(audioPrint).Add(stretch).Add(Notes)
            .Add(document.TuningHz).Add(document.Method).Add(document.Soloist).Value;
    }

    public Stretch Stretch { get; }

    public Note[] Notes { get; }

    /// <summary>Jobs with the same key give the same result.</summary>
    public UInt128 Key { get; }

    public StretchResult Run(CancellationToken cancellation)
    {
        var audio = recording.Slice(Stretch.Window.Start, Stretch.Window.Length);
        double startSeconds = (double)Stretch.Window.Start / recording.SampleRate;
        Note[] notes = [.. Notes.Select(note => note.MovedBy(-startSeconds))];
        var tracks = HarmonicTracker.Track(audio, notes, document.TuningHz, cancellation);
        var (pieces, noise) = FaithfulSeparator.Separate(audio, tracks);
        PackedSound Keep(Piece piece) => Stretch.Keep(piece.Samples[..audio.ChannelCount], piece.Start, audio.SampleRate);
        return new StretchResult([.. tracks.Zip(pieces, (track, piece) => new NotePiece(track.Fit, [.. track.PartialsHz], Keep(piece)))], Keep(noise));
    }
}
