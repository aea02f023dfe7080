namespace PianoSep.Files.Audio;

/// <summary>Fails a reader that keeps reading at the end, as NVorbis does for ever in some damaged files.</summary>
internal sealed class ImpatientStream(byte[] bytes) : MemoryStream(bytes, writable: false)
{
    /// <summary>A whole file takes a few dozen.</summary>
    private const int MostReadsAtEnd = 10_000;

    private int readsAtEnd;

    public override int Read(byte[] buffer, int offset, int count) =>
        Position >= Length && ++readsAtEnd > MostReadsAtEnd
            ? throw new InvalidDataException("the file is damaged or cut short.")
            : base.Read(buffer, offset, count);
}
