namespace PianoSep.Files;

/// <summary>Writes a file so that it appears whole or not at all, and an older one survives any failure.</summary>
internal static class AtomicFile
{
    public const string DraftPattern = ".pianosep-*.part";

    /// <exception cref="BadFileException">The file cannot be written.</exception>
    public static void Write(string path, Action<FileStream> write) => BadFileException.Guard(path, () =>
    {
        string target = RealPath(path);
        string draft = Path.Join(Path.GetDirectoryName(target), NewDraftName());
        try
        {
            using (var stream = new FileStream(draft, FileMode.CreateNew, FileAccess.Write))
            {
                write(stream);
            }

            File.Move(draft, target, overwrite: true);
        }
        finally
        {
            if (File.Exists(draft))
            {
                File.Delete(draft);
            }
        }
    });

    /// <summary>Fails as <see cref="Write"/> would, so that the user learns of it before the long work.</summary>
    /// <exception cref="BadFileException">The file cannot be written.</exception>
    public static void CheckWritable(string path) => BadFileException.Guard(path, () =>
    {
        if (Directory.Exists(path))
        {
            throw new BadFileException(path, BadFileException.IsFolder);
        }

        string draft = Path.Join(Path.GetDirectoryName(RealPath(path)), NewDraftName());
        File.Create(draft, 0, FileOptions.DeleteOnClose).Dispose();
    });

    /// <summary>A hidden name for a file or folder that is not whole yet.</summary>
    public static string NewDraftName() =>
        DraftPattern.Replace("*", Path.GetRandomFileName(), StringComparison.Ordinal);

    /// <summary>Whether writing to one path would replace what is read from the other.</summary>
    public static bool IsSameFile(string first, string second) => string.Equals(
        BadFileException.Guard(first, () => RealPath(first)),
        BadFileException.Guard(second, () => RealPath(second)),
        OperatingSystem.IsWindows() ? StringComparison.OrdinalIgnoreCase : StringComparison.Ordinal);

    /// <summary>The full path, with links followed in its folders as well as at its end.</summary>
    private static string RealPath(string path)
    {
        string full = Path.GetFullPath(path);
        if (Path.GetDirectoryName(full) is not { } folder)
        {
            return full;
        }

        var file = new FileInfo(Path.Join(RealPath(folder), Path.GetFileName(full)));
        return file.LinkTarget is null ? file.FullName : RealPath(file.ResolveLinkTarget(true)!.FullName);
    }
}
