#pragma warning disable
using System.Runtime.Intrinsics;
using System.Runtime.InteropServices;
using PianoSep.Engine.Noise;
using PianoSep.Engine.Spectra;
using PianoSep.Engine.Tracking;
using V = System.Runtime.Intrinsics.Vector256<float>;

namespace PianoSep.Engine.Faithful;

internal sealed record Piece(int Start, float[][] Samples);

internal static class FaithfulSeparator
{
    public static double SilentFromSeconds(Note note) =>
        (note.Key >= Keys.LowestUndamped ? Math.Max(note.OffsetSeconds, note.OnsetSeconds + 3) : note.OffsetSeconds) + 0.9;

    public static (Piece[] Notes, Piece Noise) Separate(AudioClip audio, IReadOnlyList<TrackedNote> notes)
    {
        var mix = new Spectrogram(audio);
        var noise = NoiseFloor.Measure(mix);
        var fit = new PowerFit(mix, notes, noise);
        fit.Run();
        var filter = new CoherentFilter(mix, fit);
        filter.Run();
        var pieces = new Piece[notes.Count];
        var stft = mix.Stft;
        var unscale = Vector256.Create(1 / mix.Scale);
        Cores.For(notes.Count, i =>
        {
            var s = fit.Strokes[i];
            int start = mix.CentreSample(s.First) - stft.WindowLength / 2;
            var samples = AudioClip.NewChannels(2, (s.Count + 3) * stft.Hop);
            var amp = new V[s.Count * mix.Groups];
            for (int g = 0; g < mix.Groups; g++) if (filter.Own[i][g] is null) s.Tone(g, amp.AsSpan(g * s.Count, s.Count));
            const int Tile = 8;
            int stride = mix.Groups + 1;
            var spectra = new Stereo8[Tile * stride];
            for (int t0 = 0; t0 < s.Count; t0 += Tile)
            {
                int count = Math.Min(Tile, s.Count - t0);
                for (int g = 0; g < mix.Groups; g++)
                {
                    var own = filter.Own[i][g];
                    var y = mix.Row(g)[s.First..];
                    var hit = s.HitPower(g);
                    for (int t = t0; t < t0 + count; t++)
                    {
                        var a = amp[g * s.Count + t];
                        spectra[(t - t0) * stride + g] = own is null ? y[t] * ((a * a + hit * s.Knock[t]) * unscale) : own[t] * unscale;
                    }
                }

                for (int t = 0; t < count; t++)
                    stft.Synthesise(MemoryMarshal.Cast<Stereo8, Complex8>(spectra.AsSpan(t * stride, mix.Groups)), samples, mix.CentreSample(s.First + t0 + t) - start);
            }

            pieces[i] = new Piece(start, samples);
        });
        var floor = AudioClip.NewChannels(2, audio.Length);
        var spectrum = new Stereo8[mix.Groups];
        for (int t = 0; t < mix.Frames; t++)
        {
            for (int g = 0; g < mix.Groups; g++) spectrum[g] = mix.Row(g)[t] * (noise.AsVectors()[g] * unscale);
            stft.Synthesise(MemoryMarshal.Cast<Stereo8, Complex8>(spectrum.AsSpan()), floor, mix.CentreSample(t));
        }

        PreEcho(fit.Strokes, pieces, audio.SampleRate);
        return (pieces, new Piece(0, floor));
    }

    static void PreEcho(Stroke[] strokes, Piece[] pieces, int rate)
    {
        float lead = 0.012f, fade = 0.004f, give = 1f;
        var stft = Stft.Lasting(0.046f, rate);
        int w = stft.WindowLength, groups = stft.Groups / 2;
        int[] order = [.. Enumerable.Range(0, strokes.Length).OrderByDescending(i => strokes[i].Onset)];
        foreach (int i in order)
        {
            var piece = pieces[i];
            int from = (int)((strokes[i].Onset - lead) * rate) - piece.Start, to = Math.Min(piece.Samples[0].Length, from + (int)(fade * rate));
            if (to <= 0) continue;
            var cut = AudioClip.NewChannels(2, to);
            for (int c = 0; c < 2; c++)
                for (int k = 0; k < to; k++)
                {
                    cut[c][k] = piece.Samples[c][k] * Math.Clamp((to - k) / (float)(to - from), 0, 1);
                    piece.Samples[c][k] -= cut[c][k];
                }

            if (give == 0) continue;
            int[] earlier = [.. order.SkipWhile(j => j != i).Skip(1).Where(j => pieces[j].Start + pieces[j].Samples[0].Length > piece.Start + to)];
            if (earlier.Length == 0) continue;
            var echo = new AudioClip(cut, rate);
            var powers = earlier.Select(_ => new V[groups]).ToArray();
            var total = new V[groups];
            for (int e = 0; e < earlier.Length; e++)
            {
                stft.Power(new AudioClip(pieces[earlier[e]].Samples, rate), piece.Start + to - pieces[earlier[e]].Start - (int)(0.3f * w), MemoryMarshal.Cast<V, float>(powers[e].AsSpan()));
                for (int g = 0; g < groups; g++) total[g] += powers[e][g] + Vector256.Create(1e-20f);
            }

            Stereo8[] spectrum = new Stereo8[groups], share = new Stereo8[groups];
            for (int centre = to + stft.Hop; centre > to - 3 * w / 2; centre -= stft.Hop)
            {
                stft.Analyse(echo, centre, MemoryMarshal.Cast<Stereo8, Complex8>(spectrum.AsSpan()));
                for (int e = 0; e < earlier.Length; e++)
                {
                    for (int g = 0; g < groups; g++) share[g] = spectrum[g] * (powers[e][g] / total[g]);
                    stft.Synthesise(MemoryMarshal.Cast<Stereo8, Complex8>(share.AsSpan()), pieces[earlier[e]].Samples, piece.Start + centre - pieces[earlier[e]].Start);
                }
            }
        }
    }
}
