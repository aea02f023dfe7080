using System.Runtime.InteropServices;
using PianoSep.Host.Abi;

namespace PianoSep.Host;

/// <summary>
/// What the library's own runtime has allocated, on the calling thread and on all, and how often it collected.
/// </summary>
internal readonly record struct RuntimeCounters(long ThreadBytes, long AllBytes, int Collections);

/// <summary>The library of a VST3 bundle, loaded as a host loads it.</summary>
internal sealed unsafe class PluginLibrary : IDisposable
{
    private readonly nint handle;
    private readonly byte[] classInfo = new byte[116];

    public PluginLibrary(string bundle)
    {
        handle = NativeLibrary.Load(Path.GetFullPath(PathIn(bundle)));
        if (!CallExport(OperatingSystem.IsWindows() ? "InitDll" : "ModuleEntry"))
        {
            throw new InvalidOperationException("The plugin's library would not start.");
        }

        Factory = ((delegate* unmanaged<nint>)NativeLibrary.GetExport(handle, "GetPluginFactory"))();
        fixed (byte* info = classInfo)
        {
            Com.Check(Com.Call(Factory, 5, 0, (nint)info), "getClassInfo");
            ClassId = Com.Read(info);
            Category = Marshal.PtrToStringUTF8((nint)info + 20)!;
            Name = Marshal.PtrToStringUTF8((nint)info + 52)!;
        }
    }

    public nint Factory { get; }

    public Guid ClassId { get; }

    public string Category { get; }

    public string Name { get; }

    public static string PathIn(string bundle) => OperatingSystem.IsWindows()
        ? Path.Combine(bundle, "Contents", "x86_64-win", "PianoSep.vst3")
        : Path.Combine(bundle, "Contents", "x86_64-linux", "PianoSep.so");

    public nint CreateComponent()
    {
        nint component;
        fixed (byte* classId = classInfo, interfaceId = Com.Bytes(Com.Component))
        {
            Com.Check(Com.Call(Factory, 6, (nint)classId, (nint)interfaceId, (nint)(&component)), "createInstance");
        }

        return component;
    }

    public RuntimeCounters ReadCounters()
    {
        long threadBytes, allBytes;
        int collections;
        var read = (delegate* unmanaged<long*, long*, int*, void>)NativeLibrary.GetExport(
            handle, "PianoSepReadCounters");
        read(&threadBytes, &allBytes, &collections);
        return new RuntimeCounters(threadBytes, allBytes, collections);
    }

    public void Dispose()
    {
        Com.Release(Factory);
        CallExport(OperatingSystem.IsWindows() ? "ExitDll" : "ModuleExit");
        NativeLibrary.Free(handle);
    }

    private bool CallExport(string name) =>
        ((delegate* unmanaged<nint, byte>)NativeLibrary.GetExport(handle, name))(handle) != 0;
}
