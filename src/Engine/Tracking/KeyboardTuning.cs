namespace PianoSep.Engine.Tracking;

/// <summary>Where each key's fundamental is expected on this piano, and how sure that is.</summary>
internal readonly record struct KeyboardTuning(double TuningHz)
{
    /// <summary>Further off, the notes would have been given as other keys.</summary>
    private const int MostCents = 55;

    private const int BlurCents = 8;

    /// <summary>Higher partials depend too much on the stiffness, which is not known yet.</summary>
    private const int PartialsUsed = 4;

    /// <summary>Corrects a nominal tuning by where the notes' low partials are found to lie.</summary>
    public static KeyboardTuning Measure(IEnumerable<NoteEvidence> notes, double nominalHz)
    {
        var nominal = new KeyboardTuning(nominalHz);
        double[] votes = new double[(2 * MostCents) + 1];
        foreach (var evidence in notes)
        {
            var strings = nominal.Expected(evidence.Note.Key);
            foreach (var (frequencyHz, weight) in evidence.Votes)
            {
                int partial = (int)((frequencyHz / strings.F0Hz) + 0.5);
                if (partial is < 1 or > PartialsUsed)
                {
                    continue;
                }

                int cents = (int)Math.Round(1200 * Math.Log2(frequencyHz / strings.PartialHz(partial)));
                int highest = Math.Min(MostCents, cents + BlurCents);
                for (int near = Math.Max(-MostCents, cents - BlurCents); near <= highest; near++)
                {
                    votes[near + MostCents] += weight * (BlurCents + 1 - Math.Abs(near - cents));
                }
            }
        }

        double most = votes.Max();
        return most > 0 ? new(nominalHz * Math.Pow(2, (Array.IndexOf(votes, most) - MostCents) / 1200.0)) : nominal;
    }

    /// <summary>Tuners stretch the octaves to match the stiff partials: about 25 cents at either end.</summary>
    public static double StretchCents(double key) => 25 * Math.Pow((key - 65) / 44, 3);

    /// <summary>How far a key commonly lies from <see cref="Expected"/>; tuners differ most at the ends.</summary>
    public static double SpreadCents(int key) => 20 + Math.Abs(StretchCents(key));

    public StiffString Expected(int key) =>
        new(Keys.FrequencyHz(key + (StretchCents(key) / 100), TuningHz), StiffString.TypicalInharmonicity(key));

    /// <summary>Half the usual stretch is allowed for, since some pianos have none.</summary>
    public int KeyOf(double f0Hz)
    {
        double pitch = Keys.Pitch(f0Hz, TuningHz);
        return Math.Clamp((int)Math.Round(pitch - (StretchCents(pitch) / 200)), Keys.Lowest, Keys.Highest);
    }
}
