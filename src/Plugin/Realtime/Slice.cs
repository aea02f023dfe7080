namespace PianoSep.Plugin.Realtime;

/// <summary>
/// A piece of a host's block with no jump and no parameter change in it. Frames are at the host's rate.
/// </summary>
internal readonly record struct Slice(long Start, int Frames, Motion Motion, bool Offline)
{
    public const int MostFrames = 256;

    public bool Playing => Motion is not (Motion.Stopped or Motion.Stopping);

    /// <summary>Nothing was heard before it: the transport has just started, or an export has.</summary>
    public bool IsFirst => Motion == Motion.Starting || (Offline && Motion == Motion.Jumping);

    public FrameRange Range => new(Start, Start + Frames);

    /// <summary>Two channels always: mono is held as both.</summary>
    public static float[][] NewChannels() => [new float[MostFrames], new float[MostFrames]];
}

internal enum Motion
{
    Stopped,
    Starting,
    Rolling,
    Jumping,
    Stopping,
}
