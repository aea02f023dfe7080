using Avalonia;
using Avalonia.Media;
using Avalonia.Media.Imaging;
using PianoSep.PluginUI.Documents;
using PianoSep.PluginUI.Editor.Roll;

namespace PianoSep.PluginUI.Editor.Spectrogram;

/// <summary>
/// Draws the spectrogram from tiles, and has the visible ones made. An outdated tile, or one of another level, stands in
/// until its successor is ready, so neither an edit nor a zoom flashes. UI thread.
/// </summary>
internal sealed class SpectrogramLayer
{
    /// <summary>About 45 MB, and several screens.</summary>
    private const int MostTiles = 128;

    private static readonly int[] StandInLevels = [1, -1, 2, -2, 3, 4, 5, 6];

    private static readonly RenderOptions Options = new()
    {
        BitmapInterpolationMode = BitmapInterpolationMode.LowQuality,
        EdgeMode = EdgeMode.Aliased,
    };

    private readonly Dictionary<TileKey, Tile> tiles = [];
    private readonly Backlog<TileKey, Bitmap> backlog;
    private readonly Action redraw;
    private HeardAudio? audio;
    private long clock;

    public SpectrogramLayer(Action redraw)
    {
        this.redraw = redraw;
        backlog = new(Begin, Finish);
    }

    public bool IsBusy => backlog.IsBusy;

    public void Draw(DrawingContext context, Viewport viewport, HeardAudio heard)
    {
        Follow(heard);
        List<TileKey> lacking = [];
        using var options = context.PushRenderOptions(Options);
        foreach (var key in TileKey.Covering(viewport.Times, TileKey.LevelFor(viewport.PixelsPerSecond)))
        {
            if (!heard.HasAudioIn(key.Frames(heard.SampleRate)))
            {
                continue;
            }

            var tile = tiles.TryGetValue(key, out var known) ? known : tiles[key] = new Tile();
            tile.DrawnAt = ++clock;
            if (tile.IsStale)
            {
                lacking.Add(key);
            }

            foreach (var shown in tile.Picture is null ? StandInsFor(key) : [key])
            {
                DrawPart(context, viewport, shown, key.Span);
            }
        }

        // The longest wait first: under automation every tile goes stale again before all are made.
        backlog.Want(lacking.OrderBy(key => tiles[key].BegunAt));
        Keep(MostTiles);
    }

    /// <summary>Frees the pictures, for a view that has closed.</summary>
    public void Clear()
    {
        backlog.Want([]);
        Keep(0);
    }

    private void Follow(HeardAudio heard)
    {
        foreach (var range in audio is null ? [] : heard.ChangedSince(audio))
        {
            foreach (var (key, tile) in tiles)
            {
                tile.IsStale |= key.Frames(heard.SampleRate).Intersect(range).Length > 0;
            }
        }

        audio = heard;
    }

    private TileKey[] StandInsFor(TileKey key) => StandInLevels
        .Select(step => TileKey.Covering(key.Span, key.Level + step)
            .Where(other => tiles.GetValueOrDefault(other)?.Picture is not null).ToArray())
        .FirstOrDefault(others => others.Length > 0, []);

    private void DrawPart(DrawingContext context, Viewport viewport, TileKey key, TimeRange within)
    {
        var span = key.Span.Intersect(within);
        var source = TilePainter.Inside
            .WithX(TilePainter.Inside.X + ((span.StartSeconds - key.Span.StartSeconds) / key.ColumnSeconds))
            .WithWidth(span.Seconds / key.ColumnSeconds);
        var target = new Rect(
            new Point(viewport.X(span.StartSeconds), viewport.Y(Viewport.HighestPitch)),
            new Point(viewport.X(span.EndSeconds), viewport.Y(Viewport.LowestPitch)));
        context.DrawImage(tiles[key].Picture!, source, target);
    }

    private Func<Bitmap> Begin(TileKey key)
    {
        (tiles[key].IsStale, tiles[key].BegunAt) = (false, ++clock);
        var heard = audio!;
        return () => TilePainter.Paint(key, heard);
    }

    private void Finish(TileKey key, Bitmap picture)
    {
        if (tiles.TryGetValue(key, out var tile))
        {
            (tile.Picture, var replaced) = (picture, tile.Picture);
            replaced?.Dispose();
            redraw();
        }
        else
        {
            picture.Dispose();
        }
    }

    private void Keep(int count)
    {
        while (tiles.Count > count)
        {
            var (key, tile) = tiles.MinBy(entry => entry.Value.DrawnAt);
            tile.Picture?.Dispose();
            tiles.Remove(key);
        }
    }

    private sealed class Tile
    {
        public Bitmap? Picture { get; set; }

        public bool IsStale { get; set; } = true;

        public long DrawnAt { get; set; }

        public long BegunAt { get; set; }
    }
}
