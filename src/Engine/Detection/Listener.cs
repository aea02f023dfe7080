using System.Numerics;

namespace PianoSep.Engine.Detection;

/// <summary>Measures the tuning and runs the network, on those chunks of a recording that it has not heard before.</summary>
internal sealed class Listener
{
    /// <summary>A chunk is heard at the tuning of itself and this many neighbours on each side, which follows drift.</summary>
    private const int TuningReachChunks = 2;

    /// <summary>Finer than the network can tell, yet coarse enough that more audio seldom changes it.</summary>
    private const double TuningStepCents = 4;

    private readonly ChunkCache<UInt128, Complex> votes = new();
    private readonly ChunkCache<(UInt128 Audio, double Cents, bool Soloist), HeardChunk> heard = new();

    /// <summary>How many chunks have gone through the network, over this object's life.</summary>
    public int ChunksHeard => heard.Made;

    public Hearing Listen(AudioClip recording, bool soloist, IProgress<double>? progress, CancellationToken cancellation)
    {
        var chunks = Chunk.Split(recording);
        var names = new UInt128[chunks.Length];
        Cores.For(chunks.Length, i => names[i] = chunks[i].Fingerprint(), cancellation);

        var tunings = votes.Recall(names, i => Tuning.Vote(chunks[i].Audio), null, cancellation);
        double cents = Tuning.Cents(tunings);
        double LocalCents(int i) => TuningStepCents * Math.Round(
            Tuning.Cents(tunings.Take((Math.Max(0, i - TuningReachChunks))..(i + TuningReachChunks + 1)), cents) / TuningStepCents);

        var keys = names.Select((name, i) => (name, Cents: LocalCents(i), soloist)).ToArray();
        var results = heard.Recall(
            keys, i => new HeardChunk(chunks[i], Tuning.ReferenceHz(keys[i].Cents), soloist, cancellation), progress, cancellation);
        return new Hearing(results, Tuning.ReferenceHz(cents), recording.DurationSeconds);
    }
}
