using Avalonia.Controls;

namespace PianoSep.PluginUI.Editor.Panels;

/// <summary>Capture or the transport, the plugin's parameters, and the files.</summary>
internal sealed partial class HeaderBar : UserControl
{
    public HeaderBar() => InitializeComponent();
}
