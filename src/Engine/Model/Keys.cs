namespace PianoSep.Engine;

/// <summary>The piano's keys, by MIDI number: 21 is A0, 60 is C4 and 108 is C8.</summary>
internal static class Keys
{
    public const int Lowest = 21;
    public const int Highest = 108;
    public const int Count = Highest - Lowest + 1;

    /// <summary>From here up the strings have no dampers, and ring on after the key is released.</summary>
    public const int LowestUndamped = 89;

    public const double StandardTuningHz = 440;

    private static readonly string[] Letters = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];

    public static double FrequencyHz(double key, double tuningHz = StandardTuningHz) =>
        tuningHz * Math.Pow(2, (key - 69) / 12);

    /// <summary>The key, with its fraction, at which a frequency lies.</summary>
    public static double Pitch(double frequencyHz, double tuningHz = StandardTuningHz) =>
        69 + (12 * Math.Log2(frequencyHz / tuningHz));

    public static string Name(int key) => $"{Letters[key % 12]}{(key / 12) - 1}";

    public static bool IsBlack(int key) => Letters[key % 12].Length > 1;
}
