using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace PianoSep.Plugin.Vst3;

/// <summary>An interface or class id (TUID), in the byte order of the running system.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 1)]
internal readonly record struct Uid
{
    private readonly uint first;
    private readonly uint second;
    private readonly uint third;
    private readonly uint fourth;

    /// <summary>Takes the four numbers as the headers write them. Windows lays out the first two as COM does.</summary>
    public Uid(uint first, uint second, uint third, uint fourth)
    {
        bool com = OperatingSystem.IsWindows();
        this.first = com ? first : BinaryPrimitives.ReverseEndianness(first);
        this.second = com ? uint.RotateLeft(second, 16) : BinaryPrimitives.ReverseEndianness(second);
        this.third = BinaryPrimitives.ReverseEndianness(third);
        this.fourth = BinaryPrimitives.ReverseEndianness(fourth);
    }

    public static Uid Unknown => new(0x00000000, 0x00000000, 0xC0000000, 0x00000046);
}
