using System.Runtime.InteropServices;

namespace PianoSep.Plugin.Vst3;

internal enum ProcessMode
{
    Realtime,
    Prefetch,
    Offline,
}

[Flags]
internal enum TransportFlags : uint
{
    None = 0,
    Playing = 1 << 1,
    CycleActive = 1 << 2,
    PositionQuartersValid = 1 << 9,
    TempoValid = 1 << 10,
    BarStartValid = 1 << 11,
    CycleValid = 1 << 12,
    TimeSignatureValid = 1 << 13,
}

internal readonly record struct ProcessSetup(ProcessMode Mode, int SampleSize, int MostFrames, double SampleRate);

/// <summary>The header's ProcessContext, as far as the time signature.</summary>
internal readonly record struct ProcessContext(
    TransportFlags Flags,
    double SampleRate,
    long PositionFrames,
    long SystemNanoseconds,
    long ContinuousFrames,
    double PositionQuarters,
    double BarStartQuarters,
    double CycleStartQuarters,
    double CycleEndQuarters,
    double QuartersPerMinute,
    int BeatsPerBar,
    int BeatUnit)
{
    public bool Has(TransportFlags flags) => (Flags & flags) == flags;
}

[StructLayout(LayoutKind.Sequential)]
internal unsafe struct AudioBusBuffers
{
    public int Channels;
    public ulong SilenceFlags;
    public float** Buffers;
}

[StructLayout(LayoutKind.Sequential)]
internal unsafe struct ProcessData
{
    public ProcessMode Mode;
    public int SampleSize;
    public int Frames;
    public int InputCount;
    public int OutputCount;
    public AudioBusBuffers* Inputs;
    public AudioBusBuffers* Outputs;
    public void* InputChanges;
    public void* OutputChanges;
    public void* InputEvents;
    public void* OutputEvents;
    public ProcessContext* Context;
}
