using System.Globalization;
using Avalonia;
using Avalonia.Automation;
using Avalonia.Automation.Peers;
using Avalonia.Controls.Primitives;
using Avalonia.Data;
using Avalonia.Input;
using Avalonia.Media;
using Avalonia.Media.Immutable;
using PianoSep.PluginUI.Editor.Theme;

namespace PianoSep.PluginUI.Editor.Controls;

/// <summary>
/// A dial with its name and value beside it. Drag or scroll to turn, Shift for fine, double-click to reset.
/// </summary>
internal sealed class Knob : RangeBase
{
    public static readonly StyledProperty<bool> IsHeldProperty =
        AvaloniaProperty.Register<Knob, bool>(nameof(IsHeld), defaultBindingMode: BindingMode.OneWayToSource);

    private const double Radius = 12;
    private const double TextLeft = (2 * Radius) + 10;
    private const double SweepRadians = 1.5 * Math.PI;
    private const double PixelsPerTurn = 160;

    private static readonly Labels Names = new(Palette.DimText, 11);
    private static readonly Labels Values = new(Palette.Text, 12);
    private static readonly ImmutablePen Track = new(Palette.Hover, 3, lineCap: PenLineCap.Round);
    private static readonly ImmutablePen Amount = new(Palette.Accent, 3, lineCap: PenLineCap.Round);
    private static readonly ImmutablePen Needle = new(Palette.Text, 2, lineCap: PenLineCap.Round);

    private Point lastPoint;
    private double unrounded;

    static Knob()
    {
        AffectsRender<Knob>(ValueProperty, IsPointerOverProperty);
        FocusableProperty.OverrideDefaultValue<Knob>(true);
        LargeChangeProperty.OverrideDefaultValue<Knob>(5);
    }

    /// <summary>True from a gesture's start to its end, so that the whole turn is one edit.</summary>
    public bool IsHeld
    {
        get => GetValue(IsHeldProperty);
        set => SetValue(IsHeldProperty, value);
    }

    public double DefaultValue { get; set; }

    /// <summary>A .NET number format for the value.</summary>
    public string Format { get; set; } = "0'%'";

    private string Label => AutomationProperties.GetName(this) ?? "";

    public override void Render(DrawingContext context)
    {
        var centre = new Point(Radius + 2, (Bounds.Height / 2) + 1);
        context.FillRectangle(Brushes.Transparent, new Rect(Bounds.Size));
        context.DrawEllipse(IsPointerOver ? Palette.Hover : Palette.Raised, null, centre, Radius - 4, Radius - 4);
        DrawArc(context, Track, centre, Minimum, Maximum);
        DrawArc(context, Amount, centre, Math.Min(DefaultValue, Value), Math.Max(DefaultValue, Value));
        context.DrawLine(Needle, centre + (Direction(Value) * 2), centre + (Direction(Value) * (Radius - 5)));
        Names.Draw(context, Label, TextLeft, centre.Y - 8);
        Values.Draw(context, TextOf(Value), TextLeft, centre.Y + 6);
    }

    protected override Size MeasureOverride(Size availableSize) =>
        new(TextLeft + Math.Max(Names[Label].Width, Values[TextOf(Minimum)].Width), 32);

    protected override AutomationPeer OnCreateAutomationPeer() => new Peer(this);

    protected override void OnPointerPressed(PointerPressedEventArgs e)
    {
        if (e.ClickCount == 2)
        {
            Step(DefaultValue);
        }
        else if (e.Properties.IsLeftButtonPressed)
        {
            (lastPoint, unrounded) = (e.GetPosition(this), Value);
            SetCurrentValue(IsHeldProperty, true);
        }

        e.Handled = true;
    }

    protected override void OnPointerMoved(PointerEventArgs e)
    {
        if (IsHeld)
        {
            var moved = e.GetPosition(this) - lastPoint;
            double turns = (moved.X - moved.Y) / PixelsPerTurn / (e.KeyModifiers.HasFlag(KeyModifiers.Shift) ? 8 : 1);
            lastPoint += moved;
            unrounded = Math.Clamp(unrounded + (turns * (Maximum - Minimum)), Minimum, Maximum);
            SetCurrentValue(ValueProperty, Math.Round(unrounded / SmallChange) * SmallChange);
        }
    }

    protected override void OnPointerCaptureLost(PointerCaptureLostEventArgs e) => SetCurrentValue(IsHeldProperty, false);

    protected override void OnPointerWheelChanged(PointerWheelEventArgs e)
    {
        Step(Value + (Math.Sign(e.Delta.Y) * StepFor(e.KeyModifiers)));
        e.Handled = true;
    }

    protected override void OnKeyDown(KeyEventArgs e)
    {
        if (e.Key is Key.Up or Key.Right or Key.Down or Key.Left)
        {
            Step(Value + ((e.Key is Key.Up or Key.Right ? 1 : -1) * StepFor(e.KeyModifiers)));
            e.Handled = true;
        }
    }

    private string TextOf(double value) => value.ToString(Format, CultureInfo.InvariantCulture);

    private double StepFor(KeyModifiers modifiers) => modifiers.HasFlag(KeyModifiers.Shift) ? SmallChange : LargeChange;

    private void Step(double value)
    {
        SetCurrentValue(IsHeldProperty, true);
        SetCurrentValue(ValueProperty, Math.Clamp(value, Minimum, Maximum));
        SetCurrentValue(IsHeldProperty, false);
    }

    private Vector Direction(double value)
    {
        var (sin, cos) = Math.SinCos((((value - Minimum) / (Maximum - Minimum)) - 0.5) * SweepRadians);
        return new Vector(sin, -cos);
    }

    private void DrawArc(DrawingContext context, IPen pen, Point centre, double from, double to)
    {
        if (to <= from)
        {
            return;
        }

        var arc = new StreamGeometry();
        using (var path = arc.Open())
        {
            bool isLarge = (to - from) / (Maximum - Minimum) * SweepRadians > Math.PI;
            path.BeginFigure(centre + (Direction(from) * Radius), isFilled: false);
            path.ArcTo(centre + (Direction(to) * Radius), new Size(Radius, Radius), 0, isLarge, SweepDirection.Clockwise);
            path.EndFigure(isClosed: false);
        }

        context.DrawGeometry(null, pen, arc);
    }

    private sealed class Peer(Knob owner) : RangeBaseAutomationPeer(owner)
    {
        protected override AutomationControlType GetAutomationControlTypeCore() => AutomationControlType.Slider;
    }
}
