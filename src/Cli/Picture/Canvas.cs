using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;

namespace PianoSep.Cli.Picture;

/// <summary>A picture of palette indices. Whatever is drawn outside it is cut off.</summary>
/// <param name="palette">Colours as 0xRRGGBB.</param>
internal sealed class Canvas(int width, int height, IReadOnlyList<int> palette)
{
    /// <summary>Laid out as PNG wants it: each row begins with its filter's number, which stays 0.</summary>
    private readonly byte[] rows = new byte[(width + 1) * height];

    public Span<byte> Row(int y) => rows.AsSpan((y * (width + 1)) + 1, width);

    public void Fill(int left, int top, int across, int down, byte colour)
    {
        for (int y = Math.Max(0, top); y < Math.Min(height, top + down); y++)
        {
            Row(y)[Math.Clamp(left, 0, width)..Math.Clamp(left + across, 0, width)].Fill(colour);
        }
    }

    public void WritePng(Stream stream)
    {
        const byte BitsPerPixel = 8;
        const byte Indexed = 3;
        using var packed = new MemoryStream();
        var options = new ZLibCompressionOptions { CompressionLevel = 1 };
        using (var zlib = new ZLibStream(packed, options, leaveOpen: true))
        {
            zlib.Write(rows);
        }

        stream.Write([0x89, .. "PNG\r\n\u001A\n"u8]);
        WriteChunk(stream, [.. "IHDR"u8, .. BigEndian(width), .. BigEndian(height), BitsPerPixel, Indexed, 0, 0, 0]);
        WriteChunk(stream, [.. "PLTE"u8, .. palette.SelectMany(colour => BigEndian(colour)[1..])]);
        WriteChunk(stream, [.. "IDAT"u8, .. packed.GetBuffer().AsSpan(0, (int)packed.Length)]);
        WriteChunk(stream, "IEND"u8);
    }

    private static void WriteChunk(Stream stream, ReadOnlySpan<byte> typeAndData)
    {
        stream.Write(BigEndian(typeAndData.Length - 4));
        stream.Write(typeAndData);
        stream.Write(BigEndian((int)Crc32.HashToUInt32(typeAndData)));
    }

    private static byte[] BigEndian(int number)
    {
        byte[] bytes = new byte[4];
        BinaryPrimitives.WriteInt32BigEndian(bytes, number);
        return bytes;
    }
}
