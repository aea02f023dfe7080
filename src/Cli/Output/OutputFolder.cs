using System.Text.RegularExpressions;

namespace PianoSep.Cli.Output;

/// <summary>
/// The folder that <c>separate</c> fills. Files are drafted in a hidden folder inside it and moved out only when all
/// are whole, so a run that fails leaves it as it was.
/// </summary>
internal sealed partial class OutputFolder(string path) : IDisposable
{
    public const string Table = "notes.csv";
    public const string Midi = "notes.mid";
    public const string Reconstruction = "reconstruction.wav";
    public const string Residual = "residual.wav";
    public const string Picture = "spectrogram.png";

    private const string NotesFolder = "notes";

    /// <summary>The table comes last: whoever finds it finds all that it names.</summary>
    private static readonly string[] FixedFiles = [Reconstruction, Residual, Picture, Midi, Table];

    private readonly string drafts = Path.Join(path, AtomicFile.NewDraftName());
    private readonly string notes = Path.Join(path, NotesFolder);

    /// <summary>The folders on the way that did not exist, deepest first.</summary>
    private string[] madeFolders = [];

    /// <summary>
    /// A note's file, from the folder. A sharp is written "s", as some programs cannot open a name with "#".
    /// </summary>
    public static string FileOf(Note note) =>
        $"{NotesFolder}/{note.Id:0000}_{Keys.Name(note.Key).Replace('#', 's')}.wav";

    /// <summary>Fails now, before the long work, if the results could not be written.</summary>
    /// <param name="protect">Is given each file that may be replaced or removed.</param>
    public void Check(Action<string> protect) => BadFileException.Guard(path, () =>
    {
        madeFolders = [.. Lineage(path).TakeWhile(folder => !Directory.Exists(folder))];
        if (madeFolders.Append(notes).FirstOrDefault(File.Exists) is { } obstacle)
        {
            throw new BadFileException(obstacle, "this is a file, where a folder is needed.");
        }

        string[] targets = [.. FixedFiles.Select(name => Path.Join(path, name))];
        Array.ForEach([.. targets, .. NoteFilesInPlace()], protect);
        Array.ForEach(madeFolders is [.., var outermost] ? [outermost] : targets, AtomicFile.CheckWritable);
    });

    /// <summary>Has <paramref name="draft"/> create every file, then puts them in place of an earlier run's.</summary>
    public void Fill(Action draft, CancellationToken cancellation) => BadFileException.Guard(path, () =>
    {
        Directory.CreateDirectory(Path.Join(drafts, NotesFolder));
        draft();
        cancellation.ThrowIfCancellationRequested();

        Directory.CreateDirectory(notes);
        RemoveDraftsOfKilledRuns();
        File.Delete(Path.Join(path, Table));
        foreach (string stale in NoteFilesInPlace().Where(WavFile.IsOurs))
        {
            File.Delete(stale);
        }

        var noteFiles = Directory.GetFiles(Path.Join(drafts, NotesFolder))
            .Select(file => Path.GetRelativePath(drafts, file));
        foreach (string name in noteFiles.Concat(FixedFiles))
        {
            File.Move(Path.Join(drafts, name), Path.Join(path, name), overwrite: true);
        }
    });

    /// <summary>Creates one file, during <see cref="Fill"/>. Any thread.</summary>
    public Stream Create(string name) => new FileStream(Path.Join(drafts, name), FileMode.CreateNew, FileAccess.Write);

    public void Dispose() => BadFileException.Guard(path, () =>
    {
        if (!Directory.Exists(drafts))
        {
            return;
        }

        Directory.Delete(drafts, recursive: true);
        foreach (string folder in madeFolders.TakeWhile(folder => !Directory.EnumerateFileSystemEntries(folder).Any()))
        {
            Directory.Delete(folder);
        }
    });

    private static IEnumerable<string> Lineage(string path)
    {
        string? folder = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        for (; folder is not null; folder = Path.GetDirectoryName(folder))
        {
            yield return folder;
        }
    }

    [GeneratedRegex(@"^\d{4,}_[A-G]s?\d\.wav$")]
    private static partial Regex NoteFileName();

    private void RemoveDraftsOfKilledRuns()
    {
        foreach (string folder in Directory.GetDirectories(path, AtomicFile.DraftPattern))
        {
            if (Path.GetFileName(folder) != Path.GetFileName(drafts))
            {
                Directory.Delete(folder, recursive: true);
            }
        }
    }

    private string[] NoteFilesInPlace() => Directory.Exists(notes)
        ? [.. Directory.EnumerateFiles(notes).Where(file => NoteFileName().IsMatch(Path.GetFileName(file)))]
        : [];
}
