using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace PianoSep.PluginUI.Hosting;

internal static partial class StandardOutput
{
    private const int Output = 1;
    private const int Error = 2;

    /// <summary>The pipe to the plugin. Whatever a library prints from now on goes to the log instead.</summary>
    public static Stream TakeOver()
    {
        Console.SetOut(Console.Error);
        if (OperatingSystem.IsWindows())
        {
            return Console.OpenStandardOutput();
        }

        var pipe = new SafeFileHandle(Duplicate(Output), ownsHandle: true);
        _ = DuplicateTo(Error, Output);
        return new FileStream(pipe, FileAccess.Write, bufferSize: 0);
    }

    [LibraryImport("libc", EntryPoint = "dup")]
    private static partial int Duplicate(int descriptor);

    [LibraryImport("libc", EntryPoint = "dup2")]
    private static partial int DuplicateTo(int descriptor, int target);
}
