using Avalonia.Platform.Storage;

namespace PianoSep.PluginUI.Editor.ViewModels;

/// <summary>Asks the user for a path; null if they cancel.</summary>
internal interface IFileDialogs
{
    Task<string?> Open(string title, FilePickerFileType type);

    Task<string?> Save(string title, string suggestedName, FilePickerFileType type);

    Task<string?> Folder(string title);
}
