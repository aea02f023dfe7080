using PianoSep.Plugin.Tapes;

namespace PianoSep.Plugin.Realtime;

/// <summary>
/// What passes between the store and the players. Under the store's lock, but for the audio thread's ends.
/// </summary>
internal sealed class Playback : IDisposable
{
    private Resampler? resampler;

    public Handoff Snapshots { get; } = new();

    public Handoff Auditions { get; } = new();

    public Ring<Verdict> Verdicts { get; } = new(1024);

    /// <summary>Null while the host is not playing the plugin.</summary>
    public int? HostRate { get; set; }

    public void Play(Tape tape, bool silentOutside) => Offer(Snapshots, tape.Clone(), silentOutside);

    /// <summary>Takes over the tape.</summary>
    public void Audition(Tape clip) => Offer(Auditions, clip, silentOutside: false);

    public void FreeFinished()
    {
        Snapshots.FreeFinished();
        Auditions.FreeFinished();
    }

    public void Dispose()
    {
        Snapshots.Dispose();
        Auditions.Dispose();
        Verdicts.Dispose();
    }

    private void Offer(Handoff handoff, Tape tape, bool silentOutside)
    {
        int tapeRate = tape.Format.SampleRate;
        int hostRate = HostRate ?? tapeRate;
        bool resamples = hostRate != tapeRate && !tape.IsEmpty;
        if (resamples && (resampler?.SourceRate != tapeRate || resampler.TargetRate != hostRate))
        {
            resampler = new Resampler(tapeRate, hostRate);
        }

        handoff.Offer(new Snapshot(tape, silentOutside, resamples ? resampler : null));
    }
}
