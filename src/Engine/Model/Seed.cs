namespace PianoSep.Engine;

/// <summary>Says that a partial of a note lies near a frequency at some time (Wen, section 3).</summary>
/// <param name="TimeSeconds">Any moment at which the note sounds.</param>
/// <param name="FrequencyHz">Where the partial lies; it may be two bins off.</param>
/// <param name="Partial">Which partial that is; 1 is the fundamental.</param>
public readonly record struct Seed(double TimeSeconds, double FrequencyHz, int Partial);
