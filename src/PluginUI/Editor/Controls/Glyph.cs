using Avalonia;
using Avalonia.Controls;
using Avalonia.Controls.Documents;
using Avalonia.Media;

namespace PianoSep.PluginUI.Editor.Controls;

/// <summary>An icon, stroked in the colour of the text around it.</summary>
internal sealed class Glyph : Control
{
    public static readonly StyledProperty<Geometry?> DataProperty =
        AvaloniaProperty.Register<Glyph, Geometry?>(nameof(Data));

    private const double Side = 16;

    static Glyph() => AffectsRender<Glyph>(DataProperty, TextElement.ForegroundProperty);

    public Geometry? Data
    {
        get => GetValue(DataProperty);
        set => SetValue(DataProperty, value);
    }

    public bool IsFilled { get; set; }

    public double Thickness { get; set; } = 1.3;

    public override void Render(DrawingContext context)
    {
        if (Data is not null)
        {
            var brush = TextElement.GetForeground(this);
            var pen = new Pen(brush, Thickness, lineCap: PenLineCap.Round, lineJoin: PenLineJoin.Round);
            context.DrawGeometry(IsFilled ? brush : null, pen, Data);
        }
    }

    protected override Size MeasureOverride(Size availableSize) => new(Side, Side);
}
