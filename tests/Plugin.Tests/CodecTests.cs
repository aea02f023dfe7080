namespace PianoSep.Plugin.Tests;

public sealed class CodecTests
{
    [Fact]
    public void Any_finite_floats_are_saved_without_loss() => PropertyScale.ForSeeds(60, random =>
    {
        double scale = Math.Pow(2, random.Next(-150, 127));
        float Any() => BitConverter.Int32BitsToSingle((int)random.NextInt64()) is var x && float.IsFinite(x) ? x : -0f;
        Func<int, float>[] kinds =
        [
            _ => Any(),
            i => (float)(scale * Math.Sin(i * 0.01)),
            _ => random.Next(-32768, 32768) / 32768f,
            _ => random.Next(500) == 0 ? (float)scale : 0,
            i => i % 2 == 0 ? float.MaxValue : float.MinValue,
            _ => (float)(scale * Math.Pow(2, -40 * random.NextDouble())),
        ];
        var (first, second, turn) = (random.GetItems(kinds, 1)[0], random.GetItems(kinds, 1)[0], random.Next(40_000));
        float[][] audio =
            [[.. Enumerable.Range(0, random.Next(1, 20_000)).Select(i => i < turn ? first(i) : second(i))]];
        var passage = new SavedPassage(random.Next(-50_000, 50_000), audio);

        var read = SavedState.Read(new SavedState(new TapeFormat(Rate, 1), [passage], []).ToBytes()).Passages.Single();

        Assert.Equal(passage.Range, read.Range);
        AssertSame(audio, read.Channels);
    });

    [Theory]
    [InlineData(1.0, 0.35)]
    [InlineData(0.7, 0.8)]
    public void A_piano_is_compressed_most_when_it_comes_straight_from_a_file(double gain, double mostShare)
    {
        var clip = Prelude();
        float[][] audio = clip.CopyChannels(0, clip.Length).Times(_ => gain);
        byte[] state = new SavedState(new TapeFormat(clip.SampleRate, 2), [new(0, audio)], []).ToBytes();
        Assert.InRange(state.Length / (2.0 * sizeof(float) * clip.Length), 0, mostShare);
    }

    [Fact]
    public void A_lane_comes_back_90_dB_clean_at_any_level_and_silence_exactly()
    {
        float[] samples = Noise(Blocks.LaneFrames).Times(i => i < 640 ? 0 : Math.Pow(10, -i / 2000.0))[0];
        byte[] packed = new byte[LaneCodec.ChannelBytes];
        float[] unpacked = new float[samples.Length];
        LaneCodec.Pack(samples, packed);
        LaneCodec.Unpack(packed, 0, unpacked);

        foreach (var (want, got) in samples.Chunk(64).Zip(unpacked.Chunk(64)))
        {
            AssertClose([want], [got], tolerance: want.Max(Math.Abs) * Math.Pow(10, -90 / 20.0));
        }

        float[] piece = new float[203];
        LaneCodec.Unpack(packed, 1021, piece);
        Assert.Equal(unpacked[1021..1224], piece);
    }

    [Fact]
    public void A_range_set_agrees_with_a_set_of_frames() => PropertyScale.ForSeeds(50, random =>
    {
        var set = new RangeSet();
        var frames = new SortedSet<long>();
        static IEnumerable<long> Each(FrameRange range) =>
            Enumerable.Range(0, (int)range.Length).Select(i => range.Start + i);
        for (int step = 0; step < 40; step++)
        {
            int start = random.Next(-50, 50);
            var range = new FrameRange(start, start + random.Next(-2, 20));
            bool adds = random.Next(2) == 0;
            (adds ? (Action<FrameRange>)set.Add : set.Remove)(range);
            (adds ? (Action<IEnumerable<long>>)frames.UnionWith : frames.ExceptWith)(Each(range));

            Assert.Equal(frames.ToArray(), set.Ranges.ToArray().SelectMany(Each));
            Assert.Equal(frames.Count(frame => !frames.Contains(frame - 1)), set.Count);
        }
    });
}
