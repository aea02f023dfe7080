using Avalonia.Media;
using Avalonia.Media.TextFormatting;

namespace PianoSep.PluginUI.Editor.Theme;

/// <summary>Short texts in one style, each shaped once: shaping costs far more than drawing.</summary>
internal sealed class Labels(IBrush brush, double size, FontWeight weight = FontWeight.Medium)
{
    private const int Capacity = 512;

    private readonly Dictionary<string, TextLayout> shaped = [];

    public static FontFamily Font { get; } = new("avares://Avalonia.Fonts.Inter/Assets#Inter");

    public TextLayout this[string text]
    {
        get
        {
            if (!shaped.TryGetValue(text, out var layout))
            {
                if (shaped.Count == Capacity)
                {
                    shaped.Clear();
                }

                shaped[text] = layout = new TextLayout(text, new Typeface(Font, weight: weight), size, brush);
            }

            return layout;
        }
    }

    /// <summary>
    /// Draws a text centred on <paramref name="middleY"/>; an anchor of 0, 0.5 or 1 puts its left, middle or right at
    /// x.
    /// </summary>
    public void Draw(DrawingContext context, string text, double x, double middleY, double anchor = 0)
    {
        var layout = this[text];
        layout.Draw(context, new(Math.Round(x - (anchor * layout.Width)), Math.Round(middleY - (layout.Height / 2))));
    }
}
