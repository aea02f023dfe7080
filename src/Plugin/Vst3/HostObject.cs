namespace PianoSep.Plugin.Vst3;

/// <summary>A pointer to an interface that the host implements, or null.</summary>
internal readonly unsafe struct HostObject(void* pointer)
{
    public void* Pointer { get; } = pointer;

    public bool IsNull => Pointer is null;

    /// <summary>A function by its place in the header, counted from 0 after the three of FUnknown.</summary>
    public void* this[int method] => Table[3 + method];

    private void** Table => *(void***)Pointer;

    /// <summary>Holds a reference to <paramref name="pointer"/> in place of the one that the field held.</summary>
    public static void Assign(ref HostObject field, void* pointer)
    {
        var old = field;
        field = new HostObject(pointer);
        if (pointer is not null)
        {
            ((delegate* unmanaged<void*, uint>)field.Table[1])(pointer);
        }

        old.Release();
    }

    /// <summary>Another interface of the same object, to be released, or null.</summary>
    public HostObject Query(Uid id)
    {
        void* result = null;
        bool found = !IsNull && ((delegate* unmanaged<void*, Uid*, void**, int>)Table[0])(Pointer, &id, &result) == 0;
        return new HostObject(found ? result : null);
    }

    public void Release()
    {
        if (!IsNull)
        {
            ((delegate* unmanaged<void*, uint>)Table[2])(Pointer);
        }
    }
}
