using System.Runtime.InteropServices;

namespace PianoSep.Host.Abi;

/// <summary>An IBStream over a stream, from its present position.</summary>
internal sealed unsafe class StateStream : NativeObject
{
    private readonly Stream stream;
    private readonly int mostBytesPerCall;

    public StateStream(Stream stream, int mostBytesPerCall)
    {
        this.stream = stream;
        this.mostBytesPerCall = mostBytesPerCall;
        Pointer = Implement(
            null,
            (delegate* unmanaged<nint, byte*, int, int*, int>)&Read,
            (delegate* unmanaged<nint, byte*, int, int*, int>)&Write,
            (delegate* unmanaged<int>)&Refuse,
            (delegate* unmanaged<int>)&Refuse);
    }

    public nint Pointer { get; }

    [UnmanagedCallersOnly]
    private static int Read(nint self, byte* bytes, int count, int* read)
    {
        var owner = Of<StateStream>(self);
        *read = owner.stream.Read(new Span<byte>(bytes, Math.Min(count, owner.mostBytesPerCall)));
        return *read > 0 ? 0 : 1;
    }

    [UnmanagedCallersOnly]
    private static int Write(nint self, byte* bytes, int count, int* written)
    {
        var owner = Of<StateStream>(self);
        *written = Math.Min(count, owner.mostBytesPerCall);
        owner.stream.Write(new ReadOnlySpan<byte>(bytes, *written));
        return 0;
    }
}
