using Avalonia.Input;
using PianoSep.Link;

namespace PianoSep.PluginUI.Hosting;

/// <summary>The editor's shortcuts as a host offers them through VST3.</summary>
internal static class HostKeys
{
    /// <summary>The space bar is never among them: it belongs to the host.</summary>
    public static KeyStroke[] StrokesOf(IEnumerable<KeyGesture> shortcuts) =>
        [.. shortcuts.Select(StrokeOf).OfType<KeyStroke>().Distinct().Take(WantedKeys.Most)];

    public static KeyGesture? GestureOf(KeyStroke stroke, IEnumerable<KeyGesture> shortcuts) =>
        shortcuts.FirstOrDefault(gesture => StrokeOf(gesture) == stroke);

    private static KeyStroke? StrokeOf(KeyGesture gesture)
    {
        var held = (gesture.KeyModifiers.HasFlag(KeyModifiers.Shift) ? HeldKeys.Shift : 0)
            | (gesture.KeyModifiers.HasFlag(KeyModifiers.Alt) ? HeldKeys.Alt : 0)
            | (gesture.KeyModifiers.HasFlag(KeyModifiers.Control) ? HeldKeys.Control : 0);
        var stroke = new KeyStroke(CharacterOf(gesture.Key), NameOf(gesture.Key), held);
        return stroke is { Character: '\0', Named: NamedKey.None } ? null : stroke;
    }

    private static char CharacterOf(Key key) => key switch
    {
        >= Key.A and <= Key.Z => (char)('a' + (key - Key.A)),
        >= Key.D0 and <= Key.D9 => (char)('0' + (key - Key.D0)),
        Key.OemPlus or Key.Add => '+',
        Key.OemMinus or Key.Subtract => '-',
        Key.OemComma => ',',
        Key.OemPeriod => '.',
        Key.OemOpenBrackets => '[',
        Key.OemCloseBrackets => ']',
        _ => '\0',
    };

    private static NamedKey NameOf(Key key) => key switch
    {
        Key.Back => NamedKey.Backspace,
        Key.Tab => NamedKey.Tab,
        Key.Enter => NamedKey.Return,
        Key.Escape => NamedKey.Escape,
        Key.End => NamedKey.End,
        Key.Home => NamedKey.Home,
        Key.Left => NamedKey.Left,
        Key.Up => NamedKey.Up,
        Key.Right => NamedKey.Right,
        Key.Down => NamedKey.Down,
        Key.PageUp => NamedKey.PageUp,
        Key.PageDown => NamedKey.PageDown,
        Key.Delete => NamedKey.Delete,
        _ => NamedKey.None,
    };
}
