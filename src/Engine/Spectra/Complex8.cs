using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace PianoSep.Engine.Spectra;

/// <summary>Eight complex numbers, worked on side by side.</summary>
internal readonly record struct Complex8(Vector256<float> Re, Vector256<float> Im)
{
    public Vector256<float> Power
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Vector256.MultiplyAddEstimate(Re, Re, Im * Im);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex8 operator +(Complex8 a, Complex8 b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex8 operator -(Complex8 a, Complex8 b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex8 operator *(Complex8 a, Vector256<float> gain) => new(a.Re * gain, a.Im * gain);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex8 operator *(Complex8 a, Complex8 b) => new(
        Vector256.MultiplyAddEstimate(-a.Im, b.Im, a.Re * b.Re),
        Vector256.MultiplyAddEstimate(a.Im, b.Re, a.Re * b.Im));

    /// <summary>This times the conjugate of <paramref name="b"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex8 TimesConjugate(Complex8 b) => new(
        Vector256.MultiplyAddEstimate(Im, b.Im, Re * b.Re),
        Vector256.MultiplyAddEstimate(-Re, b.Im, Im * b.Re));

    /// <summary>This plus <paramref name="b"/> times <paramref name="gain"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex8 Plus(Complex8 b, Vector256<float> gain) => new(
        Vector256.MultiplyAddEstimate(b.Re, gain, Re),
        Vector256.MultiplyAddEstimate(b.Im, gain, Im));

    /// <summary>The real part of this times the conjugate of <paramref name="b"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector256<float> Dot(Complex8 b) => Vector256.MultiplyAddEstimate(Re, b.Re, Im * b.Im);

    /// <summary>This times -i: a quarter turn clockwise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex8 TurnedBack() => new(Im, -Re);
}
