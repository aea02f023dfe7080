#pragma warning disable
using System.Runtime.Intrinsics;
using PianoSep.Engine.Spectra;
using PianoSep.Engine.Tracking;
using V = System.Runtime.Intrinsics.Vector256<float>;

namespace PianoSep.Engine.Faithful;

internal sealed class PowerFit
{
    const int Chunks = 4;
    public readonly Stroke[] Strokes;
    public readonly List<KeyModel> KeyModels = [];
    public readonly float[] Noise;
    public Room Room;
    public readonly int Cells;
    readonly Spectrogram mix;
    readonly V[][] amps, ups, downs, sums;

    public PowerFit(Spectrogram mix, IReadOnlyList<TrackedNote> notes, float[] noise)
    {
        Tune0.Load();
        Stroke.HitColour = 1f > 0;
        this.mix = mix;
        Noise = noise;
        Room = new Room(0.04, 0.18, 0.09f, 0.06f, 0.003);
        Strokes = new Stroke[notes.Count];
        for (int i = 0; i < notes.Count; i++)
        {
            var n = notes[i];
            var key = KeyModels.Find(k => k.Key == n.Note.Key && Math.Abs(k.F0 / n.Fit.F0Hz - 1) < 0.008);
            if (key is null) KeyModels.Add(key = new KeyModel(n, mix));
            double restruck = notes.Where(m => m.Note.Key == n.Note.Key && m.Note.OnsetSeconds > n.Note.OnsetSeconds + 0.01).Select(m => m.Note.OnsetSeconds).DefaultIfEmpty(1e9).Min();
            var s = Strokes[i] = new Stroke(key, n.Note.OnsetSeconds, n.Note.OffsetSeconds, restruck, mix) { Base = Cells };
            Cells += s.Count;
            key.Strokes.Add(s);
            s.Envelopes(s.Onset, s.Offset, key.Release, Room, s.Gate, s.Knock);
        }

        V[][] New(int n) => [.. Enumerable.Range(0, Chunks).Select(_ => new V[n])];
        (amps, ups, downs, sums) = (New(Cells), New(mix.Frames), New(mix.Frames), New(4 * Cells));
    }

    public void Run()
    {
        int rounds = (int)14f;
        for (int round = 0; round < rounds; round++)
        {
            int groups = Math.Min(mix.Groups, mix.GroupsBelow(5000f));
            Gather(groups, false);
            foreach (var s in Strokes) s.Update(groups * 8, round >= 5f);
            if (round >= 2) Timing(round);
            if (round == 0) continue;
            if (round >= rounds - 4) groups = mix.Groups;
            Gather(groups, true);
            Cores.For(KeyModels.Count, k => KeyModels[k].Update(groups * 8, round >= 2f));
            if (1f > 0) Priors();
        }
    }

    void Timing(int round)
    {
        float onsetEta = 1.5f, offEta = 1.5f, onMax = 0f, offMax = 0.25f;
        double Step((double Slope, double Curvature) g, double eta, double most) => Math.Clamp(eta * g.Slope / g.Curvature, -most, most);
        (double, double) Total(IEnumerable<Stroke> strokes, Func<Stroke, (double, double)> f) => strokes.Select(f).Aggregate((0.0, 1e-20), (a, b) => (a.Item1 + b.Item1, a.Item2 + b.Item2));
        var room = Room;
        var next = room;
        double Fit(Room other) => Math.Exp(0.1 * Step(Total(Strokes, s => s.Towards(s.Onset, s.Offset, s.Key.Release, other)), 1.5f, 8));
        if (round % 2 == 0)
        {
            next.Tail = Math.Clamp(room.Tail * Fit(room with { Tail = room.Tail * 1.105 }), 1e-4, 0.7);
            next.Thud = Math.Clamp(room.Thud * Fit(room with { Thud = room.Thud * 1.105 }), 1e-3, 1);
            next.Echo = Math.Clamp(room.Echo * Fit(room with { Echo = room.Echo * 1.105 }), 1e-5, 0.3);
        }
        else
        {
            next.TailSeconds = Math.Clamp(room.TailSeconds * Fit(room with { TailSeconds = room.TailSeconds * 1.105 }), 0.1, 0.6);
            next.ThudSeconds = Math.Clamp(room.ThudSeconds * Fit(room with { ThudSeconds = room.ThudSeconds * 1.105 }), 0.02, 0.15);
        }

        foreach (var key in KeyModels)
        {
            double release = key.Release;
            if (round % 2 == 1) release = Math.Clamp(release * Math.Exp(0.1 * Step(Total(key.Strokes, s => s.Towards(s.Onset, s.Offset, release * 1.105, room)), 0.7f, 2)), 0.03, 0.3);
            foreach (var s in key.Strokes)
            {
                double onset = s.Onset + 0.001 * Step(s.Towards(s.Onset + 0.001, s.Offset, key.Release, room), onsetEta, 4);
                double offset = s.Offset + 0.01 * Step(s.Towards(s.Onset, s.Offset + 0.01, key.Release, room), offEta, 4);
                s.Onset = Math.Clamp(onset, s.GivenOnset - onMax, s.GivenOnset + onMax);
                s.Offset = Math.Max(s.Onset + 0.02, Math.Min(s.Restruck, Math.Clamp(offset, s.GivenOffset - offMax, s.GivenOffset + offMax)));
            }

            key.Release = release;
        }

        Room = next;
        foreach (var s in Strokes) s.Envelopes(s.Onset, s.Offset, s.Key.Release, Room, s.Gate, s.Knock);
    }

    void Priors()
    {
        // Deviations from the typical curve, on a grid of key by log frequency.
        const int B = 40;
        int Band(double hz) => Math.Clamp((int)(4 * Math.Log2(hz / 25)), 0, B - 1);
        int n = KeyModels.Count;
        float[,] lv = new float[n, B], lw = new float[n, B], rv = new float[n, B], rw = new float[n, B];
        var offsets = new float[n];
        float cap = 2f, kw = 6f, fw = 2f, own = 1f, w0 = 1f;
        for (int k = 0; k < n; k++)
        {
            var key = KeyModels[k];
            float sum = 0, weight = 1e-6f;
            for (int p = 0; p < Math.Min(key.Zones, 8); p++)
            {
                float w = (0.05f + key.Trust[p] / (cap + key.Trust[p])) / (1 + p);
                sum += w * (key.Level[p * KeyModel.J + 1] + key.PriorRate[p] * key.Age(1) - key.TypicalLevel(p));
                weight += w;
            }

            offsets[k] = sum / weight;
            for (int p = 0; p < key.Zones; p++)
            {
                int b = Band(key.Hz[p]);
                float w = key.Trust[p] / (cap + key.Trust[p]), r = key.RateTrust[p] / (cap + key.RateTrust[p]);
                lv[k, b] += w * (key.Level[p * KeyModel.J + 1] + key.PriorRate[p] * key.Age(1) - key.TypicalLevel(p) - offsets[k]);
                lw[k, b] += w;
                rv[k, b] += r * (key.Level[p * KeyModel.J] + key.Level[p * KeyModel.J + 1] - key.Level[p * KeyModel.J + 3] - key.Level[p * KeyModel.J + 4]) / (key.Age(3) + key.Age(4) - key.Age(1)) / (float)key.TypicalRate(p);
                rw[k, b] += r;
            }
        }

        for (int k = 0; k < n; k++)
        {
            var key = KeyModels[k];
            float[] a = new float[B], aw = new float[B], c = new float[B], cw = new float[B];
            for (int m = 0; m < n; m++)
            {
                float near = m == k ? own : MathF.Exp(-Math.Abs(key.Key - KeyModels[m].Key) / kw);
                for (int b = 0; b < B; b++) { a[b] += near * lv[m, b]; aw[b] += near * lw[m, b]; c[b] += near * rv[m, b]; cw[b] += near * rw[m, b]; }
            }

            float[] level = new float[B], rate = new float[B], kernel = [.. Enumerable.Range(0, B).Select(d => MathF.Exp(-d / fw))];
            for (int b = 0; b < B; b++)
            {
                float s = 0, sw = w0, r = w0, rws = w0;
                for (int e = 0; e < B; e++) { float w = kernel[Math.Abs(e - b)]; s += w * a[e]; sw += w * aw[e]; r += w * c[e]; rws += w * cw[e]; }
                (level[b], rate[b]) = (s / sw, Math.Clamp(r / rws, 0.3f, 3));
            }

            for (int p = 0; p < key.Zones; p++)
            {
                key.PriorLevel[p] = key.TypicalLevel(p) + offsets[k] + level[Band(key.Hz[p])];
                key.PriorRate[p] = (float)key.TypicalRate(p) * rate[Band(key.Hz[p])];
            }
        }
    }

    public void Total(int g, Span<V> amp, Span<V> total)
    {
        total.Fill(Noise.AsVectors()[g]);
        foreach (var s in Strokes)
        {
            var a = amp.Slice(s.Base, s.Count);
            s.Tone(g, a);
            var hit = s.HitPower(g);
            var sum = total.Slice(s.First, s.Count);
            var knock = s.Knock;
            for (int t = 0; t < a.Length; t++) sum[t] = Vector256.MultiplyAddEstimate(a[t], a[t], Vector256.MultiplyAddEstimate(hit, Vector256.Create(knock[t]), sum[t]));
        }
    }

    void Gather(int groups, bool keys)
    {
        var clip = Vector256.Create(10f);
        Cores.For(Chunks, chunk =>
        {
            V[] amp = amps[chunk], up = ups[chunk], down = downs[chunk], sum = sums[chunk];
            if (!keys) Array.Clear(sum);
            for (int g = groups * chunk / Chunks; g < groups * (chunk + 1) / Chunks; g++)
            {
                Total(g, amp, down);
                var m = mix.Magnitudes(g);
                for (int t = 0; t < down.Length; t++)
                {
                    down[t] = V.One / Vector256.Sqrt(down[t]);
                    up[t] = Vector256.MinNative(m[t] * down[t], clip) * down[t];
                }

                if (keys) foreach (var key in KeyModels) KeySums(key, g, amp, up, down);
                else foreach (var s in Strokes) StrokeSums(s, g, amp.AsSpan(s.Base, s.Count), up.AsSpan(s.First, s.Count), down.AsSpan(s.First, s.Count), sum.AsSpan(4 * s.Base, 4 * s.Count));
            }
        });
        if (keys) return;
        foreach (var s in Strokes)
            for (int t = 0; t < s.Count; t++)
                for (int i = 0; i < 4; i++)
                {
                    V v = default;
                    for (int c = 0; c < Chunks; c++) v += sums[c][4 * (s.Base + t) + i];
                    s.FrameSums[i][t] = Vector256.Sum(v) * (i < 2 ? 1 : s.Knock[t]);
                }
    }

    static void StrokeSums(Stroke s, int g, Span<V> amp, Span<V> up, Span<V> down, Span<V> sum)
    {
        V u = default, d = default, a = default, hit = s.HitPower(g);
        for (int t = 0; t < amp.Length; t++)
        {
            V p = amp[t] * amp[t], pu = p * up[t], pd = p * down[t];
            u += pu; d += pd; a += amp[t];
            sum[4 * t] += pu; sum[4 * t + 1] += pd; sum[4 * t + 2] += hit * up[t]; sum[4 * t + 3] += hit * down[t];
        }

        s.Up.AsVectors()[g] = u; s.Down.AsVectors()[g] = d; s.Amp.AsVectors()[g] = a;
    }

    static void KeySums(KeyModel key, int g, V[] amps, V[] ups, V[] downs)
    {
        Span<V> cell = stackalloc V[3 * KeyModel.J];
        V hu = default, hd = default;
        foreach (var s in key.Strokes)
        {
            Span<V> amp = amps.AsSpan(s.Base, s.Count), up = ups.AsSpan(s.First, s.Count), down = downs.AsSpan(s.First, s.Count);
            V ku = default, kd = default;
            var knock = s.Knock;
            foreach (var run in s.Runs)
            {
                V u = default, d = default, a = default;
                for (int t = run.Start; t < run.End; t++)
                {
                    V p = amp[t] * amp[t];
                    u += p * up[t]; d += p * down[t]; a += amp[t];
                    ku += up[t] * knock[t]; kd += down[t] * knock[t];
                }

                cell[3 * run.Cell] += u; cell[3 * run.Cell + 1] += d; cell[3 * run.Cell + 2] += a;
            }

            var hit = s.HitPower(g);
            hu += hit * ku; hd += hit * kd;
        }

        for (int j = 0; j < KeyModel.J; j++)
        {
            key.Up[j].AsVectors()[g] = cell[3 * j]; key.Down[j].AsVectors()[g] = cell[3 * j + 1]; key.Amp[j].AsVectors()[g] = cell[3 * j + 2];
        }

        key.HitUp.AsVectors()[g] = hu; key.HitDown.AsVectors()[g] = hd;
    }
}
