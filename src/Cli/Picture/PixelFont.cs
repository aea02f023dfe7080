namespace PianoSep.Cli.Picture;

/// <summary>
/// The few characters that name keys and times, so that the command needs no font or graphics library.
/// </summary>
internal static class PixelFont
{
    public const int Height = 7;
    public const int Advance = 6;

    private const string Characters = "0123456789ABCDEFG#.:s";

    private static readonly string[] Digits =
    [
        " ooo    o    ooo  oooo     o  ooooo   oo  ooooo  ooo   ooo  ",
        "o   o  oo   o   o     o   oo  o      o        o o   o o   o ",
        "o   o   o       o     o  o o  oooo  o        o  o   o o   o ",
        "o   o   o     oo   ooo  o  o      o oooo     o   ooo   oooo ",
        "o   o   o    o        o ooooo     o o   o   o   o   o     o ",
        "o   o   o   o         o    o  o   o o   o   o   o   o    o  ",
        " ooo   ooo  ooooo oooo     o   ooo   ooo    o    ooo   oo   ",
    ];

    private static readonly string[] Letters =
    [
        "  o   oooo   oooo oooo  ooooo ooooo  oooo  o o                    ",
        " o o  o   o o     o   o o     o     o      o o                    ",
        "o   o o   o o     o   o o     o     o     ooooo         o    oooo ",
        "o   o oooo  o     o   o oooo  oooo  o  oo  o o              o     ",
        "ooooo o   o o     o   o o     o     o   o ooooo              ooo  ",
        "o   o o   o o     o   o o     o     o   o  o o          o       o ",
        "o   o oooo   oooo oooo  ooooo o      ooo   o o    o         oooo  ",
    ];

    private static readonly string[] Rows = [.. Digits.Zip(Letters, (digits, letters) => digits + letters)];

    public static void Write(this Canvas canvas, string text, int left, int top, byte colour, int scale = 1)
    {
        foreach (char character in text)
        {
            int glyph = Characters.IndexOf(character, StringComparison.Ordinal);
            for (int dot = 0; glyph >= 0 && dot < Height * Advance; dot++)
            {
                var (y, x) = Math.DivRem(dot, Advance);
                if (Rows[y][(glyph * Advance) + x] != ' ')
                {
                    canvas.Fill(left + (x * scale), top + (y * scale), scale, scale, colour);
                }
            }

            left += Advance * scale;
        }
    }
}
