using PianoSep.Files.Audio;

namespace PianoSep.Files;

/// <summary>Reads WAV, AIFF, FLAC, MP3 and Ogg Vorbis, known by their content.</summary>
internal static class AudioFile
{
    private const string Advice = "PianoSep reads WAV, AIFF, FLAC, MP3 and Ogg Vorbis.";

    /// <param name="warn">Is told of damage that was worked around, such as a missing end.</param>
    /// <exception cref="BadFileException">The file is not audio, is damaged, or is past the limits.</exception>
    public static AudioClip Read(string path, Action<string>? warn = null, CancellationToken cancellation = default) =>
        BadFileException.Guard(path, () =>
        {
            using var stream = Open(path);
            return Read(stream, cause => warn?.Invoke($"{path}: {cause}"), cancellation);
        });

    /// <summary>Where a Broadcast WAV lies on its timeline, in its own samples; 0 for any other file.</summary>
    public static long TimelineSample(string path) => BadFileException.Guard(path, () =>
    {
        using var stream = Open(path);
        return WavHeader.Begins(Peek(stream)) ? WavHeader.TimeReference(stream) : 0;
    });

    /// <exception cref="InvalidDataException">The content is refused.</exception>
    internal static AudioClip Read(Stream stream, Action<string> warn, CancellationToken cancellation)
    {
        bool tagged = SkipId3Tags(stream);
        var samples = new SampleCollector(warn, cancellation);
        byte[] start = Peek(stream);
        if (WavHeader.Begins(start))
        {
            WavHeader.Read(stream, start).Decode(stream, samples);
        }
        else if (AiffHeader.Begins(start))
        {
            AiffHeader.Read(stream).Decode(stream, samples);
        }
        else if (start.AsSpan().StartsWith("fLaC"u8))
        {
            Codecs.DecodeFlac(stream, start, samples);
        }
        else if (start.AsSpan().StartsWith("OggS"u8) && start.AsSpan().IndexOf("\u0001vorbis"u8) > 0)
        {
            Codecs.DecodeVorbis(stream, samples);
        }
        else if (IsMpegFrame(start.AsSpan().TrimStart((byte)0)) || (tagged && start is [0, ..]))
        {
            Codecs.DecodeMp3(stream, samples);
        }
        else
        {
            throw new InvalidDataException($"{Describe(start)}. {Advice}");
        }

        return samples.Finish();
    }

    private static FileStream Open(string path)
    {
        // A DAW may still have the file open for writing.
        var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        if (!stream.CanSeek)
        {
            stream.Dispose();
            throw new InvalidDataException("audio cannot be read from a pipe. Save it as a file first.");
        }

        return stream;
    }

    private static byte[] Peek(Stream stream)
    {
        byte[] start = new byte[Math.Clamp(stream.Length - stream.Position, 0, 512)];
        stream.ReadExactly(start);
        stream.Position -= start.Length;
        return start;
    }

    /// <summary>Taggers put ID3 in front of any format, and its cover picture can pass for MPEG frames.</summary>
    private static bool SkipId3Tags(Stream stream)
    {
        while (Peek(stream) is [(byte)'I', (byte)'D', (byte)'3', _, _, var flags, var a, var b, var c, var d, ..])
        {
            int frameBytes = (flags & 0x10) == 0 ? 10 : 20;
            stream.Position = Math.Min(stream.Length, stream.Position + frameBytes + (a << 21 | b << 14 | c << 7 | d));
        }

        return stream.Position > 0;
    }

    /// <summary>A frame of layer II or III. The sync word of layer I is also the byte-order mark of UTF-16.</summary>
    private static bool IsMpegFrame(ReadOnlySpan<byte> start) =>
        start is [0xFF, >= 0xE0 and var kind, ..] && (kind >> 1 & 3) is 1 or 2;

    private static string Describe(ReadOnlySpan<byte> start) => start switch
    {
        [] => "the file is empty",
        _ when start.StartsWith("MThd"u8) => "this is a MIDI file, which holds notes but no audio",
        _ when start.StartsWith("OggS"u8) => "this Ogg file holds Opus or another codec, not Vorbis",
        _ when start.IndexOf("ftyp"u8) == 4 => "this is an MP4 or M4A file",
        _ when start.StartsWith("caff"u8) => "this is a CAF file",
        _ when start.StartsWith("riff"u8) => "this is a Wave64 file",
        _ => "this is not a known kind of audio file",
    };
}
