using System.Collections.Concurrent;
using System.Numerics.Tensors;
using System.Runtime.Intrinsics;
using PianoSep.Engine.Collisions;
using PianoSep.Engine.Powers;
using PianoSep.Engine.Spectra;

namespace PianoSep.Engine.Sharing;

/// <summary>
/// Shares the mix among the notes by their expected power and, where it pays, by following each string's phase. That
/// carries a ringing partial through the arrival of another at the same frequency, which no mask can do.
/// </summary>
internal static class CoherentFilter
{
    /// <summary>Above this a partial's phase wanders too fast to follow.</summary>
    private const float HighestHz = 5000f;

    /// <summary>The share of a stroke's energy that a row must hold to be followed: less where its partial collides.</summary>
    private const float LeastEnergy = 1e-3f;
    private const float LeastCollidingEnergy = 2e-4f;

    /// <summary>Partials collide when their main lobes overlap this far.</summary>
    private const double CollisionBins = 2;

    /// <summary>
    /// For each stroke and row, its sound, or null where that is its power times the mix's row: the mix's cells are
    /// replaced, as <see cref="RowFilter.Share"/> says.
    /// </summary>
    public static Dictionary<Stroke, Stereo8[]?[]> Share(PowerModel model, CancellationToken cancellation)
    {
        var mix = model.Mix;
        var sounds = model.Strokes.ToDictionary(stroke => stroke, _ => new Stereo8[]?[mix.Groups]);
        bool[][] followed = ChooseRows(model, cancellation);
        var idle = new ConcurrentBag<RowFilter>();
        Cores.For(mix.Groups, group =>
        {
            var filter = idle.TryTake(out var free) ? free : new RowFilter(model);
            foreach (var row in filter.Share(group, [.. model.Strokes.Where((_, index) => followed[index][group])]))
            {
                sounds[row.Stroke][group] = row.Sound;
            }

            idle.Add(filter);
        }, cancellation);
        idle.Clear();
        return sounds;
    }

    private static bool[][] ChooseRows(PowerModel model, CancellationToken cancellation)
    {
        int groups = model.Mix.GroupsBelow(HighestHz);
        bool[][] rows = Collisions(model);
        Cores.For(rows.Length, index =>
        {
            var stroke = model.Strokes[index];
            var tone = new Float8[stroke.FrameCount];
            float knocks = TensorPrimitives.Sum(stroke.Shape.Knock);
            float[] energies = new float[model.Mix.Groups];
            for (int group = 0; group < groups; group++)
            {
                stroke.Tone(group, tone);
                var energy = stroke.KnockPower(group) * knocks;
                foreach (var amplitude in tone)
                {
                    energy += amplitude * amplitude;
                }

                energies[group] = Vector256.Sum(energy);
            }

            float total = energies.Sum();
            rows[index] = [.. energies.Zip(rows[index], (energy, collides) => energy > total * (collides ? LeastCollidingEnergy : LeastEnergy))];
        }, cancellation);
        return rows;
    }

    /// <summary>For each stroke, the rows in which it shares a collision region with another (Wen, section 5).</summary>
    private static bool[][] Collisions(PowerModel model)
    {
        var mix = model.Mix;
        var partials = (
            from index in Enumerable.Range(0, model.Strokes.Length)
            let stroke = model.Strokes[index]
            let end = (int)mix.FrameAt(stroke.Given.OffsetSeconds) + Stft.Overlap
            from partial in stroke.Key.Partials.Take(stroke.Key.TrackedCount).TakeWhile(each => each.FrequencyHz < HighestHz)
            select (Stroke: index, Sinusoid: new Sinusoid(stroke.FirstFrame, end, partial.FrequencyHz))).ToArray();
        bool[][] rows = [.. model.Strokes.Select(_ => new bool[mix.Groups])];
        var regions = CollisionRegions.Find([.. partials.Select(partial => partial.Sinusoid)], CollisionBins * mix.BinHz);
        foreach (int member in regions.Where(region => region.Members.Length > 1).SelectMany(region => region.Members))
        {
            var (stroke, sinusoid) = partials[member];
            rows[stroke][mix.GroupsBelow(sinusoid.FrequencyHz + (mix.BinHz / 2)) - 1] = true;
        }

        return rows;
    }
}
