using System.Diagnostics;
using System.Runtime.InteropServices;

[assembly: AssemblyFixture(typeof(Machine))]

// Most of these tests spend their time waiting for other processes.
[assembly: CollectionBehavior(MaxParallelThreads = 8)]

namespace PianoSep.Plugin.Tests.Support;

/// <summary>
/// Gives the whole run its own cache, log and X display, and the clutter that a real host's process has.
/// </summary>
public sealed partial class Machine : IDisposable
{
    private readonly ScratchFolder home = new();
    private readonly Process? xServer;

    public Machine()
    {
        LogPath = home[Path.Combine("state", "pianosep", "plugin.log")];
        if (OperatingSystem.IsWindows())
        {
            Environment.SetEnvironmentVariable("LOCALAPPDATA", home["state"]);
            return;
        }

        // The library reads the C environment, which .NET does not write to.
        _ = setenv("XDG_CACHE_HOME", home["cache"], 1);
        _ = setenv("XDG_STATE_HOME", home["state"], 1);
        _ = setenv("LD_LIBRARY_PATH", home["the host's own libraries"], 1);
        _ = dup(2);
        const string Options = "-displayfd 1 -nolisten tcp -noreset -screen 0 2600x1600x24";
        xServer = Process.Start(new ProcessStartInfo("Xvfb", Options) { RedirectStandardOutput = true })!;
        _ = setenv("DISPLAY", $":{xServer.StandardOutput.ReadLine()}", 1);
    }

    /// <summary>The plugin as scripts/build leaves it.</summary>
    public static string Bundle
    {
        get
        {
            string bundle = Environment.GetEnvironmentVariable("PIANOSEP_BUNDLE")
                ?? Path.Combine(Repository.Root, "dist", "PianoSep.vst3");
            Assert.True(Directory.Exists(bundle), $"{bundle} is missing; run scripts/build first.");
            return bundle;
        }
    }

    public static string LogPath { get; private set; } = "";

    public void Dispose()
    {
        const int Terminate = 15;
        if (xServer is not null)
        {
            Signal(xServer.Id, Terminate);
            xServer.WaitForExit();
            xServer.Dispose();
        }

        home.Dispose();
    }

    internal static void Signal(int process, int signal) => _ = kill(process, signal);

    [LibraryImport("libc.so.6", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int setenv(string name, string value, int overwrite);

    [LibraryImport("libc.so.6")]
    private static partial int dup(int file);

    [LibraryImport("libc.so.6")]
    private static partial int kill(int process, int signal);
}
