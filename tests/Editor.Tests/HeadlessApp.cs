using Avalonia.Headless;
using Avalonia.Platform;
using PianoSep.Editor.Tests;
using PianoSep.PluginUI.Editor;

[assembly: AvaloniaTestApplication(typeof(HeadlessApp))]
[assembly: AvaloniaTestIsolation(AvaloniaTestIsolationLevel.PerAssembly)]
[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace PianoSep.Editor.Tests;

/// <summary>The editor's application with no screen, but with real drawing, so that tests can look at pixels.</summary>
public static class HeadlessApp
{
    public static AppBuilder BuildAvaloniaApp() => AppBuilder.Configure<EditorApp>()
        .UseSkia()
        .UseHarfBuzz()
        .WithInterFont()
        .UseHeadless(new AvaloniaHeadlessPlatformOptions
        {
            UseHeadlessDrawing = false,
            FrameBufferFormat = PixelFormat.Bgra8888,
        });
}
