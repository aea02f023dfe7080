using PianoSep.Engine.Spectra;

namespace PianoSep.Engine.Sharing;

/// <summary>
/// One way in which a stroke may move in a row: a known course in both channels, times an unknown complex gain of
/// variance 1 that drifts slowly.
/// </summary>
/// <param name="Owner">The stroke whose sound it is part of. The course begins at its first frame.</param>
/// <param name="Memory">The correlation of the gain between one frame and the next.</param>
internal sealed record Motion(StrokeRow Owner, Memory<Stereo8> Course, float Memory)
{
    public int FirstFrame { get; } = Owner.Stroke.FirstFrame;

    public int EndFrame { get; } = Owner.Stroke.FirstFrame + Course.Length;

    /// <summary>The smoother's own: how each frame and all later ones pull on the gain.</summary>
    public Memory<Complex8> Pulls { get; set; }
}
