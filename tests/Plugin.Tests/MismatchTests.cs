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
