using Avalonia;
using Avalonia.Media;
using Avalonia.Media.Immutable;
using PianoSep.Engine;
using PianoSep.PluginUI.Editor.Theme;
using PianoSep.PluginUI.Editor.ViewModels;

namespace PianoSep.PluginUI.Editor.Roll;

/// <summary>Draws the visible notes. Each state has its own fill, outline or badge as well as its colour.</summary>
internal sealed class NoteLayer(EditorModel model, Action redraw)
{
    /// <summary>With more notes in view their shapes are too small to read, and plain bars are many times faster.</summary>
    private const int MostShapes = 450;

    private const double BadgeRadius = 6.5;

    /// <summary>The least shape that has room for its name.</summary>
    private static readonly Size NamedSize = new(28, 13);

    private static readonly Look Plain = new(Palette.Accent, Palette.Accent);
    private static readonly Look Sustained = new(Palette.Sustained, Palette.Sustained);
    private static readonly Look Soloed = new(Palette.Solo, Palette.Solo, Badge: "S");
    private static readonly Look Extra = new(Palette.Alert, Palette.Alert, Badge: "!");
    private static readonly Look Doubtful = new(Palette.Accent, Palette.Accent.Faded(0.4), Palette.Accent.Pen());
    private static readonly Look Muted = new(Palette.Mute, Palette.Mute.Faded(0.08), Palette.Mute.Pen(), "M");
    private static readonly Look Unheard = new(Palette.Accent.Faded(0.3), Palette.Accent.Faded(0.24));
    private static readonly Look Candidate = new(Palette.Text.Faded(0.2), null, Palette.Text.Faded(0.45).Dashed(3, 3));
    private static readonly Look Missing = new(Palette.Alert.Faded(0.6), null, Palette.Alert.Dashed(3, 2), "–");

    private static readonly ImmutablePen SelectedPen = Palette.Selected.Pen(1.5);
    private static readonly ImmutablePen HoveredPen = Palette.Selected.Faded(0.7).Pen();
    private static readonly ImmutablePen OriginPen = Palette.Accent.Faded(0.55).Dashed(1, 2);
    private static readonly ImmutablePen BadgeRim = Palette.Canvas.Pen(1.5);
    private static readonly Labels Names = new(Palette.DarkText.Faded(0.8), 9, FontWeight.SemiBold);
    private static readonly Labels DoubtText = new(Palette.Accent, 10, FontWeight.Bold);
    private static readonly Labels BadgeText = new(Palette.DarkText, 9, FontWeight.Bold);

    private readonly NoteOutlines outlines = new(redraw);

    public bool IsBusy => outlines.IsBusy;

    private Viewport Viewport => model.Viewport;

    /// <param name="drag">The gesture in progress, whose notes are drawn where it would leave them.</param>
    public void Draw(DrawingContext context, Pixels pixels, Drag? drag)
    {
        var view = new Rect(Viewport.Size).Inflate(Viewport.PixelsPerKey);
        var visible = model.Notes.Touching(view, Viewport).ToList();
        if (drag is not null)
        {
            visible = [.. visible.Union(model.Selection.Notes).Select(drag.Preview).Where(box => box.In(Viewport).Intersects(view))];
        }

        if (visible.Count > MostShapes)
        {
            DrawBars(context, pixels, visible);
        }
        else
        {
            foreach (var box in visible.OrderBy(box => (model.Selection.Has(box.Id), box.Placed.IsActive)))
            {
                DrawShape(context, pixels, box);
            }

            visible.ForEach(box => DrawBadge(context, box));
        }

        outlines.EndFrame();
    }

    private Look LookOf(NoteBox box) => box.Note switch
    {
        { Score: ScoreMatch.Missing } => Missing,
        _ when !box.Placed.IsActive => Candidate,
        { Edit.Muted: true } => Muted,
        { Edit.Soloed: true } => Soloed,
        _ when model.Now.Mix.SoloActive || model.Tools.ShowsInterference => Unheard,
        { Score: ScoreMatch.Extra } => Extra,
        _ when box.IsDoubtful => Doubtful,
        { Kind: NoteKind.Sustained } => Sustained,
        _ => Plain,
    };

    private void DrawBars(DrawingContext context, Pixels pixels, List<NoteBox> visible)
    {
        using var options = context.PushRenderOptions(new RenderOptions { EdgeMode = EdgeMode.Aliased });
        foreach (var box in visible.Where(box => box.Placed.IsActive || box.Note.Score == ScoreMatch.Missing))
        {
            var area = box.In(Viewport);
            double half = area.Height * (box.Note.Edit.Muted ? 0.08 : 0.1 + ((box.Note.Velocity ?? 64) / 320.0));
            var brush = model.Selection.Has(box.Id) ? Palette.Selected : LookOf(box).Colour;
            pixels.Fill(brush, area.Left, area.Center.Y - half, area.Right - 1, area.Center.Y + half);
        }
    }

    private void DrawShape(DrawingContext context, Pixels pixels, NoteBox box)
    {
        var (area, look) = (box.In(Viewport), LookOf(box));
        bool selected = model.Selection.Has(box.Id);
        var pen = selected ? SelectedPen : box.Id == model.HoveredId ? HoveredPen : look.Pen;
        if (!box.Placed.IsActive)
        {
            var slot = area.Deflate(new Thickness(0, area.Height / 6));
            context.DrawRectangle(null, pen, slot, slot.Height / 2, slot.Height / 2);
            return;
        }

        if (box.Note.Edit.IsMoved || box.Pitch != box.Note.Key)
        {
            DrawOrigin(context, box, area);
        }

        using (context.PushTransform(Matrix.CreateTranslation(pixels.Snap(area.Left), area.Center.Y)))
        {
            var fill = selected && (look == Plain || look == Unheard) && !model.Tools.ShowsInterference ? Palette.Selected : look.Fill;
            var outline = outlines.Of(box, area.Size, model.ReferenceDb);
            context.DrawGeometry(fill, pen, outline);
            if (fill?.Opacity == 1 && look.Badge is null && outline.Bounds.Height >= NamedSize.Height && area.Width >= NamedSize.Width)
            {
                Names.Draw(context, NoteText.Name(box.Key), 3, 0);
            }
        }

        if (selected && model.Selection.Notes.Count == 1)
        {
            pixels.Fill(Palette.Selected, area.Right - 1, area.Top, area.Right + 1, area.Bottom);
        }
    }

    /// <summary>Shows where a moved note was played.</summary>
    private void DrawOrigin(DrawingContext context, NoteBox box, Rect area)
    {
        var origin = new NoteBox(box.Placed, box.Note.OnsetSeconds, box.Note.OffsetSeconds, box.Note.Key).In(Viewport);
        var start = new Point(origin.Left, origin.Center.Y);
        context.DrawLine(OriginPen, start, start.WithX(origin.Right));
        context.DrawLine(OriginPen, start, new Point(area.Left, area.Center.Y));
    }

    private void DrawBadge(DrawingContext context, NoteBox box)
    {
        var (area, look) = (box.In(Viewport), LookOf(box));
        var centre = new Point(Math.Round(Math.Max(0, area.Left) + BadgeRadius - 2), Math.Round(area.Center.Y));
        if (look.Badge is { } badge)
        {
            context.DrawEllipse(look.Colour.Faded(1), BadgeRim, centre, BadgeRadius, BadgeRadius);
            BadgeText.Draw(context, badge, centre.X, centre.Y, anchor: 0.5);
        }
        else if (look == Doubtful)
        {
            DoubtText.Draw(context, "?", centre.X, area.Top - 5, anchor: 0.5);
        }
    }

    private sealed record Look(ISolidColorBrush Colour, IBrush? Fill, IPen? Pen = null, string? Badge = null);
}
