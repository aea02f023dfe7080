using Avalonia;
using Avalonia.Media;
using PianoSep.Engine;
using PianoSep.Engine.Separating;

namespace PianoSep.PluginUI.Editor.Roll;

/// <summary>
/// The notes' shapes, whose thickness is their loudness. Until a note's own sound has been measured, it takes a typical
/// decay from its velocity. A shape begins at the origin, and is kept while the view only scrolls. UI thread.
/// </summary>
internal sealed class NoteOutlines
{
    private const int MostKept = 4000;
    private const int NotesPerBatch = 24;
    private const double StepPixels = 5;

    /// <summary>Keeps a note apart from the next stroke of its key.</summary>
    private const double GapPixels = 1.5;

    /// <summary>Half the thickness of a silent note and of the loudest, in rows.</summary>
    private const double Thinnest = 0.13, Thickest = 0.95;

    /// <summary>Thickness goes roughly with loudness as it is heard, which halves in 10 to 12 dB.</summary>
    private const double HalvingDb = 11;

    private readonly Dictionary<int, Entry> entries = [];
    private readonly List<NoteBox> unmeasured = [];
    private readonly Backlog<NoteBox[], float[][]> backlog;
    private readonly Action redraw;

    public NoteOutlines(Action redraw)
    {
        this.redraw = redraw;
        backlog = new(Begin, Finish);
    }

    public bool IsBusy => backlog.IsBusy;

    public Geometry Of(NoteBox box, Size size, double referenceDb)
    {
        var entry = EntryFor(box);
        if (box.Placed.Separated is { } separated && separated.Sound != entry.Measured)
        {
            unmeasured.Add(box);
        }

        var recipe = new Recipe(size, box.EndSeconds - box.StartSeconds, box.Note.Edit.GainDb, referenceDb, entry.LevelsDb);
        if (entry.Outline is null || entry.Recipe != recipe)
        {
            (entry.Outline, entry.Recipe) = (Trace(recipe, box.Note), recipe);
        }

        return entry.Outline;
    }

    /// <summary>Has the notes of the frame just drawn measured.</summary>
    public void EndFrame()
    {
        backlog.Want(unmeasured.Chunk(NotesPerBatch));
        unmeasured.Clear();
        if (entries.Count > MostKept)
        {
            entries.Clear();
        }
    }

    private static StreamGeometry Trace(Recipe recipe, Note note)
    {
        var (width, row) = (Math.Max(1, recipe.Size.Width - GapPixels), recipe.Size.Height);
        int steps = (int)Math.Max(2, Math.Min(width / StepPixels, recipe.Seconds / Loudness.EnvelopeStepSeconds));
        double cornerPixels = Math.Min(2, width / steps / 2);
        var edge = new Point[steps + 3];
        for (int step = 0; step <= steps; step++)
        {
            double levelDb = LevelDb(recipe, note, recipe.Seconds * step / steps) + recipe.GainDb;
            double half = row * double.Lerp(Thinnest, Thickest, Math.Min(1.4, Math.Pow(2, levelDb / HalvingDb)));
            edge[step + 1] = new Point(Math.Max(cornerPixels, width * step / steps), Math.Max(1, half));
        }

        edge[0] = new Point(0, edge[1].Y * 0.6);
        edge[^2] = edge[^2].WithX(width - cornerPixels);
        edge[^1] = new Point(width, edge[^2].Y * 0.5);
        var outline = new StreamGeometry();
        using var path = outline.Open();
        path.BeginFigure(edge[0], isFilled: true);
        foreach (var point in edge.Skip(1).Concat(Enumerable.Reverse(edge).Select(point => point.WithY(-point.Y))))
        {
            path.LineTo(point);
        }

        path.EndFigure(isClosed: true);
        return outline;
    }

    /// <summary>Relative to the reference.</summary>
    private static double LevelDb(Recipe recipe, Note note, double ageSeconds) => recipe.LevelsDb is { } levels
        ? levels[Math.Min(levels.Length - 1, (int)Math.Round(ageSeconds / Loudness.EnvelopeStepSeconds))] - recipe.ReferenceDb
        : (((note.Velocity ?? 64) - 100) / 4.0) - (10 * ageSeconds);

    private Entry EntryFor(NoteBox box) => entries.TryGetValue(box.Id, out var known) ? known : entries[box.Id] = new Entry();

    private Func<float[][]> Begin(NoteBox[] batch)
    {
        foreach (var box in batch)
        {
            EntryFor(box).Measured = box.Placed.Separated!.Sound;
        }

        return () => Array.ConvertAll(batch, box => Loudness.EnvelopeDb(box.Placed.Separated!));
    }

    private void Finish(NoteBox[] batch, float[][] levelsDb)
    {
        foreach (var (box, levels) in batch.Zip(levelsDb))
        {
            EntryFor(box).LevelsDb = levels;
        }

        redraw();
    }

    private readonly record struct Recipe(Size Size, double Seconds, double GainDb, double ReferenceDb, float[]? LevelsDb);

    private sealed class Entry
    {
        /// <summary>Weak, or a note that scrolled away would keep an outdated separation alive.</summary>
        private readonly WeakReference<INoteSound?> measured = new(null);

        public INoteSound? Measured
        {
            get => measured.TryGetTarget(out var sound) ? sound : null;
            set => measured.SetTarget(value);
        }

        public float[]? LevelsDb { get; set; }

        public Recipe Recipe { get; set; }

        public Geometry? Outline { get; set; }
    }
}
