using System.Numerics;
using PianoSep.Engine.Collisions;
using PianoSep.Engine.Tracking;

namespace PianoSep.Engine.Imitation;

/// <summary>
/// Measures amplitudes where interference allows, region by region (Wen, sections 6.1 to 6.3). What Wen's window
/// cannot resolve is tried again with longer ones, as section 9 proposes.
/// </summary>
internal sealed class AmplitudeMeter
{
    /// <summary>In frames; Wen's own is 1.</summary>
    public const int LongestHalfWindow = 4;

    /// <summary>The half window of <see cref="Measurements.Heard"/>: the shortest that parts A0's partials.</summary>
    public const int HeardHalfWindow = 2;

    /// <summary>The timeline is measured in fixed blocks of this many frames, each independent of the rest.</summary>
    private const int BlockFrames = 128;

    /// <summary>Section 6.3.2's threshold.</summary>
    private const double MostSensitivity = 2;

    /// <summary>A damped string disturbs others for this long.</summary>
    private const double RingSeconds = 0.25;

    private readonly AudioClip recording;
    private readonly int hopSamples;
    private readonly int firstFrame;
    private readonly int endFrame;
    private readonly Partial[] partials;
    private readonly HashSet<int> onsetFrames;

    private AmplitudeMeter(AudioClip recording, (NoteFrames Frames, Measurements? Result)[] notes, int block)
    {
        this.recording = recording;
        hopSamples = notes[0].Frames.HopSamples;
        (firstFrame, endFrame) = (block * BlockFrames, (block + 1) * BlockFrames);
        notes = [.. notes.Where(note => note.Frames.Touches(firstFrame, endFrame))];
        onsetFrames = [.. notes.Select(note => (int)Math.Round(note.Frames.Onset))];
        partials = [.. notes.SelectMany(note => Enumerable.Range(0, note.Frames.Partials)
            .Select(index => new Partial(note.Frames, note.Result, index))
            .Where(partial => partial.End > firstFrame))];
    }

    /// <summary>Measures the <paramref name="wanted"/> notes, which are among <paramref name="all"/>.</summary>
    public static Measurements[] Measure(
        AudioClip recording, NoteFrames[] all, NoteFrames[] wanted, CancellationToken cancellation)
    {
        var results = wanted.ToDictionary(frames => frames, frames => new Measurements(frames));
        var notes = Array.ConvertAll(all, frames => (frames, results.GetValueOrDefault(frames)));
        int[] blocks = [.. wanted
            .SelectMany(note => Enumerable.Range(
                note.First / BlockFrames, ((note.End - 1) / BlockFrames) - (note.First / BlockFrames) + 1))
            .Distinct()];
        Cores.For(blocks.Length, i => new AmplitudeMeter(recording, notes, blocks[i]).MeasureBlock(), cancellation);
        return Array.ConvertAll(wanted, frames => results[frames]);
    }

    private void MeasureBlock()
    {
        Listen();
        for (int halfWindow = 1; halfWindow <= LongestHalfWindow; halfWindow *= 2)
        {
            MeasureWith(halfWindow);
        }
    }

    /// <summary>Fills in all but the notes' own amplitudes.</summary>
    private void Listen()
    {
        var spectrum = new FrameSpectrum(recording, 2 * HeardHalfWindow * hopSamples);
        int lastSample = Math.Min(endFrame * hopSamples, recording.Length);
        var noise = new NoiseLevel(spectrum, [.. Enumerable.Range(1, BlockFrames / 8)
            .Select(i => lastSample - (int)(8L * i * Math.Min(hopSamples, lastSample / BlockFrames)))]);
        Partial[] wanted = [.. partials.Where(partial => partial.Result is not null)];
        var lobes = Array.ConvertAll(wanted, partial => new Lobe(partial.Hz, spectrum));
        for (int frame = firstFrame; frame < endFrame; frame++)
        {
            spectrum.MoveTo(frame * hopSamples);
            for (int i = 0; i < wanted.Length; i++)
            {
                var partial = wanted[i];
                for (int channel = 0; frame >= partial.First && frame < partial.End && channel < spectrum.Channels.Length; channel++)
                {
                    partial.Result!.Heard[partial.Row + channel][frame - partial.First] =
                        lobes[i].Project(spectrum.Channels[channel]).Length();
                }
            }
        }

        Measurements? note = null;
        for (int i = 0; i < wanted.Length; i++)
        {
            if (wanted[i].First < firstFrame || wanted[i].First >= endFrame)
            {
                continue;
            }

            if (wanted[i].Result != note)
            {
                note = wanted[i].Result!;
                note.Noise = noise;
                spectrum.MoveTo((int)((note.Frames.Onset - HeardHalfWindow) * hopSamples));
            }

            for (int channel = 0; channel < spectrum.Channels.Length; channel++)
            {
                note!.Before[wanted[i].Row + channel] = lobes[i].Project(spectrum.Channels[channel]).Length();
            }
        }
    }

    private void MeasureWith(int halfWindow)
    {
        var spectrum = new FrameSpectrum(recording, 2 * halfWindow * hopSamples);
        var lobes = Array.ConvertAll(partials, partial => new Lobe(partial.Hz, spectrum));

        // Time counts in this window's hops. A sinusoid interferes from when a window first reaches it.
        double margin = NoteFrames.ClearHalfWindows * halfWindow;
        double Step(double frame) => Math.Ceiling(Math.Clamp(frame, firstFrame, endFrame) / halfWindow);
        var sinusoids = Array.ConvertAll(partials, partial => new Sinusoid(
            Step(partial.Frames.Onset - margin),
            Step(Math.Min(partial.End, partial.Frames.Damped + (RingSeconds / partial.Frames.HopSeconds))),
            partial.Hz));
        var starting = CollisionRegions.Find(sinusoids, CollisionRegions.CollisionBins * spectrum.BinHz)
            .ToLookup(region => (int)region.Start);

        List<(CollisionRegion Region, LeastSquares Estimator)> current = [];
        var estimates = new Vector2[partials.Length];
        for (int step = firstFrame / halfWindow; step < endFrame / halfWindow; step++)
        {
            current.RemoveAll(each => each.Region.End <= step);
            current.AddRange(starting[step].Select(region =>
                (region, new LeastSquares(Array.ConvertAll(region.Members, member => lobes[member])))));

            // Section 6.3.1: a hammer's noise spoils the frame for every partial.
            int frame = step * halfWindow;
            if (current.Count == 0 || onsetFrames.Contains(frame))
            {
                continue;
            }

            spectrum.MoveTo(frame * hopSamples);
            foreach (var (region, estimator) in current)
            {
                MeasureRegion(region.Members, estimator, spectrum, frame, margin, estimates);
            }
        }
    }

    private void MeasureRegion(
        int[] members, LeastSquares estimator, FrameSpectrum spectrum, int frame, double margin, Vector2[] estimates)
    {
        Span<int> estimable = stackalloc int[Math.Min(members.Length, 4096)];
        int count = 0;
        for (int i = 0; i < members.Length && count < estimable.Length; i++)
        {
            if (estimator.Sensitivities[i] < MostSensitivity
                && partials[members[i]].IsUnknownAt(frame)
                && !MeetsAnOnset(members, i, frame - margin, CollisionRegions.CollisionBins * spectrum.BinHz))
            {
                estimable[count++] = i;
            }
        }

        for (int channel = 0; channel < spectrum.Channels.Length && count > 0; channel++)
        {
            estimator.Solve(spectrum.Channels[channel], estimates);
            foreach (int i in estimable[..count])
            {
                var partial = partials[members[i]];
                partial.Result!.Own[partial.Row + channel][frame - partial.First] = estimates[i].Length();
            }
        }
    }

    /// <summary>A sinusoid that begins inside the window does not have the spectrum that the estimator assumes.</summary>
    private bool MeetsAnOnset(int[] members, int index, double windowStart, double collisionHz)
    {
        double frequencyHz = partials[members[index]].Hz;
        for (int direction = -1; direction <= 1; direction += 2)
        {
            for (int i = index; i >= 0 && i < members.Length; i += direction)
            {
                var other = partials[members[i]];
                if (Math.Abs(other.Hz - frequencyHz) >= collisionHz)
                {
                    break;
                }

                if (other.Frames.Onset > windowStart)
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>One partial of a note; it has no result if the note is only there as context.</summary>
    private sealed class Partial(NoteFrames frames, Measurements? result, int index)
    {
        public NoteFrames Frames => frames;

        public Measurements? Result => result;

        public double Hz { get; } = frames.Track.PartialsHz[index];

        public int Row { get; } = frames.Row(index, 0);

        public int First { get; } = frames.First;

        public int End { get; } = frames.First + frames.Length(index);

        public bool IsUnknownAt(int frame) =>
            result is not null && frame >= First && float.IsNaN(result.Own[Row][frame - First]);
    }
}
