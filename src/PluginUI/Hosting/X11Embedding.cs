using Avalonia;
using Avalonia.Controls;
using Avalonia.Input;
using Avalonia.Threading;
using Avalonia.X11;

namespace PianoSep.PluginUI.Hosting;

/// <summary>
/// A child of the host's X11 window. Avalonia's plug expects an XEmbed socket, which a VST3 host is not, so this maps,
/// sizes and focuses it over a connection of its own. Avalonia's error handler lets calls on a vanished window pass.
/// </summary>
internal sealed class X11Embedding : IEmbedding
{
    private static readonly Lazy<nint> Connection = new(() => Xlib.XInitThreads() == 0 ? 0 : Xlib.XOpenDisplay(0));

    /// <summary>The window above the plugin's holder, to which unused keys go.</summary>
    private readonly nint hostWindow;
    private readonly nint window;
    private readonly XEmbedPlug plug;

    /// <summary>
    /// False if the host's window had gone before ours was made. Ours would then show on the desktop.
    /// </summary>
    private readonly bool hasParent;
    private readonly DispatcherTimer rescaling = new() { Interval = TimeSpan.FromMilliseconds(20) };
    private PixelSize size;
    private int nudge;

    public X11Embedding(nint parent, Control content)
    {
        plug = XEmbedPlug.Create(parent);
        window = plug.Handle;
        hasParent = Xlib.XQueryTree(Display, parent, out _, out hostWindow, out nint children, out _) != 0;
        Xlib.XFree(hasParent ? children : 0);
        plug.Content = content;
        Root = TopLevel.GetTopLevel(content)!;
        rescaling.Tick += (_, _) => Place();
    }

    public TopLevel Root { get; }

    public double ScreenScale => Root.Screens?.Primary?.Scaling ?? 1;

    private static nint Display => Connection.Value;

    public static bool HasDisplay() => Display != 0;

    public void Fit(PixelSize size, double scale)
    {
        this.size = size;
        plug.ScaleFactor = scale;
        Place();
    }

    public void TakeKeyboard()
    {
        Xlib.XSetInputFocus(Display, window, Xlib.RevertToParent, Xlib.CurrentTime);
        Xlib.XFlush(Display);
    }

    public void PassOn(KeyEventArgs key)
    {
        uint keycode = KeysymOf(key) is not 0 and var keysym ? Xlib.XKeysymToKeycode(Display, keysym) : 0u;
        if (keycode == 0)
        {
            return;
        }

        var stroke = new Xlib.XKeyEvent
        {
            Window = hostWindow,
            Root = Xlib.XDefaultRootWindow(Display),
            Keycode = keycode,
            SameScreen = 1,
            State = (key.KeyModifiers.HasFlag(KeyModifiers.Shift) ? Xlib.ShiftMask : 0)
                | (key.KeyModifiers.HasFlag(KeyModifiers.Control) ? Xlib.ControlMask : 0)
                | (key.KeyModifiers.HasFlag(KeyModifiers.Alt) ? Xlib.AltMask : 0)
                | (key.KeyModifiers.HasFlag(KeyModifiers.Meta) ? Xlib.SuperMask : 0),
        };
        Xlib.XSendEvent(
            Display, hostWindow, propagate: 1, Xlib.KeyPressMask, stroke with { Type = Xlib.KeyPress });
        Xlib.XSendEvent(
            Display, hostWindow, propagate: 1, Xlib.KeyReleaseMask, stroke with { Type = Xlib.KeyRelease });
        Xlib.XFlush(Display);
    }

    public void Dispose()
    {
        rescaling.Stop();
        plug.Dispose();
    }

    /// <summary>0 for a key that means nothing alone, such as Shift.</summary>
    private static nint KeysymOf(KeyEventArgs key) => key.Key switch
    {
        >= Key.A and <= Key.Z => 'a' + (key.Key - Key.A),
        >= Key.NumPad0 and <= Key.NumPad9 => Xlib.XStringToKeysym($"KP_{key.Key - Key.NumPad0}"),
        Key.Enter => Xlib.XStringToKeysym("Return"),
        Key.Back => Xlib.XStringToKeysym("BackSpace"),
        Key.PageUp => Xlib.XStringToKeysym("Prior"),
        Key.PageDown => Xlib.XStringToKeysym("Next"),

        // Latin-1 characters are their own keysyms, and X names the arrows and function keys as Avalonia does.
        _ when key.KeySymbol is [>= ' ' and <= 'ÿ' and not '\x7f' and var character] => character,
        _ => Xlib.XStringToKeysym(key.Key.ToString()),
    };

    /// <summary>
    /// Avalonia takes up a new scale only when its window moves, so until it has, the window is nudged.
    /// </summary>
    private void Place()
    {
        rescaling.IsEnabled = Root.RenderScaling != plug.ScaleFactor;
        nudge = rescaling.IsEnabled ? 1 - nudge : 0;
        Xlib.XMoveResizeWindow(Display, window, nudge, 0, size.Width, size.Height);
        if (hasParent && !rescaling.IsEnabled)
        {
            Xlib.XMapWindow(Display, window);
        }

        Xlib.XFlush(Display);
    }
}
