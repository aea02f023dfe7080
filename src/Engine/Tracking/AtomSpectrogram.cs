using System.Numerics;

namespace PianoSep.Engine.Tracking;

/// <summary>
/// A recording's atoms at one window length. Frames overlap by half, frame 0 is centred on the first sample, and each
/// is made when it is first asked for. One thread at a time.
/// </summary>
internal sealed class AtomSpectrogram
{
    private readonly AudioClip recording;
    private readonly HannTransform transform;
    private readonly Complex[][] spectra;
    private readonly Dictionary<int, AtomFrame> frames = [];
    private readonly int hopSamples;

    public AtomSpectrogram(AudioClip recording, int windowSamples)
    {
        this.recording = recording;
        transform = new HannTransform(windowSamples);
        hopSamples = windowSamples / 2;
        BinHz = (double)recording.SampleRate / windowSamples;
        int bins = Math.Min(hopSamples, (int)(HighestHz / BinHz) + 4);
        spectra = [.. Enumerable.Range(0, recording.ChannelCount).Select(_ => new Complex[bins])];
    }

    public double BinHz { get; }

    public double HopSeconds => (double)hopSamples / recording.SampleRate;

    /// <summary>No partial is followed above this: a piano has next to nothing there.</summary>
    public double HighestHz => Math.Min(10_500, 0.49 * recording.SampleRate);

    public int LastFrame => recording.Length / hopSamples;

    public AtomFrame this[int frame]
    {
        get
        {
            if (!frames.TryGetValue(frame, out var atoms))
            {
                for (int channel = 0; channel < spectra.Length; channel++)
                {
                    var spectrum = transform.Forward(recording.Channel(channel), frame * hopSamples);
                    spectrum[..spectra[channel].Length].CopyTo(spectra[channel]);
                }

                frames[frame] = atoms = new AtomFrame(spectra, BinHz);
            }

            return atoms;
        }
    }

    /// <summary>A window that keeps a key's partials five bins apart, and is brief where notes die fast.</summary>
    public static int WindowFor(double key, int sampleRate) =>
        HannTransform.SizeFor(PaperGrid.WindowSeconds * (key < 43 ? 4 : key < 90 ? 2 : 1), sampleRate);

    public int FrameAt(double seconds) => (int)Math.Round(Math.Clamp(seconds / HopSeconds, -4, LastFrame + 4));
}
