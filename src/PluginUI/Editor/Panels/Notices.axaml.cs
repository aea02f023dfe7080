using Avalonia.Controls;

namespace PianoSep.PluginUI.Editor.Panels;

/// <summary>All that floats over the roll: the empty state, the note under the pointer, banners and the legend.</summary>
internal sealed partial class Notices : UserControl
{
    public Notices() => InitializeComponent();
}
