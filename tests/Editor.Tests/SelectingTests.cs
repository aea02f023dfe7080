using PianoSep.Engine;
using static PianoSep.Editor.Tests.Scene;

namespace PianoSep.Editor.Tests;

public class SelectingTests
{
    [AvaloniaFact]
    public async Task A_click_selects_a_note_and_plays_it_alone()
    {
        using var rig = await Open();
        rig.Click(rig.On(F4.Id));

        Assert.Equal([F4.Id], rig.Selected);
        await Rig.Until(() => !rig.Auditions.IsEmpty);
        var played = Assert.Single(rig.Auditions);
        Assert.InRange(LevelDb(played, F4.Key, 0.2) - LevelDb(played, C4.Key, 0.2), 20, 300);
        Assert.Null(rig.Now.UndoName);
    }

    [AvaloniaFact]
    public async Task Shift_click_adds_and_removes_and_a_click_on_nothing_clears()
    {
        using var rig = await Open();
        rig.Click(rig.On(C4.Id));
        rig.Click(rig.On(F4.Id), RawInputModifiers.Shift);
        Assert.Equal([C4.Id, F4.Id], rig.Selected);

        rig.Click(rig.On(C4.Id), RawInputModifiers.Shift);
        Assert.Equal([F4.Id], rig.Selected);

        rig.Click(rig.At(2.5, 58));
        Assert.Empty(rig.Selected);
    }

    [AvaloniaFact]
    public async Task A_rubber_band_selects_what_it_touches()
    {
        using var rig = await Open();
        rig.Drag(rig.At(1.4, 67), rig.At(0.8, 58));
        rig.Press(Key.S);

        Assert.Equal([C4.Id, F4.Id], rig.Selected);
        AssertSounds(Of(C4, F4), rig.Heard);
    }

    [AvaloniaFact]
    public async Task A_piano_key_selects_all_its_notes()
    {
        using var rig = await Open();
        rig.Click(rig.At(0, C4.Key).WithX(10));
        rig.Press(Key.M);

        Assert.Equal([C4.Id, C4Again.Id], rig.Selected);
        AssertSounds(Of(F4, Candidate), rig.Heard);
    }

    [AvaloniaFact]
    public async Task Select_all_leaves_the_candidates_out()
    {
        using var rig = await Open();
        rig.Press(Key.A, RawInputModifiers.Control);

        Assert.Equal([C4.Id, F4.Id, C4Again.Id], rig.Selected);
    }

    [AvaloniaFact]
    public async Task The_arrows_walk_through_the_notes()
    {
        using var rig = await Open();
        int[] Walk(Key key, int steps) => [.. Enumerable.Range(0, steps).Select(_ =>
        {
            rig.Press(key);
            return rig.Selected.Single();
        })];

        Assert.Equal([C4.Id, F4.Id, C4Again.Id], Walk(Key.Right, 3));
        Assert.Equal([F4.Id, C4.Id], Walk(Key.Left, 2));
    }

    [AvaloniaFact]
    public async Task Notes_that_differ_from_the_score_are_counted_and_visited()
    {
        using var rig = await Rig.With(
            Audio, [C4 with { Score = ScoreMatch.Match }, F4 with { Score = ScoreMatch.Extra },
                C4Again with { Score = ScoreMatch.Missing }]);
        Assert.Contains("1 not in the score  ·  1 not played", rig.Text);

        rig.Click("Next flagged note");
        Assert.Equal([F4.Id], rig.Selected);
        rig.Press(Key.D);
        Assert.Equal([C4Again.Id], rig.Selected);
    }
}
