namespace PianoSep.Engine.Tracking;

/// <summary>
/// A recording's atoms at one window length. Frames overlap by half, frame 0 is centred on the first sample, and each
/// is made when it is first asked for. One thread at a time.
/// </summary>
internal sealed class AtomSpectrogram
{
    private readonly AudioClip recording;
    private readonly FrameSpectrum spectrum;
    private readonly Dictionary<int, AtomFrame> frames = [];
    private readonly int hopSamples;

    public AtomSpectrogram(AudioClip recording, int windowSamples)
    {
        this.recording = recording;
        spectrum = new FrameSpectrum(recording, windowSamples);
        hopSamples = windowSamples / 2;
    }

    public double BinHz => spectrum.BinHz;

    public double HopSeconds => (double)hopSamples / recording.SampleRate;

    public double HighestHz => Math.Min(PaperGrid.HighestHz, 0.49 * recording.SampleRate);

    public int LastFrame => recording.Length / hopSamples;

    public AtomFrame this[int frame]
    {
        get
        {
            if (!frames.TryGetValue(frame, out var atoms))
            {
                spectrum.MoveTo(frame * hopSamples);
                frames[frame] = atoms = new AtomFrame(spectrum);
            }

            return atoms;
        }
    }

    /// <summary>A window that keeps a key's partials five bins apart, and is brief where notes die fast.</summary>
    public static int WindowFor(double key, int sampleRate) =>
        PaperGrid.WindowSamples(sampleRate) * (key < 43 ? 4 : key < 90 ? 2 : 1);

    public int FrameAt(double seconds) => (int)Math.Round(Math.Clamp(seconds / HopSeconds, -4, LastFrame + 4));
}
