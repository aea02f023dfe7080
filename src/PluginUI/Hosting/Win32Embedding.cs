using System.Runtime.InteropServices;
using Avalonia;
using Avalonia.Controls;
using Avalonia.Controls.Embedding;
using Avalonia.Input;
using Avalonia.Win32.Input;

namespace PianoSep.PluginUI.Hosting;

/// <summary>A child of the host's HWND. It is made as a child window, so it never shows by itself first.</summary>
internal sealed partial class Win32Embedding : IEmbedding
{
    private const string Library = "user32.dll";
    private const uint KeyDown = 0x100;
    private const uint KeyUp = 0x101;
    private const uint SystemKeyDown = 0x104;
    private const uint SystemKeyUp = 0x105;
    private const uint VirtualKeyToScanCode = 0;

    /// <summary>SWP_NOZORDER, SWP_NOACTIVATE and SWP_SHOWWINDOW.</summary>
    private const uint ShowInPlace = 0x04 | 0x10 | 0x40;

    // Bits of a key message's lParam.
    private const uint AltHeld = 1u << 29;
    private const uint Released = 3u << 30;

    private readonly EmbeddableControlRoot root = new();
    private readonly nint parent;
    private readonly nint window;

    public Win32Embedding(nint parent, Control content)
    {
        this.parent = parent;
        root.Content = content;
        root.Prepare();
        window = root.TryGetPlatformHandle()!.Handle;
        SetParent(window, parent);
        root.StartRendering();
    }

    public TopLevel Root => root;

    public double ScreenScale => root.RenderScaling;

    /// <summary>Windows gives a child the scale of its parent, which is the one that the host reports.</summary>
    public void Fit(PixelSize size, double scale) => SetWindowPos(window, 0, 0, 0, size.Width, size.Height, ShowInPlace);

    public void TakeKeyboard() => SetFocus(window);

    public void PassOn(KeyEventArgs key)
    {
        // The host reads modifiers from the keyboard's state, which it shares with its child windows.
        if (key.Key is Key.None or (>= Key.LeftShift and <= Key.RightAlt))
        {
            return;
        }

        uint virtualKey = (uint)KeyInterop.VirtualKeyFromKey(key.Key);
        bool alt = key.KeyModifiers.HasFlag(KeyModifiers.Alt);
        uint details = 1 | (MapVirtualKeyW(virtualKey, VirtualKeyToScanCode) << 16) | (alt ? AltHeld : 0);
        PostMessageW(parent, alt ? SystemKeyDown : KeyDown, virtualKey, details);
        PostMessageW(parent, alt ? SystemKeyUp : KeyUp, virtualKey, details | Released);
    }

    public void Dispose()
    {
        root.StopRendering();
        root.Dispose();
    }

    [LibraryImport(Library)]
    private static partial void SetParent(nint window, nint parent);

    [LibraryImport(Library)]
    private static partial void SetWindowPos(nint window, nint after, int x, int y, int width, int height, uint flags);

    [LibraryImport(Library)]
    private static partial void SetFocus(nint window);

    [LibraryImport(Library)]
    private static partial uint MapVirtualKeyW(uint code, uint mapping);

    [LibraryImport(Library)]
    private static partial void PostMessageW(nint window, uint message, nuint first, nuint second);
}
