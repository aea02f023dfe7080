using Avalonia.Controls;

namespace PianoSep.PluginUI.Editor.Panels;

/// <summary>The keys and gestures at a glance.</summary>
internal sealed partial class HelpCard : UserControl
{
    public HelpCard() => InitializeComponent();
}
