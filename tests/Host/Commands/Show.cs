using System.Diagnostics;
using PianoSep.Engine;

namespace PianoSep.Host.Commands;

/// <summary>Keeps the editor open in a window of the host's, to be looked at.</summary>
internal static class Show
{
    public static void Run(string bundle, double seconds, AudioClip? clip, double? scale)
    {
        using var library = new PluginLibrary(bundle);
        using var track = new Track(library, clip?.SampleRate ?? 48_000, clip?.ChannelCount ?? 2);
        using var view = new PluginView(track.Plugin);
        if (scale is not null)
        {
            view.SetScale((float)scale);
        }

        view.Open();
        if (clip is not null)
        {
            track.Capture(clip.CopyChannels(0, clip.Length));
        }

        for (var clock = Stopwatch.StartNew(); clock.Elapsed.TotalSeconds < seconds; Thread.Sleep(10))
        {
            track.Play(track.Silence(512), Pass.Stopped);
            track.Plugin.Host.Idle();
        }

        var child = view.Window!.Child ?? throw new InvalidOperationException("Nothing appeared in the host's window.");
        Console.WriteLine(
            $"The host's window holds one of {child.Width} by {child.Height} pixels. {child.Name}".TrimEnd());
    }
}
