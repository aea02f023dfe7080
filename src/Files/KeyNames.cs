namespace PianoSep.Files;

/// <summary>Reads the names of keys, where middle C is C4.</summary>
internal static class KeyNames
{
    /// <summary>
    /// The MIDI number of a name such as C4, f#3 or D♭5, on the keyboard or off it; null for other text.
    /// </summary>
    public static int? Parse(string name)
    {
        if (name.Length is < 2 or > 3 || !char.IsAsciiDigit(name[^1]) || !char.IsAsciiLetter(name[0]))
        {
            return null;
        }

        int step = "C D EF G A B".IndexOf(char.ToUpperInvariant(name[0]), StringComparison.Ordinal);
        int? accidental = name[1..^1] switch
        {
            "" => 0,
            "#" or "♯" => 1,
            "b" or "B" or "♭" => -1,
            _ => null,
        };
        return step < 0 ? null : (12 * (name[^1] - '0' + 1)) + step + accidental;
    }
}
