using Avalonia.Controls;

namespace PianoSep.PluginUI.Editor.Panels;

/// <summary>The pointer's tools, undo, the analysis's settings and the view.</summary>
internal sealed partial class ToolBar : UserControl
{
    public ToolBar() => InitializeComponent();
}
