namespace PianoSep.Tests;

/// <summary>Where the tests find the checkout and, beside it, the optional reference data.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot();

    /// <summary>A path under the reference data. Skips the calling test when the data is not there.</summary>
    public static string SharedData(string relativePath)
    {
        string data = Environment.GetEnvironmentVariable("PIANOSEP_DATA") ?? Path.Combine(Root, "..", "shared", "data");
        string path = Path.GetFullPath(Path.Combine(data, relativePath));
        Assert.SkipUnless(Path.Exists(path), $"needs ../shared/data/{relativePath}, which is not in the repository");
        return path;
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "PianoSepPlugin.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run inside the checkout.");
        }

        return folder.FullName;
    }
}
