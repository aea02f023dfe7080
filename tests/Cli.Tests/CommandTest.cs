using PianoSep.Engine;
using PianoSep.Files;

namespace PianoSep.Cli.Tests;

/// <summary>Runs the command in a scratch folder that holds take.wav and its notes, given.csv.</summary>
public abstract class CommandTest : IDisposable
{
    private protected const double TakeSeconds = 3;
    private protected const long TimelineSample = 1_000_000;

    private protected static readonly Note[] Played =
        [new(1, 0.2, 1.2, 60), new(2, 0.6, 1.4, 66), new(7, 1.8, 2.6, 60)];
    private protected static readonly AudioClip Take = Signals.Play(Played, TakeSeconds, 22050, channels: 2);

    protected CommandTest()
    {
        WavFile.Write(Folder["take.wav"], Take, TimelineSample);
        CsvWriter.Write(Folder["given.csv"], Played);
    }

    private protected ScratchFolder Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <param name="line">The arguments. One that begins with "./" is a path in the scratch folder.</param>
    /// <param name="interruptAt">Ctrl-C is pressed when this line of progress appears.</param>
    private protected (int ExitCode, string Output, string Errors) Run(string line, string? interruptAt = null)
    {
        using var interruption = new CancellationTokenSource();
        using var output = new StringWriter();
        using var errors = new WatchedWriter(interruptAt, interruption.Cancel);
        var arguments = line.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(word => word.StartsWith("./", StringComparison.Ordinal) ? Folder[word[2..]] : word);
        int exitCode = CommandLine.Run([.. arguments], output, new Report(errors, live: false), interruption.Token);
        return (exitCode, output.ToString(), errors.ToString());
    }

    /// <returns>What was written to standard error.</returns>
    private protected string Succeed(string line)
    {
        var (exitCode, output, errors) = Run(line);
        Assert.True(exitCode == 0, errors);
        Assert.Empty(output);
        return errors;
    }

    private protected AudioClip Audio(string name) => AudioFile.Read(Folder[name]);

    private protected Dictionary<string, string>[] Table(string name)
    {
        string[][] rows = [.. File.ReadLines(Folder[name]).Select(row => row.Split(','))];
        return [.. rows.Skip(1).Select(row => rows[0].Zip(row).ToDictionary())];
    }

    private protected static AudioClip Truth(params int[] ids) =>
        Signals.Play(Played.Where(note => ids.Contains(note.Id)), TakeSeconds, Take.SampleRate, Take.ChannelCount);

    private sealed class WatchedWriter(string? awaitedLine, Action seen) : StringWriter
    {
        public override void WriteLine(string? value)
        {
            base.WriteLine(value);
            if (value == awaitedLine)
            {
                seen();
            }
        }
    }
}
