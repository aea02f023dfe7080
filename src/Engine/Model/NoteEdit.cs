namespace PianoSep.Engine;

/// <summary>What is done with a note's sound. The default leaves it as it was played.</summary>
public readonly record struct NoteEdit
{
    /// <summary>Silences the note, even when it is soloed.</summary>
    public bool Muted { get; init; }

    /// <summary>When any note is soloed, only soloed notes are heard.</summary>
    public bool Soloed { get; init; }

    /// <summary>The change of level.</summary>
    public double GainDb { get; init; }

    /// <summary>The change of pitch.</summary>
    public double ShiftSemitones { get; init; }

    /// <summary>The change of position.</summary>
    public double ShiftSeconds { get; init; }

    internal bool IsPlayable =>
        GainDb <= 120 && Math.Abs(ShiftSemitones) < Keys.Count && Math.Abs(ShiftSeconds) <= 24 * 60 * 60;

    internal bool IsMoved => ShiftSemitones != 0 || ShiftSeconds != 0;
}
