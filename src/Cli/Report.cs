namespace PianoSep.Cli;

/// <summary>Tells the user of progress, warnings and errors. Any thread.</summary>
/// <param name="live">
/// The writer is a terminal, where one line can count up in place. A log gets a line per stage.
/// </param>
internal sealed class Report(TextWriter writer, bool live)
{
    private readonly Lock gate = new();
    private string liveLine = "";

    public IProgress<double> Stage(string name)
    {
        if (live)
        {
            ShowLive(name);
        }
        else
        {
            Say(name);
        }

        return new StageProgress(this, name);
    }

    public void Say(string line)
    {
        lock (gate)
        {
            ShowLive("");
            writer.WriteLine(line);
        }
    }

    public void Warn(string message) => Say($"pianosep: warning: {message}");

    public void Fail(string message) => Say($"pianosep: {message}");

    public static string Count(int notes) => notes == 1 ? "1 note" : $"{notes} notes";

    private void ShowLive(string line)
    {
        lock (gate)
        {
            if (live && line != liveLine)
            {
                writer.Write($"{line.PadRight(liveLine.Length)}\r");
                liveLine = line;
            }
        }
    }

    private sealed class StageProgress(Report report, string name) : IProgress<double>
    {
        public void Report(double value) => report.ShowLive($"{name} {100 * value,3:0}%");
    }
}
