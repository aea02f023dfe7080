using System.Buffers.Binary;
using NLayer;
using NVorbis;
using SoundFlow.Backends.MiniAudio;
using SoundFlow.Enums;
using SoundFlow.Structs;

namespace PianoSep.Files.Audio;

/// <summary>The compressed formats, each decoded by a library.</summary>
internal static class Codecs
{
    public static void DecodeFlac(Stream stream, byte[] start, SampleCollector samples) => Guard("FLAC", () =>
    {
        // The decoder converts to whatever format it is given, so it must be given the file's own, from STREAMINFO.
        ulong info = BinaryPrimitives.ReadUInt64BigEndian(start.AsSpan(18));
        var format = new AudioFormat
        {
            Format = SampleFormat.F32,
            SampleRate = (int)(info >> 44),
            Channels = (int)(info >> 41 & 7) + 1,
        };
        samples.Begin(format.Channels, format.SampleRate, (long)(info & 0xF_FFFF_FFFF));
        stream.Position = 0;
        using var decoder = new MiniAudioCodecFactory().CreateDecoder(stream, "flac", format)!;
        Drain(block => decoder.Decode(block), format.Channels, samples);
    });

    public static void DecodeMp3(Stream stream, SampleCollector samples) => Guard("MP3", () =>
    {
        using var decoder = new MpegFile(stream);
        samples.Begin(decoder.Channels, decoder.SampleRate, decoder.Length / sizeof(float) / decoder.Channels);
        Drain(block => decoder.ReadSamples(block, 0, block.Length), decoder.Channels, samples);
    });

    public static void DecodeVorbis(Stream stream, SampleCollector samples) => Guard("Ogg", () =>
    {
        using var decoder = new VorbisReader(stream, closeOnDispose: false) { ClipSamples = false };
        samples.Begin(decoder.Channels, decoder.SampleRate, decoder.TotalSamples);
        Drain(block => decoder.ReadSamples(block, 0, block.Length), decoder.Channels, samples);
    });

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
        catch (Exception error) when (error is not (OperationCanceledException or IOException or OutOfMemoryException)
            && error.Source != typeof(Codecs).Assembly.GetName().Name)
        {
            throw new InvalidDataException($"this {format} file is damaged and cannot be decoded.", error);
        }
    }
}
