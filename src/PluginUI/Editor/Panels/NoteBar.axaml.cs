using Avalonia.Controls;

namespace PianoSep.PluginUI.Editor.Panels;

/// <summary>What can be done to the selected notes, and the handles that drag audio and MIDI out.</summary>
internal sealed partial class NoteBar : UserControl
{
    public NoteBar() => InitializeComponent();
}
