using Avalonia.Media;
using PianoSep.PluginUI.Editor.Theme;

namespace PianoSep.PluginUI.Editor.Spectrogram;

/// <summary>The spectrogram's colours, from the canvas's near-black through blue to ice.</summary>
internal static class Shades
{
    /// <summary>How far below the reference level a partial still shows.</summary>
    private const float RangeDb = 62;

    private const int Count = 256;

    private static readonly Color[] Stops =
    [
        Palette.Canvas.Color, Color.FromRgb(14, 23, 38), Color.FromRgb(21, 46, 74), Color.FromRgb(33, 82, 117),
        Color.FromRgb(66, 135, 166), Color.FromRgb(158, 212, 226),
    ];

    /// <summary>The ARGB pixel of each shade.</summary>
    public static uint[] Pixels { get; } = [.. Enumerable.Range(0, Count).Select(Blend)];

    /// <summary>The shade for a level relative to the reference.</summary>
    public static byte Of(float levelDb) => (byte)(Math.Clamp(1 + (levelDb / RangeDb), 0, 1) * (Count - 1));

    private static uint Blend(int index)
    {
        double position = (double)index * (Stops.Length - 1) / Count;
        var (from, to) = (Stops[(int)position], Stops[(int)position + 1]);
        byte Mix(byte one, byte other) => (byte)Math.Round(double.Lerp(one, other, position % 1));
        return Color.FromRgb(Mix(from.R, to.R), Mix(from.G, to.G), Mix(from.B, to.B)).ToUInt32();
    }
}
