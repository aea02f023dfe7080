namespace PianoSep.Tests;

/// <summary>A temporary folder with a name as awkward as users' are.</summary>
internal sealed class ScratchFolder : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("Flügel #1 ß ").FullName;

    /// <summary>Every file and folder inside, hidden ones too, as sorted paths from the root.</summary>
    public string[] Entries =>
    [
        .. Directory.EnumerateFileSystemEntries(Root, "*", SearchOption.AllDirectories)
            .Select(entry => Path.GetRelativePath(Root, entry).Replace('\\', '/'))
            .Order(StringComparer.Ordinal),
    ];

    public string this[string name] => Path.Join(Root, name);

    public string Write(string name, byte[] content)
    {
        File.WriteAllBytes(this[name], content);
        return this[name];
    }

    public string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
