using System.Collections.Concurrent;
using System.Runtime.InteropServices;

namespace PianoSep.Plugin.Vst3;

/// <summary>Calls back on the host's UI thread: through its IRunLoop on Linux, its message loop on Windows.</summary>
internal sealed unsafe partial class UiTimer : ComObject, IDisposable
{
    private const uint IntervalMilliseconds = 30;

    private static readonly ComInterface TimerHandler = new(
        new(0x10BDD94F, 0x41424774, 0x821FAD8F, 0xECA72CA9), (delegate* unmanaged<void*, void>)&OnTimer);

    private static readonly ConcurrentDictionary<nuint, UiTimer> WindowsTimers = [];

    private readonly HostObject runLoop;
    private readonly nuint windowsId;
    private Action? tick;
    private bool ticking;

    private UiTimer(HostObject runLoop, Action tick)
        : base(TimerHandler)
    {
        this.runLoop = runLoop;
        this.tick = tick;
        if (OperatingSystem.IsWindows())
        {
            windowsId = SetTimer(0, 0, IntervalMilliseconds, &OnWindowsTimer);
            WindowsTimers[windowsId] = this;
        }
        else
        {
            ((delegate* unmanaged<void*, void*, ulong, int>)runLoop[2])(runLoop.Pointer, Pointer, IntervalMilliseconds);
        }
    }

    /// <summary>Null on Linux if <paramref name="provider"/> has no run loop. UI thread.</summary>
    public static UiTimer? Start(HostObject provider, Action tick)
    {
        if (OperatingSystem.IsWindows())
        {
            return new UiTimer(default, tick);
        }

        var runLoop = provider.Query(new Uid(0x18C35366, 0x97764F1A, 0x9C5B8385, 0x7A871389));
        return runLoop.IsNull ? null : new UiTimer(runLoop, tick);
    }

    public void Dispose()
    {
        tick = null;
        if (OperatingSystem.IsWindows())
        {
            WindowsTimers.TryRemove(windowsId, out _);
            KillTimer(0, windowsId);
        }
        else
        {
            ((delegate* unmanaged<void*, void*, int>)runLoop[3])(runLoop.Pointer, Pointer);
            runLoop.Release();
        }

        Release();
    }

    [UnmanagedCallersOnly]
    private static void OnTimer(void* self) => From<UiTimer>(self).Tick();

    [UnmanagedCallersOnly]
    private static void OnWindowsTimer(nint _1, uint _2, nuint id, uint _3) =>
        WindowsTimers.GetValueOrDefault(id)?.Tick();

    [LibraryImport("user32")]
    private static partial nuint SetTimer(
        nint window, nuint id, uint milliseconds, delegate* unmanaged<nint, uint, nuint, uint, void> callback);

    [LibraryImport("user32")]
    [return: MarshalAs(UnmanagedType.Bool)]
    private static partial bool KillTimer(nint window, nuint id);

    private void Tick()
    {
        // A call to the host may run its event loop, and so come back here.
        if (ticking)
        {
            return;
        }

        try
        {
            ticking = true;
            tick?.Invoke();
        }
        catch (Exception exception)
        {
            Boundary.Failed(exception);
        }
        finally
        {
            ticking = false;
        }
    }
}
