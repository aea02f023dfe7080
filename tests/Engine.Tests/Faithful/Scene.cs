namespace PianoSep.Engine.Tests.Faithful;

/// <summary>Generated notes, mixed with any other sounds and separated again.</summary>
internal sealed class Scene
{
    private readonly Document document;

    public Scene(Note[] notes, double seconds, int sampleRate = 16000, int channels = 1)
        : this(notes, [.. notes.Select(note => Signals.Stroke(note, seconds, sampleRate, channels))], [], false)
    {
    }

    private Scene(Note[] notes, AudioClip[] strokes, AudioClip[] others, bool soloist)
    {
        Strokes = strokes;
        Piano = Signals.Sum(strokes);
        Recording = Signals.Sum([Piano, .. others]);
        document = new Document { Notes = [.. notes], Soloist = soloist };
    }

    /// <summary>Each note's true sound, as long as the recording.</summary>
    public AudioClip[] Strokes { get; }

    public AudioClip Piano { get; }

    public AudioClip Recording { get; }

    public Separation Separation => field ??= new Separator().Separate(Recording, document);

    /// <summary>The same notes with sounds that the document does not mention.</summary>
    public Scene With(params AudioClip[] others) => new([.. document.Notes], Strokes, others, false);

    public Scene WithSoloist(AudioClip soloist) => new([.. document.Notes], Strokes, [soloist], true);

    /// <summary>One note's separated sound, as long as the recording.</summary>
    public AudioClip Solo(int index)
    {
        var samples = AudioClip.NewChannels(Recording.ChannelCount, Recording.Length);
        Separation.Notes[index].Sound.AddTo(samples, 0, 1);
        return new AudioClip(samples, Recording.SampleRate);
    }

    public double SdrDb(int index) => Signals.SdrDb(Strokes[index], Solo(index));

    public AudioClip Render(double denoise, double isolate) => new Mixer(Separation, document).Render(denoise, isolate);
}
