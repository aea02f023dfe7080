using System.Runtime.InteropServices;
using PianoSep.Engine.Tracking;

namespace PianoSep.Engine.Separating;

/// <summary>One note's part in one stretch: its string as tracked there, and its sound there.</summary>
internal sealed record NotePiece(StiffString Fit, double[] PartialsHz, PackedSound Sound)
{
    public TrackedNote Track(Note note) => new(note, Fit, ImmutableCollectionsMarshal.AsImmutableArray(PartialsHz));
}

/// <summary>What a stretch gives: a piece for each of its notes, in their order, and the steady noise.</summary>
internal sealed record StretchResult(NotePiece[] Notes, PackedSound Noise)
{
    public static StretchResult FromBytes(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        var notes = new NotePiece[reader.ReadInt32()];
        for (int i = 0; i < notes.Length; i++)
        {
            notes[i] = new NotePiece(
                new StiffString(reader.ReadDouble(), reader.ReadDouble()),
                [.. MemoryMarshal.Cast<byte, double>(reader.ReadBytes(reader.ReadInt32() * sizeof(double)))],
                PackedSound.Read(reader));
        }

        return new StretchResult(notes, PackedSound.Read(reader));
    }

    /// <summary>For the cache only. Its keys include the build, so the layout needs no version.</summary>
    public byte[] ToBytes()
    {
        var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        writer.Write(Notes.Length);
        foreach (var note in Notes)
        {
            writer.Write(note.Fit.F0Hz);
            writer.Write(note.Fit.Inharmonicity);
            writer.Write(note.PartialsHz.Length);
            writer.Write(MemoryMarshal.AsBytes(note.PartialsHz.AsSpan()));
            note.Sound.Write(writer);
        }

        Noise.Write(writer);
        return stream.ToArray();
    }
}
