namespace PianoSep.Cli.Picture;

/// <summary>
/// A spectrogram against a keyboard and a ruler, with each note as a named box around its fundamental.
/// </summary>
internal sealed class NotesPicture
{
    private const int KeyPixels = 8;

    /// <summary>An octave past the keyboard, to show the treble's overtones.</summary>
    private const int TopKey = Keys.Highest + 12;
    private const int PlotHeight = (TopKey - Keys.Lowest + 1) * KeyPixels;
    private const int KeyboardWidth = 56;
    private const int RulerHeight = 28;
    private const int PixelsPerSecond = 80;
    private const int NarrowestPlot = 1200;
    private const int WidestPlot = 8000;

    /// <summary>
    /// The spectrogram is worked out for squares of this many pixels; its window blurs more than that.
    /// </summary>
    private const int Grain = 2;

    private const byte Black = 0;
    private const byte White = LogSpectrogram.Shades;
    private const byte Grey = White + 1;
    private const byte Played = White + 2;
    private const byte Extra = White + 3;
    private const byte Missing = White + 4;

    private static readonly int[] Heat = [0x07080D, 0x151A3C, 0x3D2372, 0x8C2F78, 0xDB5658, 0xF9A860, 0xFDF3C4];
    private static readonly int[] Inks = [0xEEF0F4, 0x8A90A0, 0x5FE8F0, 0x7DFF5A, 0xB4B8C4];
    private static readonly double[] RulerSteps = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300];

    private readonly Canvas canvas;
    private readonly int plotWidth;
    private readonly double durationSeconds;

    private NotesPicture(double durationSeconds)
    {
        this.durationSeconds = durationSeconds;
        plotWidth = (int)Math.Clamp(durationSeconds * PixelsPerSecond, NarrowestPlot, WidestPlot) / Grain * Grain;
        int[] palette = [.. Enumerable.Range(0, LogSpectrogram.Shades).Select(HeatOf), .. Inks];
        canvas = new Canvas(KeyboardWidth + plotWidth, PlotHeight + RulerHeight, palette);
    }

    public static Canvas Draw(AudioClip recording, Document document)
    {
        var picture = new NotesPicture(recording.DurationSeconds);
        picture.DrawSpectrogram(recording, document.TuningHz);
        foreach (var note in document.Notes)
        {
            picture.DrawNote(note);
        }

        picture.DrawKeyboard();
        picture.DrawRuler();
        return picture.canvas;
    }

    private static int HeatOf(int shade)
    {
        double place = (double)shade / LogSpectrogram.Shades * (Heat.Length - 1);
        var (below, above) = (Heat[(int)place], Heat[(int)place + 1]);
        int Blend(int shift) => (int)double.Lerp(below >> shift & 0xFF, above >> shift & 0xFF, place % 1) << shift;
        return Blend(16) | Blend(8) | Blend(0);
    }

    private static int TopOf(int key) => (TopKey - key) * KeyPixels;

    private int XOf(double seconds) => KeyboardWidth + (int)Math.Round(seconds / durationSeconds * plotWidth);

    private void DrawSpectrogram(AudioClip recording, double tuningHz)
    {
        const int Rows = PlotHeight / Grain;
        double EdgeHz(int row) => Keys.FrequencyHz(Keys.Lowest - 0.5 + ((double)row * Grain / KeyPixels), tuningHz);
        double[] edgesHz = [.. Enumerable.Range(0, Rows + 1).Select(EdgeHz)];
        byte[] shades = LogSpectrogram.Of(recording, plotWidth / Grain, edgesHz);
        for (int y = 0; y < PlotHeight; y++)
        {
            var pixels = canvas.Row(y)[KeyboardWidth..];
            int row = Rows - 1 - (y / Grain);
            for (int x = 0; x < pixels.Length; x++)
            {
                pixels[x] = shades[(x / Grain * Rows) + row];
            }
        }
    }

    /// <summary>
    /// A note that is missing from the performance is dashed, and an extra one has a heavier outline.
    /// </summary>
    private void DrawNote(Note note)
    {
        const int DashPixels = 3;
        var (left, top) = (XOf(note.OnsetSeconds), TopOf(note.Key) - 1);
        var (width, height) = (Math.Max(2, XOf(note.OffsetSeconds) - left), KeyPixels + 2);
        var (ink, weight, period) = note.Score switch
        {
            ScoreMatch.Extra => (Extra, 2, DashPixels),
            ScoreMatch.Missing => (Missing, 1, 2 * DashPixels),
            _ => (Played, 1, DashPixels),
        };
        for (int x = 0; x < width; x += period)
        {
            canvas.Fill(left + x, top + 1 - weight, Math.Min(DashPixels, width - x), weight, ink);
            canvas.Fill(left + x, top + height - 1, Math.Min(DashPixels, width - x), weight, ink);
        }

        canvas.Fill(left, top, 2, height, ink);
        canvas.Fill(left + width - 1, top, 1, height, ink);

        string name = Keys.Name(note.Key);
        int nameWidth = (name.Length * PixelFont.Advance) + 3;
        if (nameWidth <= width)
        {
            canvas.Fill(left, top, nameWidth, height, ink);
            canvas.Write(name, left + 2, top + 2, Black);
        }
    }

    private void DrawKeyboard()
    {
        const int KeysLeft = 30;
        const int KeysWidth = KeyboardWidth - KeysLeft - 2;
        canvas.Fill(KeysLeft, TopOf(Keys.Highest), KeysWidth, Keys.Count * KeyPixels, White);
        for (int key = Keys.Lowest; key <= Keys.Highest; key++)
        {
            if (Keys.IsBlack(key))
            {
                canvas.Fill(KeysLeft, TopOf(key) + (KeyPixels / 2), KeysWidth, 1, Grey);
                canvas.Fill(KeysLeft, TopOf(key), KeysWidth * 2 / 3, KeyPixels, Black);
            }
            else if (!Keys.IsBlack(key + 1))
            {
                canvas.Fill(KeysLeft, TopOf(key), KeysWidth, 1, Grey);
            }

            if (key % 12 == 0)
            {
                canvas.Write(Keys.Name(key), 4, TopOf(key) + (KeyPixels / 2) - PixelFont.Height, White, scale: 2);
            }
        }
    }

    private void DrawRuler()
    {
        const int LeastLabelPixels = 100;
        double step = RulerSteps.FirstOrDefault(seconds => XOf(seconds) - XOf(0) >= LeastLabelPixels, RulerSteps[^1]);
        for (int tick = 0; XOf(tick * step) < XOf(durationSeconds) - (LeastLabelPixels * 2 / 3); tick++)
        {
            double seconds = tick * step;
            string label = durationSeconds < 100 ? $"{seconds:0.##}s" : $"{(int)seconds / 60}:{seconds % 60:00}";
            canvas.Fill(XOf(seconds), PlotHeight, 1, RulerHeight - 6, Grey);
            canvas.Write(label, XOf(seconds) + 5, PlotHeight + 8, White, scale: 2);
        }
    }
}
