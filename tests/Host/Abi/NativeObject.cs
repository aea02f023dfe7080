using System.Runtime.InteropServices;

namespace PianoSep.Host.Abi;

/// <summary>An object of the host that the plugin can call. It lives until disposed, whatever its count.</summary>
internal abstract unsafe class NativeObject : IDisposable
{
    private readonly Dictionary<Guid, nint> named = [];
    private readonly List<nint> memory = [];
    private GCHandle handle;
    private int references;

    protected NativeObject() => handle = GCHandle.Alloc(this);

    /// <summary>How many references the plugin holds.</summary>
    public int References => references;

    public virtual void Dispose()
    {
        memory.ForEach(block => NativeMemory.Free((void*)block));
        handle.Free();
    }

    protected static T Of<T>(nint self) => (T)GCHandle.FromIntPtr(((nint*)self)[1]).Target!;

    /// <summary>
    /// Makes an interface pointer: the table's address, the object's handle, and then the table itself.
    /// </summary>
    /// <param name="id">Null for one that cannot be asked for.</param>
    protected nint Implement(string? id, params void*[] methods)
    {
        void** block = (void**)NativeMemory.Alloc((nuint)(5 + methods.Length), (nuint)sizeof(nint));
        block[0] = block + 2;
        block[1] = (void*)GCHandle.ToIntPtr(handle);
        block[2] = (delegate* unmanaged<nint, byte*, nint*, int>)&Query;
        block[3] = (delegate* unmanaged<nint, int>)&Hold;
        block[4] = (delegate* unmanaged<nint, int>)&LetGo;
        for (int i = 0; i < methods.Length; i++)
        {
            block[5 + i] = methods[i];
        }

        memory.Add((nint)block);
        if (id is not null)
        {
            named[new Guid(id)] = (nint)block;
        }

        return (nint)block;
    }

    /// <summary>For a method that the plugin has no reason to call.</summary>
    [UnmanagedCallersOnly]
    protected static int Refuse() => 1;

    [UnmanagedCallersOnly]
    private static int Query(nint self, byte* id, nint* result)
    {
        var owner = Of<NativeObject>(self);
        if (!owner.named.TryGetValue(Com.Read(id), out *result))
        {
            return Com.NoInterface;
        }

        Interlocked.Increment(ref owner.references);
        return 0;
    }

    [UnmanagedCallersOnly]
    private static int Hold(nint self) => 1 + Interlocked.Increment(ref Of<NativeObject>(self).references);

    [UnmanagedCallersOnly]
    private static int LetGo(nint self) => 1 + Interlocked.Decrement(ref Of<NativeObject>(self).references);
}
