using System.Numerics;
using System.Numerics.Tensors;

namespace PianoSep.Engine.Tracking;

/// <summary>One frame's power spectrum and its atoms, picked as in Wen's section 4.1.</summary>
internal sealed class AtomFrame
{
    /// <summary>The noise floor is read from the lowest bin of every so many.</summary>
    private const int FloorBins = 8;

    /// <summary>Peaks of plain noise reach about this far above the floor; an atom starts to count there.</summary>
    private const float NoiseProminenceDb = 13;

    private const float FullProminenceDb = 30;

    /// <summary>Peaks this far under the frame's strongest are rounding error or side lobes.</summary>
    private const float DynamicRange = 1e-8f;

    /// <summary>Salience grows slowly with power, so that no single loud partial outvotes a row of soft ones.</summary>
    private const float PowerExponent = 0.12f;

    private readonly float[] power;
    private readonly float[] floor;
    private readonly double binHz;

    public AtomFrame(FrameSpectrum frame)
    {
        var spectra = frame.Channels;
        binHz = frame.BinHz;
        power = new float[frame.Bins];
        foreach (var spectrum in spectra)
        {
            for (int bin = 0; bin < power.Length; bin++)
            {
                power[bin] += spectrum[bin].LengthSquared();
            }
        }

        float strongest = TensorPrimitives.Max(power.AsSpan(2));
        floor = Floor(power, (strongest * DynamicRange) + 1e-30f);
        Atoms = Pick(spectra, strongest);
    }

    /// <summary>By rising frequency.</summary>
    public Atom[] Atoms { get; }

    /// <summary>The power at a frequency, but never less than what noise reaches there.</summary>
    public float PowerAt(double frequencyHz)
    {
        int bin = Math.Min(power.Length - 1, (int)((frequencyHz / binHz) + 0.5));
        return Math.Max(power[bin], 4 * floor[bin / FloorBins]);
    }

    /// <summary>The atoms between two frequencies.</summary>
    public ReadOnlySpan<Atom> Between(double lowHz, double highHz)
    {
        int first = 0;
        for (int past = Atoms.Length; first < past;)
        {
            int middle = (first + past) / 2;
            (first, past) = Atoms[middle].FrequencyHz < lowHz ? (middle + 1, past) : (first, middle);
        }

        int end = first;
        while (end < Atoms.Length && Atoms[end].FrequencyHz <= highHz)
        {
            end++;
        }

        return Atoms.AsSpan(first..end);
    }

    /// <summary>The salience of the clearest atom between two frequencies; zero if there is none.</summary>
    public float SalienceBetween(double lowHz, double highHz)
    {
        float salience = 0;
        foreach (var atom in Between(lowHz, highHz))
        {
            salience = Math.Max(salience, atom.Salience);
        }

        return salience;
    }

    private static float[] Floor(float[] power, float least)
    {
        float[] troughs = new float[(power.Length + FloorBins - 1) / FloorBins];
        Array.Fill(troughs, float.MaxValue);
        for (int bin = 0; bin < power.Length; bin++)
        {
            troughs[bin / FloorBins] = float.MinNative(troughs[bin / FloorBins], power[bin] + least);
        }

        TensorPrimitives.Log(troughs, troughs);
        float[] floor = new float[troughs.Length];
        for (int group = 0; group < floor.Length; group++)
        {
            var near = troughs.AsSpan(Math.Max(0, group - 3)..Math.Min(troughs.Length, group + 4));
            floor[group] = TensorPrimitives.Sum(near) / near.Length;
        }

        TensorPrimitives.Exp(floor, floor);
        return floor;
    }

    /// <summary>Equation 4 over the main lobe. Channels add in power, so that opposite phases lose nothing.</summary>
    private static float Shape(Vector2[][] spectra, ReadOnlySpan<float> lobePower, int firstBin, double peakBin)
    {
        // W(d) is sin(pi d) / (d (1 - d^2)), and the sine only changes its sign from bin to bin.
        Span<double> window = stackalloc double[lobePower.Length];
        double windowEnergy = 0;
        for (int i = 0; i < window.Length; i++)
        {
            double distance = firstBin + i - peakBin + 1e-6;
            window[i] = (1 - (2 * (i & 1))) / (distance * (1 - (distance * distance)));
            windowEnergy += window[i] * window[i];
        }

        double matched = 0;
        foreach (var spectrum in spectra)
        {
            var sum = Vector2.Zero;
            for (int i = 0; i < window.Length; i++)
            {
                sum += spectrum[firstBin + i] * (float)window[i];
            }

            matched += sum.LengthSquared();
        }

        return (float)Math.Sqrt(matched / (windowEnergy * TensorPrimitives.Sum(lobePower)));
    }

    private Atom[] Pick(Vector2[][] spectra, float strongest)
    {
        List<Atom> atoms = [];
        float leastRatio = MathF.Pow(10, NoiseProminenceDb / 10);
        for (int bin = 2; bin < power.Length - 2; bin++)
        {
            float peak = power[bin];
            if (peak <= leastRatio * floor[bin / FloorBins] || peak <= power[bin - 1] || peak < power[bin + 1])
            {
                continue;
            }

            // Under a Hann window, three magnitudes give a steady sinusoid's frequency exactly.
            double below = MathF.Sqrt(power[bin - 1]);
            double above = MathF.Sqrt(power[bin + 1]);
            double peakBin = bin + (2 * (above - below) / (below + (2 * MathF.Sqrt(peak)) + above));
            int firstBin = (int)peakBin - 1;
            float prominenceDb = 10 * MathF.Log10(peak / floor[bin / FloorBins]);
            float clarity = Math.Min(1, (prominenceDb - NoiseProminenceDb) / (FullProminenceDb - NoiseProminenceDb));
            atoms.Add(new Atom(
                (float)(peakBin * binHz),
                peak,
                Shape(spectra, power.AsSpan(firstBin, 4), firstBin, peakBin),
                clarity * MathF.Pow(peak / strongest, PowerExponent)));
        }

        return [.. atoms];
    }
}
