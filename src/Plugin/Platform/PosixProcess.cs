using System.Collections;
using System.Runtime.InteropServices;

namespace PianoSep.Plugin.Platform;

internal sealed unsafe class PosixProcess(int id, int input, int output, int errors)
    : WorkerProcess(input, output, errors)
{
    private int? status;

    public override bool HasExited => Reap(Posix.NoHang);

    protected override string Ending => (status & 0x7F) is > 0 and int signal
        ? $"It was ended by signal {signal}."
        : $"It exited with code {(status >> 8) & 0xFF}.";

    public static PosixProcess Spawn(string path, string argument)
    {
        // Each pair is a pipe's read end and write end: input, output, errors.
        int* ends = stackalloc int[] { -1, -1, -1, -1, -1, -1 };
        int error = 0;
        for (int pipe = 0; pipe < 3 && error == 0; pipe++)
        {
            error = Posix.pipe2(ends + (2 * pipe), Posix.CloseOnExec) == 0 ? 0 : Marshal.GetLastPInvokeError();
        }

        int id = 0;
        error = error == 0 ? SpawnWith([ends[0], ends[3], ends[5]], path, argument, &id) : error;
        ReadOnlySpan<int> unwanted = error == 0 ? [ends[0], ends[3], ends[5]] : new ReadOnlySpan<int>(ends, 6);
        foreach (int end in unwanted)
        {
            _ = Posix.close(end);
        }

        if (error != 0)
        {
            throw new IOException($"{Marshal.GetPInvokeErrorMessage(error)}.");
        }

        // Room for several blocks saves switches between the processes. A refusal only costs speed.
        _ = Posix.fcntl(ends[1], Posix.SetPipeSize, 1 << 19);
        _ = Posix.fcntl(ends[2], Posix.SetPipeSize, 1 << 19);
        return new PosixProcess(id, ends[1], ends[2], ends[4]);
    }

    protected override void Kill()
    {
        _ = Posix.kill(id, Posix.KillSignal);
        while (!Reap(0))
        {
        }
    }

    private static int SpawnWith(ReadOnlySpan<int> standardFiles, string path, string argument, int* id)
    {
        // Hosts such as Ardour point these at their own copies of system libraries.
        string?[] environment =
        [
            .. Environment.GetEnvironmentVariables().Cast<DictionaryEntry>()
                .Where(variable => variable.Key is not ("LD_LIBRARY_PATH" or "LD_PRELOAD"))
                .Select(variable => $"{variable.Key}={variable.Value}"),
            null,
        ];

        long* actions = stackalloc long[Posix.OpaqueLongs];
        _ = Posix.posix_spawn_file_actions_init(actions);
        for (int file = 0; file < standardFiles.Length; file++)
        {
            _ = Posix.posix_spawn_file_actions_adddup2(actions, standardFiles[file], file);
        }

        _ = Posix.posix_spawn_file_actions_addclosefrom_np(actions, standardFiles.Length);

        // Nor does it get the host's blocked signals.
        long* attributes = stackalloc long[Posix.OpaqueLongs];
        long* noSignals = stackalloc long[Posix.OpaqueLongs];
        _ = Posix.sigemptyset(noSignals);
        _ = Posix.posix_spawnattr_init(attributes);
        _ = Posix.posix_spawnattr_setsigmask(attributes, noSignals);
        _ = Posix.posix_spawnattr_setflags(attributes, Posix.SpawnSetsSignalMask);
        int error = Posix.posix_spawn(id, path, actions, attributes, [path, argument, null], environment);
        _ = Posix.posix_spawnattr_destroy(attributes);
        _ = Posix.posix_spawn_file_actions_destroy(actions);
        return error;
    }

    /// <summary>A host that collects all children itself leaves no status, and the id may then be another's.</summary>
    private bool Reap(int options)
    {
        int result = 0;
        int found = status is null ? Posix.waitpid(id, &result, options) : 0;
        if (found > 0 || (found < 0 && Marshal.GetLastPInvokeError() != Posix.Interrupted))
        {
            status = result;
        }

        return status is not null;
    }
}
