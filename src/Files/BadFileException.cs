namespace PianoSep.Files;

/// <summary>
/// A file cannot be read or written. The message names the file and the cause, in words fit for the user.
/// </summary>
internal sealed class BadFileException(string path, string cause, Exception? inner = null)
    : Exception($"{path}: {cause}", inner)
{
    public const string IsFolder = "this is a folder, not a file.";

    /// <summary>Runs an operation on a file, and puts the file's name to whatever goes wrong with it.</summary>
    public static T Guard<T>(string path, Func<T> operation)
    {
        if (path.Length == 0)
        {
            throw new BadFileException("\"\"", "the file's name is empty.");
        }

        try
        {
            return operation();
        }
        catch (Exception error) when (CauseOf(error, path) is { } cause)
        {
            throw new BadFileException(path, cause, error);
        }
    }

    public static void Guard(string path, Action operation) => Guard(path, () =>
    {
        operation();
        return true;
    });

    private static string? CauseOf(Exception error, string path) => error switch
    {
        InvalidDataException => error.Message,
        EndOfStreamException => "the file is cut short.",
        FileNotFoundException => "there is no such file.",
        DirectoryNotFoundException => "its folder does not exist.",
        IOException or UnauthorizedAccessException when Directory.Exists(path) => IsFolder,
        UnauthorizedAccessException => "permission is denied.",
        IOException => error.Message,

        // This is how .NET reports EFBIG.
        ArgumentOutOfRangeException when error.Message.Contains("file length", StringComparison.Ordinal) =>
            "the file is larger than the disk or your quota allows.",
        _ => null,
    };
}
