namespace PianoSep.Plugin.Tests;

public sealed class MismatchTests
{
    private const int Reaction = 2 * FadeFrames;

    public static TheoryData<string> HarmlessChanges =>
        ["dither", "quieter", "louder", "fades", "gate", "pan", "silence"];

    [Theory]
    [MemberData(nameof(HarmlessChanges))]
    public void Dither_a_level_change_or_silence_is_not_a_mismatch(string change)
    {
        float[][] captured = Chord().Times(i => i is > 20_000 and < 30_000 ? 0 : 1);
        float[][] dither = Noise(Rate);
        float[][] input = change switch
        {
            "dither" => Make(
                Rate, (channel, i) => Math.Round((captured[channel][i] * 32768) + (4 * dither[channel][i])) / 32768),
            "quieter" => captured.Times(_ => 0.03),
            "louder" => captured.Times(_ => 3),
            "fades" => captured.Times(i => Math.Abs((i % 4000) - 2000) / 2000.0),
            "gate" => captured.Times(i => i / 3001 % 2),
            "pan" => [captured[0], captured.Times(_ => 0.1)[1]],
            _ => Level(0),
        };
        using var rig = new Rig();
        rig.Capture(captured);
        rig.Worker.SendLevels(Rig.FirstSecond, edit: 0.25);
        rig.Commit();

        AssertClose(captured.Plus(0.25).Inner(), rig.Track.Play(input).Inner());
    }

    [Fact]
    public void A_moved_clip_is_heard_live_and_reported_and_the_edits_return_with_it()
    {
        using var rig = Rig.Edited(edit: 0.25);
        byte[] state = rig.Plugin.Save();
        float[][] moved = Chord(2 * Rate).Cut(7777..(7777 + Rate));

        float[][] heard = rig.Track.Play(moved);

        AssertSame(moved.Cut(Reaction..), heard.Cut(Reaction..));
        AssertSmooth(heard);
        rig.Await(() => Reported(rig) is [{ Start: < Reaction, End: Rate }]);
        Assert.Equal(state, rig.Plugin.Save());

        AssertClose(Chord().Plus(0.25).Inner(), rig.Track.Play(Chord()).Inner());
        rig.Await(() => Reported(rig) is []);
    }

    [Fact]
    public void Only_the_changed_part_is_live_and_capturing_again_mends_it()
    {
        using var rig = Rig.Edited(edit: 0.25);
        float[][] input = Join(Chord().Cut(..10_000), Chord(10_000, hz: 173), Chord().Cut(20_000..));

        float[][] heard = rig.Track.Play(input);

        AssertClose(Chord().Plus(0.25).Cut(..10_000), heard.Cut(..10_000));
        AssertSame(input.Cut((10_000 + Reaction)..20_000), heard.Cut((10_000 + Reaction)..20_000));
        AssertClose(Chord().Plus(0.25).Cut(32_000..^FadeFrames), heard.Cut(32_000..^FadeFrames));
        rig.Await(() => Reported(rig) is [{ Start: > 9000 and < 11_000, End: > 19_000 and < 30_000 }]);

        rig.Capture(input);
        rig.Await(() => Reported(rig) is []);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_hosts_silent_block_and_fade_where_two_takes_join_are_not_a_mismatch(bool soloed)
    {
        const int Stop = 20_000, Restart = Stop + 1024, Back = Restart + (2 * FadeFrames);
        float[][] declicked = Chord().Times(i => i < Restart ? 0 : 1 - Math.Exp((Restart - i) / (0.005 * Rate)));
        using var rig = new Rig();
        rig.Capture(Chord().Cut(..Stop));
        rig.Capture(declicked.Cut(Stop..), Pass.Export with { Start = Stop });
        rig.Worker.SendLevels(Rig.FirstSecond, edit: 0.25, mode: soloed ? LaneMode.Replacement : LaneMode.Difference);
        rig.Commit(silentOutside: soloed);

        // The changed end is reported last, so any report of the join has come by then.
        float[][] heard = rig.Track.Play(Join(Chord().Cut(..40_000), Chord(8000, hz: 173)));

        rig.Await(() => Reported(rig) is [.., { End: Rate }]);
        Assert.InRange(Assert.Single(Reported(rig)!).Start, 39_000, 41_000);
        if (soloed)
        {
            AssertClose(Level(0.25).Cut(..39_000), heard.Cut(..39_000));
        }
        else
        {
            AssertClose(Chord(200 + Stop).Plus(0.25), heard.Cut(..(200 + Stop)));
            AssertClose(Chord().Plus(0.25).Cut(Back..39_000), heard.Cut(Back..39_000), tolerance: 1e-3);
            AssertSmooth(heard.Cut(..39_000));
        }
    }

    [Fact]
    public void A_loop_over_a_changed_clip_stays_live()
    {
        using var rig = Rig.Edited(edit: 0.25);
        var pass = Pass.Live with { Start = 5000, Loop = new FrameRange(5000, 12_000) };
        AssertSame(Noise(Rate).Cut(Reaction..), rig.Track.Play(Noise(Rate), pass).Cut(Reaction..));
    }

    [Fact]
    public void A_real_piano_moved_by_a_beat_is_noticed_throughout()
    {
        var clip = Prelude();
        using var rig = new Rig(script: null, rate: clip.SampleRate);
        int frames = 6 * clip.SampleRate;
        rig.Track.Capture(clip.CopyChannels(clip.SampleRate, frames));

        float[][] moved = clip.CopyChannels(2 * clip.SampleRate, frames);
        AssertSame(moved.Cut(Reaction..), rig.Track.Play(moved).Cut(Reaction..));
    }

    private static FrameRange[]? Reported(Rig rig) =>
        rig.Worker.All(MessageKind.Mismatches).LastOrDefault()?.Items<FrameRange>();
}
