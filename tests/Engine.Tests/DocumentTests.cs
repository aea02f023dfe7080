namespace PianoSep.Engine.Tests;

public class DocumentTests
{
    private static readonly Note Doubtful = new(1, 0, 1, 60) { Confidence = 0.3 };

    [Fact]
    public void Sensitivity_moves_the_threshold()
    {
        var document = new Document { Notes = [Doubtful] };

        Assert.Empty(document.ActiveNotes);
        Assert.Single((document with { Sensitivity = 0.8 }).ActiveNotes);
    }

    [Fact]
    public void Lowering_sensitivity_keeps_notes_that_the_user_touched()
    {
        var muted = Doubtful with { Edit = new NoteEdit { Muted = true } };
        var pinned = Doubtful with { Id = 2, Pinned = true };
        var document = new Document { Notes = [muted, pinned, Doubtful with { Id = 3 }], Sensitivity = 0 };

        Assert.Equal([1, 2], document.ActiveNotes.Select(note => note.Id));
    }

    [Fact]
    public void A_note_missing_from_the_performance_has_no_sound()
    {
        var document = new Document { Notes = [new Note(1, 0, 1, 60) { Score = ScoreMatch.Missing }] };

        Assert.Empty(document.ActiveNotes);
    }
}
