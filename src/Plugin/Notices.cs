using PianoSep.Plugin.Platform;

namespace PianoSep.Plugin;

/// <summary>The latest thing that the user must be told. It is logged, and waits for an editor. Any thread.</summary>
internal sealed class Notices
{
    private volatile Entry? latest;

    /// <summary>A new object for each notice, so that the same words can be shown twice.</summary>
    public Entry? Latest => latest;

    public void Post(string text)
    {
        Log.Write(text);
        latest = new Entry(text);
    }

    public void Clear() => latest = null;

    internal sealed class Entry(string text)
    {
        public string Text => text;
    }
}
