using Microsoft.Win32.SafeHandles;

namespace PianoSep.Plugin.Platform;

/// <summary>
/// A child that inherits three pipes and nothing else. System.Diagnostics.Process would hand it the host's open devices
/// and files, and on Linux would take over the host's SIGCHLD. One thread, but each stream may have its own.
/// </summary>
internal abstract class WorkerProcess(nint input, nint output, nint errors) : IDisposable
{
    // Time to remove its own temporary files, yet no wait that a user closing a project would notice.
    private const int GraceMilliseconds = 300;
    private const int PollMilliseconds = 5;

    public Stream Input { get; } = Open(input, FileAccess.Write);

    public Stream Output { get; } = Open(output, FileAccess.Read);

    public Stream Errors { get; } = Open(errors, FileAccess.Read);

    public abstract bool HasExited { get; }

    /// <summary>How it exited, as a sentence.</summary>
    protected abstract string Ending { get; }

    /// <exception cref="IOException">The system would not start it.</exception>
    public static WorkerProcess Start(string path, string argument) =>
        OperatingSystem.IsWindows() ? WindowsProcess.Create(path, argument) : PosixProcess.Spawn(path, argument);

    /// <summary>Closes its input, kills it unless it then exits, and says how it ended.</summary>
    public string End()
    {
        Input.Dispose();
        for (int waited = 0; waited < GraceMilliseconds && !HasExited; waited += PollMilliseconds)
        {
            Pause.Milliseconds(PollMilliseconds);
        }

        if (!HasExited)
        {
            Kill();
        }

        return Ending;
    }

    public virtual void Dispose()
    {
        End();
        Output.Dispose();
        Errors.Dispose();
    }

    /// <summary>Returns when it has gone.</summary>
    protected abstract void Kill();

    private static FileStream Open(nint handle, FileAccess access) =>
        new(new SafeFileHandle(handle, ownsHandle: true), access, bufferSize: 0);
}
