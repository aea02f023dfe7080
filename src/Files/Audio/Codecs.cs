using System.Buffers.Binary;
using NAudio.Wave;
using NVorbis;
using SoundFlow.Backends.MiniAudio;
using SoundFlow.Enums;
using SoundFlow.Interfaces;
using SoundFlow.Structs;

namespace PianoSep.Files.Audio;

/// <summary>The compressed formats, each decoded by a library.</summary>
internal static class Codecs
{
    /// <summary>More than the longest audio that is allowed takes at any bit rate.</summary>
    private const int LargestLossyBytes = 256 << 20;

    private const int Id3v1Bytes = 128;

    public static void DecodeFlac(Stream stream, byte[] start, SampleCollector samples) => Guard("FLAC", () =>
    {
        // STREAMINFO packs 20 bits of rate, 3 of channels, 5 of depth and 36 of length.
        ulong info = BinaryPrimitives.ReadUInt64BigEndian(start.AsSpan(18));
        var (sampleRate, channels) = ((int)(info >> 44), (int)(info >> 41 & 7) + 1);
        samples.Begin(channels, sampleRate, (long)(info & 0xF_FFFF_FFFF));
        stream.Position = 0;
        using var decoder = OpenMiniAudio(stream, "flac", channels, sampleRate);
        Drain(block => decoder.Decode(block), channels, samples);
    });

    public static void DecodeMp3(Stream stream, SampleCollector samples) => Guard("MP3", () =>
    {
        // The decoder drops the last frame if a tag follows it.
        byte[] bytes = Load(stream);
        bool tagged = bytes.Length > Id3v1Bytes && bytes.AsSpan(^Id3v1Bytes).StartsWith("TAG"u8);
        using var frames = new MemoryStream(bytes, 0, bytes.Length - (tagged ? Id3v1Bytes : 0));
        var first = Mp3Frame.LoadFromStream(frames) ?? throw new EndOfStreamException();
        int channels = first.ChannelMode == ChannelMode.Mono ? 1 : 2;
        frames.Position = 0;
        using var decoder = OpenMiniAudio(frames, "mp3", channels, first.SampleRate);
        samples.Begin(channels, first.SampleRate, (uint)decoder.Length / channels);
        Drain(block => decoder.Decode(block), channels, samples);
    });

    public static void DecodeVorbis(Stream stream, SampleCollector samples) => Guard("Ogg", () =>
    {
        using var decoder = new VorbisReader(new ImpatientStream(Load(stream))) { ClipSamples = false };
        samples.Begin(decoder.Channels, decoder.SampleRate, decoder.TotalSamples);
        Drain(block => decoder.ReadSamples(block, 0, block.Length), decoder.Channels, samples);
    });

    /// <summary>
    /// The decoder converts to whatever rate and channels it is given, so these must be the file's own.
    /// </summary>
    private static ISoundDecoder OpenMiniAudio(Stream stream, string codec, int channels, int sampleRate)
    {
        var format = new AudioFormat { Format = SampleFormat.F32, Channels = channels, SampleRate = sampleRate };
        return new MiniAudioCodecFactory().CreateDecoder(stream, codec, format) ?? throw new EndOfStreamException();
    }

    private static byte[] Load(Stream stream)
    {
        byte[] bytes = stream.Length - stream.Position <= LargestLossyBytes
            ? new byte[stream.Length - stream.Position]
            : throw new InvalidDataException("the audio is far longer than the limit. Split it into shorter files.");
        stream.ReadExactly(bytes);
        return bytes;
    }

    private static void Drain(Func<float[], int> read, int channels, SampleCollector samples)
    {
        float[] block = new float[SampleCollector.BlockFrames * channels];
        while (read(block) is > 0 and var count)
        {
            samples.Add(block.AsSpan(0, count));
        }
    }

    /// <summary>The libraries meet damaged data with exceptions of every kind.</summary>
    private static void Guard(string format, Action decode)
    {
        try
        {
            decode();
        }
        catch (Exception error) when (error is DllNotFoundException or TypeInitializationException)
        {
            throw new InvalidDataException($"the {format} decoder is missing. Install PianoSep again.", error);
        }
        catch (Exception error) when (
            error is not (InvalidDataException or IOException or OperationCanceledException or OutOfMemoryException))
        {
            throw new InvalidDataException($"this {format} file is damaged and cannot be decoded.", error);
        }
    }
}
