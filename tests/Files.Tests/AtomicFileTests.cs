namespace PianoSep.Files.Tests;

public sealed class AtomicFileTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_write_that_fails_halfway_leaves_the_old_file_and_no_draft()
    {
        string path = folder.Write("mix.wav", "old");

        var failure = Assert.Throws<BadFileException>(() => AtomicFile.Write(path, stream =>
        {
            stream.Write("new"u8);
            throw new IOException("No space left on device");
        }));

        Assert.Equal($"{path}: No space left on device", failure.Message);
        Assert.Equal("old", File.ReadAllText(path));
        Assert.Equal(["mix.wav"], folder.Entries);
    }

    [Fact]
    public void Checking_that_a_file_is_writable_leaves_no_trace()
    {
        AtomicFile.CheckWritable(folder["new.wav"]);

        Assert.Empty(folder.Entries);
        Assert.Throws<BadFileException>(() => AtomicFile.CheckWritable(folder["nowhere/new.wav"]));
        Assert.Throws<BadFileException>(() => AtomicFile.CheckWritable(folder.Root));
    }

    [Fact]
    public void Links_are_followed()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "making links needs privileges on Windows");
        string take = folder.Write("take.wav", "old");
        File.CreateSymbolicLink(folder["alias.wav"], "take.wav");
        Directory.CreateSymbolicLink(folder["here"], ".");

        AtomicFile.Write(folder["alias.wav"], stream => stream.Write("new"u8));

        Assert.Equal("new", File.ReadAllText(take));
        Assert.True(AtomicFile.IsSameFile(take, folder["here/here/alias.wav"]));
        Assert.False(AtomicFile.IsSameFile(take, folder["here/other.wav"]));
    }
}
