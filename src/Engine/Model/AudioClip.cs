using System.Numerics.Tensors;

namespace PianoSep.Engine;

/// <summary>Mono or stereo audio. It shares the memory it is given, which must not change afterwards.</summary>
public sealed class AudioClip
{
    private readonly ReadOnlyMemory<float>[] channels;

    /// <summary>Wraps one array of samples per channel; full scale is 1.</summary>
    /// <exception cref="ArgumentException">The channels or the rate are outside what the engine takes.</exception>
    public AudioClip(float[][] channels, int sampleRate)
        : this(Array.ConvertAll(channels, samples => (ReadOnlyMemory<float>)samples), sampleRate)
    {
    }

    internal AudioClip(ReadOnlyMemory<float>[] channels, int sampleRate)
    {
        if (channels.Length is < 1 or > Limits.Channels)
        {
            throw new ArgumentException($"The audio has {channels.Length} channels; PianoSep takes mono or stereo.");
        }

        if (channels[0].Length != channels[^1].Length)
        {
            throw new ArgumentException("The channels differ in length.");
        }

        if (sampleRate is < Limits.LowestSampleRate or > Limits.HighestSampleRate)
        {
            throw new ArgumentException($"The sample rate is {sampleRate} Hz; PianoSep takes 8 to 192 kHz.");
        }

        this.channels = channels;
        SampleRate = sampleRate;
    }

    /// <summary>Samples per second.</summary>
    public int SampleRate { get; }

    /// <summary>One or two.</summary>
    public int ChannelCount => channels.Length;

    /// <summary>Samples per channel.</summary>
    public int Length => channels[0].Length;

    /// <summary>The length in seconds.</summary>
    public double DurationSeconds => (double)Length / SampleRate;

    /// <summary>The samples of one channel.</summary>
    public ReadOnlySpan<float> Channel(int index) => channels[index].Span;

    internal static float[][] NewChannels(int channelCount, int length) =>
        [.. Enumerable.Range(0, channelCount).Select(_ => new float[length])];

    /// <summary>A part of the clip, sharing its memory.</summary>
    internal AudioClip Slice(int startSample, int length) =>
        new(Array.ConvertAll(channels, samples => samples.Slice(startSample, length)), SampleRate);

    /// <summary>A copy of any range, with silence where it lies outside the clip.</summary>
    internal float[][] CopyChannels(int startSample, int length)
    {
        var copy = NewChannels(ChannelCount, length);
        var shared = new SampleRange(startSample, startSample + length).Intersect(new SampleRange(0, Length));
        for (int channel = 0; channel < ChannelCount && shared.Length > 0; channel++)
        {
            Channel(channel).Slice(shared.Start, shared.Length).CopyTo(
                copy[channel].AsSpan(shared.Start - startSample));
        }

        return copy;
    }

    /// <summary>
    /// Adds the clip to <paramref name="target"/> from index <paramref name="offset"/> on, as far as fits.
    /// </summary>
    internal void AddTo(float[][] target, int offset, float gain)
    {
        var shared = new SampleRange(offset, offset + Length).Intersect(new SampleRange(0, target[0].Length));
        for (int channel = 0; channel < ChannelCount && shared.Length > 0; channel++)
        {
            var sum = target[channel].AsSpan(shared.Start, shared.Length);
            TensorPrimitives.MultiplyAdd(Channel(channel).Slice(shared.Start - offset, shared.Length), gain, sum, sum);
        }
    }
}
