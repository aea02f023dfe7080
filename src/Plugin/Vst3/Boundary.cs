namespace PianoSep.Plugin.Vst3;

/// <summary>The result codes (tresult), which follow COM on Windows only.</summary>
internal static class Result
{
    public const int Ok = 0;
    public const int False = 1;

    public static int NoInterface => Choose(0x80004002, -1);

    public static int InvalidArgument => Choose(0x80070057, 2);

    public static int NotImplemented => Choose(0x80004001, 3);

    public static int InternalError => Choose(0x80004005, 4);

    public static int Of(bool success) => success ? Ok : False;

    private static int Choose(uint windows, int other) => OperatingSystem.IsWindows() ? (int)windows : other;
}

/// <summary>Keeps exceptions from crossing into the host, where they would end its process.</summary>
internal static class Boundary
{
    /// <summary>Gets each exception that was stopped. It must not throw.</summary>
    public static Action<string>? Report { get; set; }

    /// <summary>For calls that come seldom: the closure is garbage.</summary>
    public static int Guard(Func<int> call)
    {
        try
        {
            return call();
        }
        catch (Exception exception)
        {
            return Failed(exception);
        }
    }

    public static int Guard(Action call) => Guard(() =>
    {
        call();
        return Result.Ok;
    });

    public static int Failed(Exception exception)
    {
        Report?.Invoke(exception.ToString());
        return Result.InternalError;
    }
}
