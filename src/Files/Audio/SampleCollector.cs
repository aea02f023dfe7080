using System.Numerics.Tensors;

namespace PianoSep.Files.Audio;

/// <summary>Gathers a decoder's samples into a clip, and holds every format to the same limits.</summary>
internal sealed class SampleCollector(Action<string> warn, CancellationToken cancellation)
{
    /// <summary>How many frames a decoder should hand over at once: few enough to stay in the cache.</summary>
    public const int BlockFrames = 8192;

    /// <summary>Above the 2^31 of floats that were scaled as integers; beyond it, a sample is garbage.</summary>
    private const float LargestSample = 1e10f;

    private float[][] channels = [];
    private int sampleRate;
    private long promisedFrames;
    private int length;
    private long silencedSamples;

    /// <param name="promisedFrames">
    /// What the header says, or 0 if it does not say. It is checked, never allocated.
    /// </param>
    /// <param name="certainFrames">How many frames the file's real size vouches for.</param>
    public void Begin(int channelCount, long sampleRate, long promisedFrames, long certainFrames = 0)
    {
        CheckFormat(channelCount, sampleRate);
        this.sampleRate = (int)sampleRate;
        this.promisedFrames = promisedFrames;
        CheckLength(certainFrames > 0 ? certainFrames : promisedFrames);
        channels = AudioClip.NewChannels(channelCount, (int)certainFrames);
    }

    public static void CheckFormat(int channelCount, long sampleRate)
    {
        if (channelCount is < 1 or > Limits.Channels)
        {
            throw new InvalidDataException($"the audio has {channelCount} channels; PianoSep takes mono or stereo.");
        }

        if (sampleRate is < Limits.LowestSampleRate or > Limits.HighestSampleRate)
        {
            throw new InvalidDataException($"the sample rate is {sampleRate} Hz; PianoSep takes 8 to 192 kHz.");
        }
    }

    public void Add(Span<float> interleaved)
    {
        cancellation.ThrowIfCancellationRequested();
        int frames = interleaved.Length / channels.Length;
        CheckLength((long)length + frames);
        if (length + frames > channels[0].Length)
        {
            long doubled = 2L * (length + frames);
            Resize((int)Math.Min(doubled, length + frames <= promisedFrames ? promisedFrames : Limits.Samples));
        }

        SilenceGarbage(interleaved);
        for (int channel = 0; channel < channels.Length; channel++)
        {
            var target = channels[channel].AsSpan(length, frames);
            for (int frame = 0, at = channel, step = channels.Length; frame < target.Length; frame++, at += step)
            {
                target[frame] = interleaved[at];
            }
        }

        length += frames;
    }

    public AudioClip Finish()
    {
        if (length == 0)
        {
            throw new InvalidDataException("the file holds no audio.");
        }

        if (promisedFrames > length)
        {
            warn($"the file is cut short or damaged: {(double)(promisedFrames - length) / sampleRate:0.0####} s of "
                + $"its {(double)promisedFrames / sampleRate:0.0} s could not be read.");
        }

        if (silencedSamples > 0)
        {
            warn($"{silencedSamples} samples are infinite or not numbers, and were read as silence.");
        }

        return new AudioClip(channels, sampleRate).Slice(0, length);
    }

    private void Resize(int frames)
    {
        for (int channel = 0; channel < channels.Length; channel++)
        {
            Array.Resize(ref channels[channel], frames);
        }
    }

    private void SilenceGarbage(Span<float> samples)
    {
        if (TensorPrimitives.SumOfMagnitudes<float>(samples) <= LargestSample)
        {
            return;
        }

        foreach (ref float sample in samples)
        {
            if (!(Math.Abs(sample) <= LargestSample))
            {
                sample = 0;
                silencedSamples++;
            }
        }
    }

    private void CheckLength(long frames)
    {
        if (frames > Limits.Samples)
        {
            throw new InvalidDataException(
                $"the audio is longer than the limit of {Limits.Samples / 60.0 / sampleRate:0.#} minutes at "
                + $"{sampleRate / 1000.0:0.###} kHz. Split it into shorter files.");
        }
    }
}
