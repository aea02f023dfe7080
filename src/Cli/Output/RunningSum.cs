using System.Numerics.Tensors;

namespace PianoSep.Cli.Output;

/// <summary>
/// Sums notes, in order of their first sample, into the reconstruction and the residual. Audio is written as soon as no
/// later note can reach it, so memory does not grow with the recording.
/// </summary>
internal sealed class RunningSum
{
    private const int BlockFrames = 1 << 15;

    private readonly AudioClip recording;
    private readonly Stream reconstruction;
    private readonly Stream residual;

    /// <summary>
    /// The blocks from <see cref="writtenFrames"/> on. One that has been written is cleared and goes to the back.
    /// </summary>
    private readonly Queue<float[][]> blocks = [];
    private int writtenFrames;

    public RunningSum(AudioClip recording, Stream reconstruction, Stream residual, long timelineSample)
    {
        this.recording = recording;
        this.reconstruction = reconstruction;
        this.residual = residual;
        foreach (var stream in new[] { reconstruction, residual })
        {
            WavFile.WriteHeader(stream, recording.SampleRate, recording.ChannelCount, recording.Length, timelineSample);
        }
    }

    public void Add(AudioClip note, int startSample)
    {
        while (writtenFrames + BlockFrames <= startSample)
        {
            WriteBlock();
        }

        Reach(startSample + note.Length);
        foreach (var (index, block) in blocks.Index())
        {
            note.AddTo(block, startSample - writtenFrames - (index * BlockFrames), 1);
        }
    }

    public void Finish()
    {
        while (writtenFrames < recording.Length)
        {
            WriteBlock();
        }
    }

    private void Reach(int endSample)
    {
        while (writtenFrames + (blocks.Count * BlockFrames) < endSample)
        {
            blocks.Enqueue(AudioClip.NewChannels(recording.ChannelCount, BlockFrames));
        }
    }

    private void WriteBlock()
    {
        int frames = Math.Min(BlockFrames, recording.Length - writtenFrames);
        Reach(writtenFrames + frames);
        float[][] block = blocks.Dequeue();
        var clip = new AudioClip(block, recording.SampleRate).Slice(0, frames);
        WavFile.WriteSamples(reconstruction, clip);
        for (int channel = 0; channel < block.Length; channel++)
        {
            var input = recording.Channel(channel).Slice(writtenFrames, frames);
            TensorPrimitives.Subtract(input, clip.Channel(channel), block[channel]);
        }

        WavFile.WriteSamples(residual, clip);
        Array.ForEach(block, Array.Clear);
        blocks.Enqueue(block);
        writtenFrames += frames;
    }
}
