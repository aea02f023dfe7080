using System.Runtime.InteropServices;

namespace PianoSep.Drawing;

/// <summary>The processor time of the calling thread, which other work on the machine hardly changes.</summary>
internal static partial class ThreadClock
{
    private const int ThreadCpuClock = 3;

    /// <summary>Not a number except on Linux: Windows counts it too coarsely for a frame.</summary>
    public static double Milliseconds => OperatingSystem.IsLinux() && GetTime(ThreadCpuClock, out var time) == 0
        ? (time.Seconds * 1e3) + (time.Nanoseconds / 1e6)
        : double.NaN;

    [LibraryImport("libc", EntryPoint = "clock_gettime")]
    private static partial int GetTime(int clock, out Time time);

    private readonly record struct Time(long Seconds, long Nanoseconds);
}
