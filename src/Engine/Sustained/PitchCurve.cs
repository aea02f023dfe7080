using System.Collections.Immutable;

namespace PianoSep.Engine.Sustained;

/// <summary>The fundamental of a note whose pitch moves, sampled evenly. Partial m lies at m times it.</summary>
/// <param name="StartSeconds">The time of the first value.</param>
/// <param name="F0Hz">At least one value.</param>
internal sealed record PitchCurve(double StartSeconds, double StepSeconds, ImmutableArray<float> F0Hz)
{
    public double EndSeconds => StartSeconds + ((F0Hz.Length - 1) * StepSeconds);

    public double MedianHz => F0Hz.Order().ElementAt(F0Hz.Length / 2);

    /// <summary>Interpolates between the values, and holds the first and the last.</summary>
    public double At(double seconds)
    {
        double position = Math.Clamp((seconds - StartSeconds) / StepSeconds, 0, F0Hz.Length - 1);
        int index = (int)position;
        return double.Lerp(F0Hz[index], F0Hz[Math.Min(index + 1, F0Hz.Length - 1)], position - index);
    }
}
