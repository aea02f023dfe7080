using System.Globalization;

namespace PianoSep.Files;

/// <summary>A further column of a notes table. Its cells hold no commas or quotes.</summary>
internal sealed record CsvColumn(string Name, Func<Note, string> Cell);

/// <summary>Writes notes as a table that <see cref="NotesFile"/> reads back.</summary>
internal static class CsvWriter
{
    /// <exception cref="BadFileException">The file cannot be written.</exception>
    public static void Write(string path, IEnumerable<Note> notes, params CsvColumn[] further) =>
        AtomicFile.Write(path, stream => Write(stream, notes, further));

    /// <summary>The columns <c>kind</c> and <c>score</c> come last, and only when some note needs them.</summary>
    public static void Write(Stream stream, IEnumerable<Note> notes, params CsvColumn[] further)
    {
        Note[] rows = [.. notes];
        List<CsvColumn> columns =
        [
            new("id", note => Format(note.Id, "0")),
            new("onset_s", note => Format(note.OnsetSeconds, "0.0000##")),
            new("offset_s", note => Format(note.OffsetSeconds, "0.0000##")),
            new("midi", note => Format(note.Key, "0")),
            new("velocity", note => Format(note.Velocity, "0")),
            .. further,
        ];
        if (rows.Any(note => note.Kind != NoteKind.Piano))
        {
            columns.Add(new("kind", note => Word(note.Kind)));
        }

        if (rows.Any(note => note.Score != ScoreMatch.None))
        {
            columns.Add(new("score", note => note.Score == ScoreMatch.None ? "" : Word(note.Score)));
        }

        using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        writer.WriteLine(string.Join(',', columns.Select(column => column.Name)));
        foreach (var note in rows)
        {
            writer.WriteLine(string.Join(',', columns.Select(column => column.Cell(note))));
        }
    }

    /// <summary>A number with a decimal point, or an empty cell.</summary>
    public static string Format(double? number, string format) =>
        number?.ToString(format, CultureInfo.InvariantCulture) ?? "";

    private static string Word(Enum value) => value.ToString().ToLowerInvariant();
}
