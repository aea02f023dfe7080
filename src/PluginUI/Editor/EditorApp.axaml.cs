using Avalonia;
using Avalonia.Markup.Xaml;

namespace PianoSep.PluginUI.Editor;

/// <summary>The application: it holds the theme and nothing else.</summary>
internal sealed partial class EditorApp : Application
{
    public override void Initialize() => AvaloniaXamlLoader.Load(this);
}
