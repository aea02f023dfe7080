// usage: dotnet run -c Release --project bench/drawing
// A frame is all the work from a scroll to finished pixels: layout, recording and software rendering of the whole editor.
// Spectrogram tiles and note shapes are being made on other threads meanwhile, as in use.
using System.Diagnostics;
using Avalonia;
using Avalonia.Controls;
using Avalonia.Headless;
using Avalonia.Threading;
using PianoSep.Engine;
using PianoSep.Files;
using PianoSep.Link;
using PianoSep.PluginUI.Documents;
using PianoSep.PluginUI.Editor;
using PianoSep.PluginUI.Workspaces;

const int Seconds = 600;
const int NoteCount = 5000;
const int WarmUpFrames = 60;
const int Frames = 300;
const double PixelsPerFrame = 12;
var framePeriod = TimeSpan.FromSeconds(1 / 60.0);

using var workspace = new Workspace();
Console.Error.WriteLine($"Separating {NoteCount:N0} notes in {Seconds / 60} minutes...");
workspace.Load(LongPiece());
await workspace.WhenSettled();
workspace.Update(now => now with { Tempo = new Tempo(72, 4, 4, 0) });

AppBuilder.Configure<EditorApp>().UseSkia().UseHarfBuzz().WithInterFont()
    .UseHeadless(new AvaloniaHeadlessPlatformOptions { UseHeadlessDrawing = false })
    .SetupWithoutStarting();
var view = new EditorView(workspace);
var window = new Window { Width = ViewSize.DefaultWidth, Height = ViewSize.DefaultHeight, Content = view };
window.Show();

Console.WriteLine("| Scale | In view | Notes in view | Median, ms | 99th percentile, ms |");
Console.WriteLine("|---|---|---|---|---|");
foreach (int scale in new[] { 1, 2 })
{
    window.SetRenderScaling(scale);
    foreach (double viewSeconds in new[] { 4, 16, 45, 120, Seconds })
    {
        var viewport = view.Model.Viewport;
        double start = (Seconds - viewSeconds) / 4;
        viewport.ShowTimes(start, start + viewSeconds);
        int notes = view.Model.Notes.During(viewport.Times).Count();

        // The whole piece has nowhere to scroll to, so it rocks to and fro.
        double[] times = [.. Enumerable.Range(0, WarmUpFrames + Frames)
            .Select(frame => TimeFrame(viewSeconds == Seconds && frame % 2 == 1 ? -PixelsPerFrame : PixelsPerFrame))
            .ToArray().Skip(WarmUpFrames).Order()];
        Console.WriteLine($"| {100 * scale}% | {viewSeconds} s | {notes:N0} | {times[Frames / 2]:0.0} | {times[Frames * 99 / 100]:0.0} |");
    }
}

double TimeFrame(double scrollPixels)
{
    long started = Stopwatch.GetTimestamp();
    view.Model.Navigator.ScrollBy(new Vector(scrollPixels, 0));
    Dispatcher.UIThread.RunJobs();
    AvaloniaHeadlessPlatform.ForceRenderTimerTick();
    var taken = Stopwatch.GetElapsedTime(started);
    Thread.Sleep(taken < framePeriod ? framePeriod - taken : TimeSpan.Zero);
    return taken.TotalMilliseconds;
}

// The demo clip in canon with itself, at the distance that gives the wanted number of notes.
static Project LongPiece()
{
    var clip = AudioFile.Read(Path.Join(AppContext.BaseDirectory, "prelude.wav"));
    var played = NotesFile.Read(Path.Join(AppContext.BaseDirectory, "prelude.csv"));
    int entries = (NoteCount + played.Count - 1) / played.Count;
    float[][] audio = AudioClip.NewChannels(clip.ChannelCount, Seconds * clip.SampleRate);
    List<Note> notes = [];
    for (int entry = 0; entry < entries; entry++)
    {
        double delaySeconds = entry * (Seconds - clip.DurationSeconds) / (entries - 1);
        clip.AddTo(audio, (int)(delaySeconds * clip.SampleRate), 0.5f);
        notes.AddRange(played.Select(note => note.MovedBy(delaySeconds)));
    }

    var document = new TimelineDocument { Notes = [.. notes.Take(NoteCount).Select((note, id) => note with { Id = id })] };
    return new Project(Tape.Of(new Passage(0, new AudioClip(audio, clip.SampleRate))), document);
}
