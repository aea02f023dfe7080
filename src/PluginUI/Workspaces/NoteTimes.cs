using PianoSep.Engine;

namespace PianoSep.PluginUI.Workspaces;

internal static class NoteTimes
{
    public const double ShortestSeconds = 0.01;

    /// <summary>The note at other times, and never shorter than <see cref="ShortestSeconds"/>.</summary>
    public static Note Spanning(this Note note, double onsetSeconds, double offsetSeconds) =>
        note with
        {
            OnsetSeconds = onsetSeconds,
            OffsetSeconds = Math.Max(offsetSeconds, onsetSeconds + ShortestSeconds),
        };
}
