using Avalonia;
using Avalonia.Controls;
using Avalonia.Platform.Storage;
using PianoSep.PluginUI.Editor.ViewModels;

namespace PianoSep.PluginUI.Editor;

/// <summary>The platform's file dialogs. Each opens in the folder where the last one ended.</summary>
internal sealed class FileDialogs(Visual owner) : IFileDialogs
{
    private static string? lastFolder;

    private IStorageProvider Storage => TopLevel.GetTopLevel(owner)!.StorageProvider;

    public async Task<string?> Open(string title, FilePickerFileType type) =>
        PathOf(await Storage.OpenFilePickerAsync(new()
        {
            Title = title,
            FileTypeFilter = [type, FilePickerFileTypes.All],
            SuggestedStartLocation = await StartFolder(),
        }) is [var file, ..] ? file : null);

    public async Task<string?> Save(string title, string suggestedName, FilePickerFileType type) =>
        PathOf(await Storage.SaveFilePickerAsync(new()
        {
            Title = title,
            SuggestedFileName = suggestedName,
            DefaultExtension = Path.GetExtension(suggestedName)[1..],
            FileTypeChoices = [type],
            ShowOverwritePrompt = true,
            SuggestedStartLocation = await StartFolder(),
        }));

    public async Task<string?> Folder(string title) => PathOf(await Storage.OpenFolderPickerAsync(new()
    {
        Title = title,
        SuggestedStartLocation = await StartFolder(),
    }) is [var folder, ..] ? folder : null);

    private static string? PathOf(IStorageItem? item)
    {
        string? path = item?.TryGetLocalPath();
        lastFolder = (item is IStorageFolder ? path : Path.GetDirectoryName(path)) ?? lastFolder;
        return path;
    }

    private Task<IStorageFolder?> StartFolder() =>
        Storage.TryGetFolderFromPathAsync(lastFolder ?? Environment.GetFolderPath(Environment.SpecialFolder.UserProfile));
}
