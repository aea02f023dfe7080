using System.Runtime.InteropServices;

namespace PianoSep.Plugin.Vst3;

/// <summary>IComponent, with one audio bus each way.</summary>
internal static unsafe class Component
{
    public static readonly ComInterface Interface = new(
        new(0xE831FF31, 0xF2D54301, 0x928EBBEE, 0x25697802),
        (delegate* unmanaged<void*, void*, int>)&Initialize,
        (delegate* unmanaged<void*, int>)&Terminate,
        (delegate* unmanaged<void*, Uid*, int>)&GetControllerClassId,
        (delegate* unmanaged<void*, int, int>)&SetIoMode,
        (delegate* unmanaged<void*, int, int, int>)&GetBusCount,
        (delegate* unmanaged<void*, int, int, int, BusInfo*, int>)&GetBusInfo,
        (delegate* unmanaged<void*, void*, void*, int>)&GetRoutingInfo,
        (delegate* unmanaged<void*, int, int, int, byte, int>)&ActivateBus,
        (delegate* unmanaged<void*, byte, int>)&SetActive,
        (delegate* unmanaged<void*, void*, int>)&SetState,
        (delegate* unmanaged<void*, void*, int>)&GetState);

    public static Uid PluginBaseId => new(0x22888DDB, 0x156E45AE, 0x8358B348, 0x08190625);

    /// <summary>The media type 0 is audio. The directions are 0 for input and 1 for output.</summary>
    public static bool IsBus(int mediaType, int direction, int index) =>
        (mediaType, direction, index) is (0, 0 or 1, 0);

    [UnmanagedCallersOnly]
    public static int Initialize(void* self, void* context) =>
        Boundary.Guard(() => ComObject.From<EffectObject>(self).Initialize(new HostObject(context)));

    [UnmanagedCallersOnly]
    private static int Terminate(void* self) => Boundary.Guard(ComObject.From<EffectObject>(self).Terminate);

    [UnmanagedCallersOnly]
    private static int GetControllerClassId(void* _1, Uid* _2) => Result.False;

    [UnmanagedCallersOnly]
    private static int SetIoMode(void* _1, int _2) => Result.NotImplemented;

    [UnmanagedCallersOnly]
    private static int GetBusCount(void* _, int mediaType, int direction) => IsBus(mediaType, direction, 0) ? 1 : 0;

    [UnmanagedCallersOnly]
    private static int GetBusInfo(void* self, int mediaType, int direction, int index, BusInfo* info)
    {
        const uint DefaultActive = 1;
        if (info is null || !IsBus(mediaType, direction, index))
        {
            return Result.InvalidArgument;
        }

        int channels = ComObject.From<EffectObject>(self).Channels;
        *info = new BusInfo { Direction = direction, Channels = channels, Flags = DefaultActive };
        FixedText.Write(info->Name, FixedText.Long, direction == 0 ? "Input" : "Output");
        return Result.Ok;
    }

    [UnmanagedCallersOnly]
    private static int GetRoutingInfo(void* _1, void* _2, void* _3) => Result.NotImplemented;

    [UnmanagedCallersOnly]
    private static int ActivateBus(void* _1, int mediaType, int direction, int index, byte _2) =>
        IsBus(mediaType, direction, index) ? Result.Ok : Result.InvalidArgument;

    [UnmanagedCallersOnly]
    private static int SetActive(void* self, byte active) =>
        Boundary.Guard(() => ComObject.From<EffectObject>(self).SetActive(active != 0));

    [UnmanagedCallersOnly]
    private static int SetState(void* self, void* stream) => stream is null
        ? Result.InvalidArgument
        : Boundary.Guard(() => Result.Of(ComObject.From<EffectObject>(self).Effect.Load(new HostStream(stream))));

    [UnmanagedCallersOnly]
    private static int GetState(void* self, void* stream)
    {
        try
        {
            var effect = ComObject.From<EffectObject>(self).Effect;
            return stream is null ? Result.InvalidArgument : Result.Of(effect.Save(new HostStream(stream)));
        }
        catch (Exception exception)
        {
            return Boundary.Failed(exception);
        }
    }

    [StructLayout(LayoutKind.Sequential)]
    private struct BusInfo
    {
        public int MediaType;
        public int Direction;
        public int Channels;
        public fixed char Name[FixedText.Long];
        public int BusType;
        public uint Flags;
    }
}
