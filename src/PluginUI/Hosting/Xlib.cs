using System.Runtime.InteropServices;

namespace PianoSep.PluginUI.Hosting;

/// <summary>The few calls of Xlib that embedding needs and Avalonia does not offer.</summary>
internal static partial class Xlib
{
    public const int KeyPress = 2;
    public const int KeyRelease = 3;
    public const int KeyPressMask = 1;
    public const int KeyReleaseMask = 2;
    public const int RevertToParent = 2;
    public const int CurrentTime = 0;
    public const uint ShiftMask = 1;
    public const uint ControlMask = 4;
    public const uint AltMask = 8;
    public const uint SuperMask = 64;

    private const string Library = "libX11.so.6";

    [LibraryImport(Library)]
    public static partial int XInitThreads();

    [LibraryImport(Library)]
    public static partial nint XOpenDisplay(nint name);

    [LibraryImport(Library)]
    public static partial void XFlush(nint display);

    [LibraryImport(Library)]
    public static partial nint XDefaultRootWindow(nint display);

    [LibraryImport(Library)]
    public static partial int XQueryTree(
        nint display, nint window, out nint root, out nint parent, out nint children, out uint count);

    [LibraryImport(Library)]
    public static partial void XFree(nint data);

    [LibraryImport(Library)]
    public static partial void XMapWindow(nint display, nint window);

    [LibraryImport(Library)]
    public static partial void XMoveResizeWindow(nint display, nint window, int x, int y, int width, int height);

    [LibraryImport(Library)]
    public static partial void XSetInputFocus(nint display, nint window, int revertTo, nint time);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint XStringToKeysym(string name);

    [LibraryImport(Library)]
    public static partial byte XKeysymToKeycode(nint display, nint keysym);

    [LibraryImport(Library)]
    public static partial void XSendEvent(nint display, nint window, int propagate, nint mask, in XKeyEvent key);

    /// <summary>As long as the union XEvent, on a 64-bit system.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 192)]
    public struct XKeyEvent
    {
        [FieldOffset(0)]
        public int Type;

        [FieldOffset(32)]
        public nint Window;

        [FieldOffset(40)]
        public nint Root;

        [FieldOffset(80)]
        public uint State;

        [FieldOffset(84)]
        public uint Keycode;

        [FieldOffset(88)]
        public int SameScreen;
    }
}
