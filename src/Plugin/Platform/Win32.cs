using System.Runtime.InteropServices;

namespace PianoSep.Plugin.Platform;

/// <summary>Windows' kernel32, under its own names. A BOOL is an int.</summary>
internal static unsafe partial class Win32
{
    private const string Kernel = "kernel32";

    /// <summary>The file of the library that holds the address, which from now on cannot be unloaded.</summary>
    public static string ModulePath(void* address)
    {
        const int Pin = 1, FromAddress = 4, LongestPath = 32_768;
        nint module;
        _ = GetModuleHandleExW(Pin | FromAddress, address, &module);
        fixed (char* path = new char[LongestPath])
        {
            return new string(path, 0, GetModuleFileNameW(module, path, LongestPath));
        }
    }

    [LibraryImport(Kernel)]
    public static partial void Sleep(int milliseconds);

    [LibraryImport(Kernel, SetLastError = true)]
    public static partial int CreatePipe(nint* read, nint* write, void* security, int bytes);

    [LibraryImport(Kernel)]
    public static partial int SetHandleInformation(nint handle, int mask, int flags);

    [LibraryImport(Kernel)]
    public static partial int CloseHandle(nint handle);

    [LibraryImport(Kernel)]
    public static partial int InitializeProcThreadAttributeList(void* list, int count, int flags, nint* bytes);

    [LibraryImport(Kernel)]
    public static partial int UpdateProcThreadAttribute(
        void* list, int flags, nint attribute, void* value, nint bytes, void* previous, void* returned);

    [LibraryImport(Kernel)]
    public static partial void DeleteProcThreadAttributeList(void* list);

    [LibraryImport(Kernel, SetLastError = true, StringMarshalling = StringMarshalling.Utf16)]
    public static partial int CreateProcessW(
        string program,
        char* commandLine,
        void* processSecurity,
        void* threadSecurity,
        int inheritHandles,
        int flags,
        void* environment,
        char* directory,
        StartupInfo* startup,
        ProcessInformation* process);

    [LibraryImport(Kernel)]
    public static partial int WaitForSingleObject(nint handle, int milliseconds);

    [LibraryImport(Kernel)]
    public static partial int TerminateProcess(nint process, uint exitCode);

    [LibraryImport(Kernel)]
    public static partial int GetExitCodeProcess(nint process, uint* exitCode);

    [LibraryImport(Kernel)]
    private static partial int GetModuleHandleExW(int flags, void* address, nint* module);

    [LibraryImport(Kernel)]
    private static partial int GetModuleFileNameW(nint module, char* path, int capacity);

    /// <summary>The fields of STARTUPINFOEXW that are used.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 112)]
    internal struct StartupInfo
    {
        [FieldOffset(0)]
        public int Bytes;
        [FieldOffset(60)]
        public int Flags;
        [FieldOffset(80)]
        public nint Input;
        [FieldOffset(88)]
        public nint Output;
        [FieldOffset(96)]
        public nint Errors;
        [FieldOffset(104)]
        public void* Attributes;
    }

    internal readonly record struct ProcessInformation(nint Process, nint Thread, int ProcessId, int ThreadId);
}
