using Avalonia;
using Avalonia.Media.Imaging;
using Avalonia.Platform;
using PianoSep.Link;
using PianoSep.PluginUI.Editor.Roll;

namespace PianoSep.PluginUI.Editor.Spectrogram;

/// <summary>Makes the picture of a tile. Any thread.</summary>
internal static class TilePainter
{
    /// <summary>A tile has one column of each neighbour, so that scaling it leaves no seam.</summary>
    private const int Width = TileKey.Columns + 2;

    /// <summary>Lifts the high partials, which are weak but tell the notes apart.</summary>
    private const float TiltDbPerOctave = 2;

    /// <summary>The tile's own part of its picture.</summary>
    public static Rect Inside { get; } = new(1, 0, TileKey.Columns, ColumnAnalyzer.Rows);

    public static unsafe Bitmap Paint(TileKey key, HeardAudio audio)
    {
        var analyzer = new ColumnAnalyzer(audio.SampleRate, audio.TuningHz);
        int window = analyzer.WindowLength;
        long StartOf(int column) =>
            (long)((key.Span.StartSeconds + ((column - 0.5) * key.ColumnSeconds)) * audio.SampleRate) - (window / 2);

        // Far zoomed out, the windows lie apart, and the audio between them is not worth rendering.
        int columnsPerRead = key.ColumnSeconds * audio.SampleRate > 2 * window ? 1 : Width;
        uint[] pixels = new uint[Width * ColumnAnalyzer.Rows];
        float[] power = new float[ColumnAnalyzer.Rows];
        for (int first = 0; first < Width; first += columnsPerRead)
        {
            float[][] channels = audio.Read(new FrameRange(StartOf(first), StartOf(first + columnsPerRead - 1) + window));
            for (int column = first; column < first + columnsPerRead; column++)
            {
                int start = (int)(StartOf(column) - StartOf(first));
                analyzer.Analyze(channels[0].AsSpan(start, window), channels[^1].AsSpan(start, window), power);
                Shade(power, (float)audio.ReferenceDb, pixels.AsSpan(column));
            }
        }

        fixed (uint* data = pixels)
        {
            var size = new PixelSize(Width, ColumnAnalyzer.Rows);
            return new Bitmap(PixelFormat.Bgra8888, AlphaFormat.Opaque, (nint)data, size, new(96, 96), Width * sizeof(uint));
        }
    }

    private static void Shade(float[] power, float referenceDb, Span<uint> column)
    {
        const float MiddleRow = (float)(Viewport.HighestPitch - 60) * ColumnAnalyzer.RowsPerKey;
        for (int row = 0; row < power.Length; row++)
        {
            float tiltDb = (MiddleRow - row) * TiltDbPerOctave / (12 * ColumnAnalyzer.RowsPerKey);
            column[row * Width] = Shades.Of((10 * MathF.Log10(power[row] + 1e-20f)) + tiltDb - referenceDb);
        }
    }
}
