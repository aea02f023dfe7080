using System.Runtime.InteropServices;

namespace PianoSep.Plugin.Platform;

/// <summary>The C library on Linux x64, under its own names.</summary>
internal static unsafe partial class Posix
{
    public const int Interrupted = 4;
    public const int KillSignal = 9;
    public const int NoHang = 1;
    public const int CloseOnExec = 0x80000;
    public const int SetPipeSize = 1031;
    public const short SpawnSetsSignalMask = 8;

    /// <summary>Room for any of sigset_t, posix_spawnattr_t and posix_spawn_file_actions_t.</summary>
    public const int OpaqueLongs = 64;

    private const string C = "libc.so.6";

    /// <summary>A write to a dead worker then fails, whatever the host has chosen to do on SIGPIPE.</summary>
    public static void IgnoreBrokenPipesOnThisThread()
    {
        const int BrokenPipeSignal = 13, Block = 0;
        if (!OperatingSystem.IsWindows())
        {
            long* signals = stackalloc long[OpaqueLongs];
            _ = sigemptyset(signals);
            _ = sigaddset(signals, BrokenPipeSignal);
            _ = pthread_sigmask(Block, signals, null);
        }
    }

    /// <summary>The file of the library that holds the address.</summary>
    public static string LibraryPath(void* address)
    {
        // Dl_info: four pointers, the file's name first.
        nint* info = stackalloc nint[4];
        _ = dladdr(address, info);
        return Marshal.PtrToStringUTF8(info[0]) ?? "";
    }

    [LibraryImport(C)]
    public static partial int usleep(int microseconds);

    [LibraryImport(C, SetLastError = true)]
    public static partial int pipe2(int* ends, int flags);

    [LibraryImport(C)]
    public static partial int fcntl(int file, int command, int argument);

    [LibraryImport(C)]
    public static partial int close(int file);

    [LibraryImport(C)]
    public static partial int kill(int process, int signal);

    [LibraryImport(C, SetLastError = true)]
    public static partial int waitpid(int process, int* status, int options);

    [LibraryImport(C)]
    public static partial int sigemptyset(long* signals);

    [LibraryImport(C, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int posix_spawn(
        int* process, string path, long* actions, long* attributes, string?[] arguments, string?[] environment);

    [LibraryImport(C)]
    public static partial int posix_spawn_file_actions_init(long* actions);

    [LibraryImport(C)]
    public static partial int posix_spawn_file_actions_adddup2(long* actions, int file, int newFile);

    [LibraryImport(C)]
    public static partial int posix_spawn_file_actions_addclosefrom_np(long* actions, int firstFile);

    [LibraryImport(C)]
    public static partial int posix_spawn_file_actions_destroy(long* actions);

    [LibraryImport(C)]
    public static partial int posix_spawnattr_init(long* attributes);

    [LibraryImport(C)]
    public static partial int posix_spawnattr_setsigmask(long* attributes, long* signals);

    [LibraryImport(C)]
    public static partial int posix_spawnattr_setflags(long* attributes, short flags);

    [LibraryImport(C)]
    public static partial int posix_spawnattr_destroy(long* attributes);

    [LibraryImport(C)]
    private static partial int sigaddset(long* signals, int signal);

    [LibraryImport(C)]
    private static partial int pthread_sigmask(int how, long* signals, long* before);

    [LibraryImport(C)]
    private static partial int dladdr(void* address, nint* info);
}
