using System.Text;
using PianoSep.Engine;
using static PianoSep.Files.Tests.Examples;

namespace PianoSep.Files.Tests;

public class CsvTests
{
    private const string Header = "onset_s,offset_s,midi\n";
    private const string Plain = Header + "0.5,1.25,60\n2,1234.5,61\n";
    private static readonly Note[] PlainNotes = [new(1, 0.5, 1.25, 60), new(2, 2, 1234.5, 61)];

    [Theory]
    [InlineData(Plain)]
    [InlineData("ONSET_S,Offset (s),MIDI\r\n0.5,1.25,60\r\n2,1234.5,61")]
    [InlineData("onset_s;offset_s;midi\r0,5;1,25;60\r2;1.234,5;61\r")]
    [InlineData("sep=\t\nmidi\tonset_s\toffset_s\n60.0\t5e-1\t1.25\nDb4\t2\t1,234.5\n")]
    [InlineData("Take 3, the 6\" grand\n\n onset_s , offset_s , midi ,,\n,,\n 0.5 , 1.25 , C4,,\n"
        + "\n# coda\n2,1234.5,61\n\n")]
    [InlineData("\"onset_s\",\"offset_s\",\"midi\",\"text\"\n"
        + "\"0,5\",\"1,25\",60,\"a \"\"b\"\",\nc\"\n2,\"1234,5\",61,\n")]
    [InlineData(Header + "0.5,1.25,60\n" + Header + "2,1234.5,61\n")]
    [InlineData("start_time_s,end_time_s,pitch_midi,pitch_bend\n0.5,1.25,60,1,1,0\n2,1234.5,61,0\n")]
    public void Tables_are_read_as_people_save_them(string text) => Assert.Equal(PlainNotes, ReadNotes(text));

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    [InlineData("utf-32")]
    [InlineData("latin1")]
    public void Every_encoding_is_read(string name)
    {
        var encoding = Encoding.GetEncoding(name);

        Assert.Equal(PlainNotes, ReadNotes([.. encoding.GetPreamble(), .. encoding.GetBytes("Flügel\n" + Plain)]));
    }

    [Fact]
    public void Utf16_needs_no_mark() => Assert.Equal(PlainNotes, ReadNotes(Encoding.Unicode.GetBytes(Plain)));

    [Theory]
    [InlineData("", "empty")]
    [InlineData("0.5,1.25,60", "header")]
    [InlineData("onset_s,midi\n0.5,60", "lacks offset_s")]
    [InlineData("onset_s,offset_s,midi,midi\n", "midi twice")]
    [InlineData(Header + "\n0.5,soon,60", "line 3: offset_s 'soon' is not a number")]
    [InlineData(Header + "NaN,1,60", "line 2: onset_s 'NaN'")]
    [InlineData(Header + "#N/A,1,60", "'#N/A' is not a number")]
    [InlineData("onset_s,offset_s,midi,kind\n0,1,60,\uFFFD", "is not piano or sustained")]
    [InlineData(Header + "0.5,1", "line 2 has no midi")]
    [InlineData(Header + "2,1,60", "before the onset")]
    [InlineData(Header + "-1,1,60", "not a time")]
    [InlineData(Header + "0,1e9,60", "not a time")]
    [InlineData(Header + "0,1,261.6", "not a piano key")]
    [InlineData(Header + "0,5,1,25,60", "semicolons")]
    [InlineData(Header + "0.5,\"1,234\",60", "'1,234' could be")]
    [InlineData(Header + "\"0,1,60\n1,2,60", "never closed")]
    [InlineData("id,onset_s,offset_s,midi\n7,0,1,60\n7,1,2,60", "line 3: id '7' is used twice")]
    [InlineData("onset_s,offset_s,midi,kind\n0,1,60,\u001B[2Jharp", "'?[2Jharp' is not piano or sustained")]
    public void A_refusal_names_the_line_and_the_cause(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InvalidDataException>(() => ReadNotes(text)).Message);

    [Fact]
    public void A_row_that_was_added_without_an_id_gets_a_free_one() =>
        Assert.Equal([8, 7], ReadNotes("id,onset_s,offset_s,midi\n,0,1,60\n7,1,2,60").Select(note => note.Id));

    [Fact]
    public void The_limit_of_notes_is_exact()
    {
        string full = Header + string.Concat(Enumerable.Repeat("0,1,60\n", Limits.Notes));

        Assert.Equal(Limits.Notes, ReadNotes(full).Count);
        Assert.Contains("50,000", Assert.Throws<InvalidDataException>(() => ReadNotes(full + "0,1,60")).Message);
    }

    [Fact]
    public void Written_notes_come_back_with_id_velocity_kind_and_score()
    {
        Note[] notes =
        [
            new(12, 0.123456, 1, 21) { Velocity = 90, Score = ScoreMatch.Extra },
            new(3, 2, 3, 108) { Kind = NoteKind.Sustained, Score = ScoreMatch.Missing },
        ];
        using var stream = new MemoryStream();

        CsvWriter.Write(stream, notes);

        Assert.Equal(notes, ReadNotes(stream.ToArray()));
    }
}
