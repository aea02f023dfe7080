namespace PianoSep.Engine.Tracking;

/// <summary>A spectral peak in one frame (Wen, section 4).</summary>
/// <param name="Power">Summed over the channels.</param>
/// <param name="Shape">From 0 to 1: how like a steady sinusoid the peak is (equation 4).</param>
/// <param name="Salience">From 0 to 1: how well it stands out from the noise and among the frame's peaks.</param>
internal readonly record struct Atom(float FrequencyHz, float Power, float Shape, float Salience)
{
    /// <summary>Only these may become core atoms (section 4.1).</summary>
    public bool IsSinusoidal => Shape > 0.9;

    /// <summary>How far the frequency can be trusted: a half when 1% of the peak's energy is something else.</summary>
    public float Purity => 1 / (1 + ((1 - (Shape * Shape)) * 100));
}
