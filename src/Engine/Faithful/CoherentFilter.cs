#pragma warning disable
using System.Runtime.Intrinsics;
using PianoSep.Engine.Spectra;
using V = System.Runtime.Intrinsics.Vector256<float>;

namespace PianoSep.Engine.Faithful;

internal sealed class Part
{
    public required Stroke S;
    public int Index;
    public required Stereo8[] Shape;
    public V Memory, Coupling;
}

internal sealed class CoherentFilter(Spectrogram mix, PowerFit fit)
{
    public readonly Stereo8[]?[][] Own = [.. fit.Strokes.Select(_ => new Stereo8[]?[mix.Groups])];
    public readonly V[] Other = new V[mix.Groups * mix.Frames];
    readonly float inc = 0.03f, incRel = 0.1f, smooth = 0f, mem = 1.3f, memHz = 0.0f, spat = 0.7f, spatP = 0.7f, trackW = 0f;
    readonly int steps = (int)15f, passes = (int)1f;
    static readonly V Tiny = Vector256.Create(1e-30f);

    public void Run()
    {
        var strokes = fit.Strokes;
        int low = Math.Min(mix.Groups, mix.GroupsBelow(5000f));
        var energy = new float[strokes.Length][];
        float least = 3e-4f;
        Cores.For(strokes.Length, i =>
        {
            var amp = new V[strokes[i].Count];
            energy[i] = new float[low];
            for (int g = 0; g < low; g++)
            {
                strokes[i].Tone(g, amp);
                V sum = default, hit = strokes[i].HitPower(g);
                for (int t = 0; t < amp.Length; t++) sum += amp[t] * amp[t] + hit * strokes[i].Knock[t];
                energy[i][g] = Vector256.Sum(sum);
            }

            float total = energy[i].Sum();
            for (int g = 0; g < low; g++) energy[i][g] /= total;
        });
        Cores.For(mix.Groups, g => Group(g, [.. Enumerable.Range(0, strokes.Length).Where(i => g < low && energy[i][g] > least)]));
    }

    void Group(int g, int[] chosen)
    {
        var x = mix.Row(g);
        var strokes = fit.Strokes;
        int n = mix.Frames;
        V[] amp = new V[fit.Cells], total = new V[n], diag = new V[n], loose = new V[fit.Cells];
        fit.Total(g, amp, total);
        var other = Other.AsSpan(g * n, n);
        OtherSound(g, total, other);
        var y = new Stereo8[n];
        for (int t = 0; t < n; t++) y[t] = x[t] * (V.One / (total[t] + other[t]));
        if (chosen.Length == 0) { y.CopyTo(x); return; }

        var rest = new V[n];
        for (int t = 0; t < n; t++) rest[t] = fit.Noise.AsVectors()[g] + other[t];
        for (int i = 0; i < strokes.Length; i++)
        {
            var s = strokes[i];
            var hit = s.HitPower(g);
            if (Array.BinarySearch(chosen, i) < 0)
            {
                for (int t = 0; t < s.Count; t++) rest[s.First + t] += amp[s.Base + t] * amp[s.Base + t] + hit * s.Knock[t];
                continue;
            }

            var own = Own[i][g] = new Stereo8[s.Count];
            for (int t = 0; t < s.Count; t++) own[t] = y[s.First + t] * (amp[s.Base + t] * amp[s.Base + t]);
        }

        for (int pass = 0; pass < passes; pass++)
        {
            var parts = new List<Part>();
            foreach (var byKey in chosen.GroupBy(i => strokes[i].Key))
            {
                Complex8 turn = default, cross = default;
                V left = Tiny, right = Tiny;
                foreach (int i in byKey)
                {
                    var own = Own[i][g]!;
                    for (int t = 0; t < own.Length; t++)
                    {
                        if (t + strokes[i].Age0 > 3 && t > 0) turn += own[t].Inner(own[t - 1]);
                        cross += own[t].Right.TimesConjugate(own[t].Left);
                        left += own[t].Left.Power; right += own[t].Right.Power;
                    }
                }

                var sum = left + right;
                turn = Unit(turn * (V.One / sum));
                var key = byKey.Key;
                var hz = new float[8];
                for (int l = 0; l < 8; l++) { int p = 0; while (key.ZoneStart[p + 1] <= g * 8 + l) p++; hz[l] = (float)key.Hz[p]; }
                if (pass == 0 && trackW > 0)
                {
                    var (sin, cos) = Vector256.SinCos(Vector256.Create(hz) * (float)(2 * Math.PI * mix.HopSeconds));
                    turn = Unit(turn + new Complex8(cos, sin) * Vector256.Create(trackW));
                }

                cross *= V.One / sum;
                var share = Vector256.Create(1 - spatP) + left / sum * (2 * spatP);
                var coupling = Vector256.Sqrt(cross.Power / (left / sum * (right / sum) + Vector256.Create(1e-6f))) * spat;
                var image = new Stereo8(new Complex8(Vector256.Sqrt(share), default), Unit(cross) * Vector256.Sqrt(Vector256.Create(2f) - share));
                var memory = Vector256.Exp(-(Vector256.Create(mem) + Vector256.Create(hz) * (memHz / 1000)) * (float)mix.HopSeconds);
                foreach (int i in byKey)
                {
                    var s = strokes[i];
                    var shape = new Stereo8[s.Count];
                    var phase = new Complex8(V.One, default);
                    var hit = s.HitPower(g);
                    for (int t = 0; t < s.Count; t++)
                    {
                        float free = mix.Seconds(s.First + t) > s.Offset ? incRel : inc;
                        var a = amp[s.Base + t];
                        shape[t] = image * (phase * (a * MathF.Sqrt(1 - free)));
                        loose[s.Base + t] = a * a * free + hit * s.Knock[t];
                        phase *= turn;
                    }

                    parts.Add(new Part { S = s, Index = i, Shape = shape, Memory = memory, Coupling = coupling });
                }
            }

            if (pass >= 99f) Mates(g, chosen, parts, amp, loose, total);
            rest.CopyTo(diag, 0);
            foreach (int i in chosen) for (int t = 0; t < strokes[i].Count; t++) diag[strokes[i].First + t] += loose[strokes[i].Base + t];
            Solve(parts, diag, x, y, total, other, pass == passes - 1);
            bool withLoose = pass == passes - 1 || pass + 1 >= 99f;
            foreach (int i in chosen)
            {
                var s = strokes[i];
                for (int t = 0; t < s.Count; t++) Own[i][g]![t] = withLoose ? y[s.First + t] * loose[s.Base + t] : default;
            }

            var scratch = new Stereo8[2 * n];
            foreach (var part in parts) Apply(part, y.AsSpan(part.S.First, part.S.Count), Own[part.Index][g], scratch);
            // What the solver left is shared by power.
            var left2 = new Stereo8[n];
            for (int t = 0; t < n; t++) left2[t] = x[t] - y[t] * rest[t];
            if (!withLoose) continue;
            foreach (int i in chosen) for (int t = 0; t < strokes[i].Count; t++) left2[strokes[i].First + t] -= Own[i][g]![t];
            for (int t = 0; t < n; t++) left2[t] *= V.One / (total[t] + other[t]);
            foreach (int i in chosen)
            {
                var s = strokes[i];
                var hit = s.HitPower(g);
                for (int t = 0; t < s.Count; t++) Own[i][g]![t] += left2[s.First + t] * (amp[s.Base + t] * amp[s.Base + t] + hit * s.Knock[t]);
            }

            if (pass == passes - 1) for (int t = 0; t < n; t++) x[t] = y[t] + left2[t];
        }
    }

    void Mates(int g, int[] chosen, List<Part> parts, V[] amp, V[] loose, V[] total) { }

    void OtherSound(int g, V[] total, Span<V> other) { other.Clear(); }

    static Complex8 Unit(Complex8 z) { z += new Complex8(Vector256.Create(1e-12f), default); return z * (V.One / Vector256.Sqrt(z.Power + Tiny)); }

    void Solve(List<Part> parts, V[] diag, Span<Stereo8> x, Stereo8[] y, V[] total, Span<V> other, bool last)
    {
        int n = y.Length;
        Stereo8[] r = new Stereo8[n], d = new Stereo8[n], image = new Stereo8[n], scratch = new Stereo8[2 * n];
        var pre = new V[n];
        float pw = 1f;
        for (int t = 0; t < n; t++) pre[t] = V.One / (diag[t] + (total[t] + other[t] - diag[t]) * pw + diag[t] * 0.01f);
        void Multiply(Stereo8[] v)
        {
            for (int t = 0; t < n; t++) image[t] = v[t] * diag[t];
            foreach (var p in parts) Apply(p, v.AsSpan(p.S.First, p.S.Count), image.AsSpan(p.S.First, p.S.Count), scratch);
        }

        if (0f == 0) Array.Clear(y);
        Multiply(y);
        V size = Tiny;
        for (int t = 0; t < n; t++) { r[t] = x[t] - image[t]; d[t] = r[t] * pre[t]; size += r[t].Dot(d[t]); }
        for (int step = 0; step < (last ? steps : 8f); step++)
        {
            Multiply(d);
            V curve = Tiny;
            for (int t = 0; t < n; t++) curve += d[t].Dot(image[t]);
            V length = size / curve, next = Tiny;
            for (int t = 0; t < n; t++) { y[t] = y[t].Plus(d[t], length); r[t] = r[t].Plus(image[t], -length); next += r[t].Power * pre[t]; }
            V keep = next / size;
            size = next;
            for (int t = 0; t < n; t++) d[t] = (r[t] * pre[t]).Plus(d[t], keep);
        }
    }

    void Apply(Part part, Span<Stereo8> y, Span<Stereo8> sum, Stereo8[] scratch)
    {
        var shape = part.Shape;
        V rho = part.Memory, c = part.Coupling, lambda = (V.One - rho) * smooth;
        Stereo8 f1 = default, f2 = default;
        for (int t = 0; t < shape.Length; t++)
        {
            Complex8 l = y[t].Left.TimesConjugate(shape[t].Left), r = y[t].Right.TimesConjugate(shape[t].Right);
            var u = new Stereo8(l.Plus(r, c), r.Plus(l, c));
            scratch[2 * t] = u;
            f2 = (f2 + f1) * rho;
            f1 = u.Plus(f1, rho);
            scratch[2 * t + 1] = f1.Plus(f2, lambda);
        }

        (f1, f2) = (default, default);
        for (int t = shape.Length - 1; t >= 0; t--)
        {
            f2 = (f2 + f1) * rho;
            f1 *= rho;
            var v = (scratch[2 * t + 1] + f1).Plus(f2, lambda);
            f1 += scratch[2 * t];
            sum[t] += new Stereo8(v.Left * shape[t].Left, v.Right * shape[t].Right);
        }
    }
}
