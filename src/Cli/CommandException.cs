namespace PianoSep.Cli;

internal enum ExitCode
{
    Success = 0,
    Failure = 1,
    WrongUsage = 2,
}

/// <summary>The command cannot do what was asked. The message is fit for the user.</summary>
internal sealed class CommandException(string message, ExitCode exitCode = ExitCode.Failure) : Exception(message)
{
    public ExitCode ExitCode => exitCode;

    public static CommandException Usage(string message) => new(message, ExitCode.WrongUsage);
}
