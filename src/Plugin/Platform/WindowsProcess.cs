using System.Runtime.InteropServices;

namespace PianoSep.Plugin.Platform;

internal sealed unsafe class WindowsProcess(nint process, nint input, nint output, nint errors)
    : WorkerProcess(input, output, errors)
{
    private const int PipeBytes = 1 << 19;

    public override bool HasExited => Win32.WaitForSingleObject(process, 0) == 0;

    protected override string Ending
    {
        get
        {
            uint code;
            _ = Win32.GetExitCodeProcess(process, &code);
            return $"It exited with code 0x{code:X}.";
        }
    }

    public static WindowsProcess Create(string path, string argument)
    {
        // Each pair is a pipe's read end and write end: input, output, errors.
        nint* ends = stackalloc nint[6];
        int error = 0;
        for (int pipe = 0; pipe < 3 && error == 0; pipe++)
        {
            bool made = Win32.CreatePipe(ends + (2 * pipe), ends + (2 * pipe) + 1, null, PipeBytes) != 0;
            error = made ? 0 : Marshal.GetLastPInvokeError();
        }

        nint* childEnds = stackalloc nint[] { ends[0], ends[3], ends[5] };
        Win32.ProcessInformation started = default;
        error = error == 0 ? CreateWith(childEnds, path, argument, &started) : error;
        foreach (nint end in error == 0 ? new Span<nint>(childEnds, 3) : new Span<nint>(ends, 6))
        {
            _ = Win32.CloseHandle(end);
        }

        if (error != 0)
        {
            throw new IOException(Marshal.GetPInvokeErrorMessage(error));
        }

        _ = Win32.CloseHandle(started.Thread);
        return new WindowsProcess(started.Process, ends[1], ends[2], ends[4]);
    }

    public override void Dispose()
    {
        base.Dispose();
        _ = Win32.CloseHandle(process);
    }

    protected override void Kill()
    {
        _ = Win32.TerminateProcess(process, 1);
        _ = Win32.WaitForSingleObject(process, 5000);
    }

    private static int CreateWith(nint* handles, string path, string argument, Win32.ProcessInformation* started)
    {
        const int Inherit = 1, HandleList = 0x20002, UseStandardHandles = 0x100, NoBusyCursor = 0x80;
        const int NoConsoleWindow = 0x0800_0000, ExtendedStartupInfo = 0x8_0000;
        for (int i = 0; i < 3; i++)
        {
            _ = Win32.SetHandleInformation(handles[i], Inherit, Inherit);
        }

        nint listBytes = 0;
        _ = Win32.InitializeProcThreadAttributeList(null, 1, 0, &listBytes);
        long* list = stackalloc long[(int)(listBytes / sizeof(long)) + 1];
        _ = Win32.InitializeProcThreadAttributeList(list, 1, 0, &listBytes);
        _ = Win32.UpdateProcThreadAttribute(list, 0, HandleList, handles, 3 * sizeof(nint), null, null);
        var startup = new Win32.StartupInfo
        {
            Bytes = sizeof(Win32.StartupInfo),
            Flags = UseStandardHandles | NoBusyCursor,
            Input = handles[0],
            Output = handles[1],
            Errors = handles[2],
            Attributes = list,
        };
        fixed (char* line = $"\"{path}\" {argument}\0".ToCharArray())
        {
            const int Flags = NoConsoleWindow | ExtendedStartupInfo;
            bool created = Win32.CreateProcessW(path, line, null, null, 1, Flags, null, null, &startup, started) != 0;
            int error = created ? 0 : Marshal.GetLastPInvokeError();
            Win32.DeleteProcThreadAttributeList(list);
            return error;
        }
    }
}
