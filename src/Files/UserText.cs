namespace PianoSep.Files;

internal static class UserText
{
    private const int LongestQuote = 40;

    /// <summary>
    /// A file's own text for use in a message: short, and without control codes that a terminal would obey.
    /// </summary>
    public static string Quote(string text) =>
        $"'{string.Concat(text.Take(LongestQuote).Select(letter => char.IsControl(letter) ? '?' : letter))}'";
}
