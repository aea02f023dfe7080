namespace PianoSep.Engine;

/// <summary>Where a piano string's partials lie (Wen, equation 6).</summary>
/// <param name="F0Hz">The frequency of the first partial.</param>
/// <param name="Inharmonicity">The stiffness B.</param>
internal readonly record struct StiffString(double F0Hz, double Inharmonicity)
{
    /// <summary>Plain strings double their stiffness every eight keys or so; wound bass strings level off.</summary>
    public static double TypicalInharmonicity(double key) => Math.Max(1.1e-4, 3.5e-4 * Math.Pow(2, (key - 60) / 8));

    public double PartialHz(int partial) => partial * F0Hz * Math.Sqrt(1 + (Inharmonicity * ((partial * partial) - 1)));
}
