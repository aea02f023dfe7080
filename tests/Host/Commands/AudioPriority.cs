using System.Runtime.InteropServices;

namespace PianoSep.Host.Commands;

/// <summary>Gives the calling thread the priority that a DAW gives its audio thread, if the user may have it.</summary>
internal sealed partial class AudioPriority : IDisposable
{
    private const int NormalPolicy = 0;
    private const int RealTimePolicy = 1;
    private const int NotInherited = 0x4000_0000;

    public bool IsGranted { get; } = Set(raised: true);

    public void Dispose() => Set(raised: false);

    private static bool Set(bool raised)
    {
        if (OperatingSystem.IsWindows())
        {
            Thread.CurrentThread.Priority = raised ? ThreadPriority.Highest : ThreadPriority.Normal;
            return true;
        }

        int priority = raised ? 10 : 0;
        return sched_setscheduler(0, (raised ? RealTimePolicy : NormalPolicy) | NotInherited, in priority) == 0;
    }

    [LibraryImport("libc.so.6")]
    private static partial int sched_setscheduler(int thread, int policy, in int priority);
}
