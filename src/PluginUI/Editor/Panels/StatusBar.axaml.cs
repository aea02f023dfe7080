using Avalonia.Controls;

namespace PianoSep.PluginUI.Editor.Panels;

/// <summary>Counts, progress and the size of the project.</summary>
internal sealed partial class StatusBar : UserControl
{
    public StatusBar() => InitializeComponent();
}
