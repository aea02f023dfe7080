using System.Runtime.InteropServices;

namespace PianoSep.Host.Abi;

/// <summary>ProcessData, at the offsets that a C++ compiler gives Steinberg's header on x64.</summary>
[StructLayout(LayoutKind.Explicit, Size = 80)]
internal unsafe struct ProcessCall
{
    [FieldOffset(0)] public int Mode;
    [FieldOffset(8)] public int Frames;
    [FieldOffset(12)] public int InputCount;
    [FieldOffset(16)] public int OutputCount;
    [FieldOffset(24)] public Bus* Input;
    [FieldOffset(32)] public Bus* Output;
    [FieldOffset(40)] public nint InputChanges;
    [FieldOffset(48)] public nint OutputChanges;
    [FieldOffset(72)] public Context* Transport;

    [StructLayout(LayoutKind.Explicit, Size = 24)]
    internal struct Bus
    {
        [FieldOffset(0)] public int Channels;
        [FieldOffset(8)] public ulong SilenceFlags;
        [FieldOffset(16)] public float** Buffers;
    }

    [StructLayout(LayoutKind.Explicit, Size = 112)]
    internal struct Context
    {
        public const uint Playing = 0x2;
        public const uint Looping = 0x4 | 0x1000;
        public const uint MusicalTimeValid = 0x200 | 0x400 | 0x800 | 0x2000;

        [FieldOffset(0)] public uint State;
        [FieldOffset(8)] public double SampleRate;
        [FieldOffset(16)] public long Position;
        [FieldOffset(40)] public double Quarters;
        [FieldOffset(48)] public double BarStart;
        [FieldOffset(56)] public double LoopStart;
        [FieldOffset(64)] public double LoopEnd;
        [FieldOffset(72)] public double Tempo;
        [FieldOffset(80)] public int Numerator;
        [FieldOffset(84)] public int Denominator;
    }
}
