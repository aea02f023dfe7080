using System.Runtime.InteropServices;
using System.Text;

namespace PianoSep.Plugin.Vst3;

/// <summary>The zero-terminated strings of the ABI.</summary>
internal static unsafe class FixedText
{
    /// <summary>The length of a String128.</summary>
    public const int Long = 128;

    public static void Write(char* target, int capacity, ReadOnlySpan<char> text)
    {
        var characters = new Span<char>(target, capacity);
        characters.Clear();
        text[..Math.Min(text.Length, capacity - 1)].CopyTo(characters);
    }

    public static void Write(byte* target, int capacity, ReadOnlySpan<char> text)
    {
        new Span<byte>(target, capacity).Clear();
        Encoding.UTF8.TryGetBytes(text, new Span<byte>(target, capacity - 1), out _);
    }

    public static bool Is(byte* text, ReadOnlySpan<byte> expected) =>
        MemoryMarshal.CreateReadOnlySpanFromNullTerminated(text).SequenceEqual(expected);
}
