#pragma warning disable
using System.Runtime.Intrinsics;
using PianoSep.Engine.Spectra;
using PianoSep.Engine.Tracking;
using V = System.Runtime.Intrinsics.Vector256<float>;

namespace PianoSep.Engine.Faithful;

internal sealed class KeyModel
{
    public const int J = 9;
    public static readonly double[] KnotSeconds = [0.045, 0.16, 0.32, 0.6, 1.0, 1.7, 2.8, 5, 12];
    public readonly int Key, Zones, Partials;
    public readonly double F0;
    public readonly int[] Knots, ZoneStart;
    public readonly double[] Hz;
    public readonly float[] Shape, Shape0, Attack, Start, Level, PriorLevel, PriorRate, Trust, RateTrust;
    public readonly float[][] Step, Up, Down, Amp;
    public readonly float[] HitUp, HitDown;
    public readonly List<Stroke> Strokes = [];
    public double Release;
    private readonly double hop;

    public KeyModel(TrackedNote track, Spectrogram mix)
    {
        Key = track.Note.Key;
        F0 = track.Fit.F0Hz;
        hop = mix.HopSeconds;
        int bins = mix.Bins;
        Knots = new int[J];
        for (int j = 0; j < J; j++) Knots[j] = j == 0 ? 3 : Math.Max(Knots[j - 1] + 2, 1 + (int)Math.Round(KnotSeconds[j] / hop));
        var hz = track.PartialsHz.Where(f => f / mix.BinHz < bins - 2).Take(80).ToList();
        Partials = hz.Count;
        if (hz.Count == 0) hz.Add((bins - 2) * mix.BinHz);
        while (hz[^1] * 1.15 / mix.BinHz < bins - 2) hz.Add(hz[^1] * 1.15);
        Hz = [.. hz];
        Zones = Hz.Length;
        ZoneStart = new int[Zones + 1];
        for (int p = 1; p < Zones; p++) ZoneStart[p] = Math.Max(ZoneStart[p - 1], (int)Math.Ceiling((Hz[p] + Hz[p - 1]) / 2 / mix.BinHz));
        ZoneStart[Zones] = bins;
        float[][] New() => [.. Enumerable.Range(0, J).Select(_ => new float[bins])];
        (Step, Up, Down, Amp) = (New(), New(), New(), New());
        (Shape, Attack, Start, HitUp, HitDown) = (new float[bins], new float[bins], new float[bins], new float[bins], new float[bins]);
        Level = new float[Zones * J];
        (PriorLevel, PriorRate, Trust, RateTrust) = (new float[Zones], new float[Zones], new float[Zones], new float[Zones]);
        float skirt = 0.004f, floor = 0.001f, aw = 6f, a0 = 0.3f, a1 = 0.02f, ahz = 600f;
        for (int p = 0; p < Zones; p++)
        {
            PriorLevel[p] = TypicalLevel(p);
            PriorRate[p] = (float)TypicalRate(p);
            for (int j = 0; j < J; j++) Level[p * J + j] = PriorLevel[p] - PriorRate[p] * Age(j);
            double level = Math.Exp(PriorLevel[p]);
            for (int k = ZoneStart[p]; k < ZoneStart[p + 1]; k++)
            {
                double d = k - Hz[p] / mix.BinHz, f = k * mix.BinHz;
                double lobe = Math.Abs(d) > 6 ? 0 : Math.Abs(Math.Abs(d) - 1) < 1e-4 ? 0.5 : Math.Abs(d) < 1e-4 ? 1 : Math.Abs(Math.Sin(Math.PI * d) / (Math.PI * d) / (1 - d * d));
                Shape[k] = p < Partials ? (float)(lobe + skirt / (1 + d * d / 9) + floor) : 0.1f;
                Attack[k] = (float)(a0 * level / (1 + d * d / aw) + a1 / (1 + f * f / ahz / ahz) / (1 + f * f / 9e6));
            }
        }

        Shape0 = [.. Shape];
        Release = 0.08f * Math.Pow(2, (60 - Key) * 0.02f);
        Expand(bins);
    }

    public float Age(int j) => (float)Math.Pow((Knots[j] - 3) * hop, Tune0.AgePow);
    public float TypicalLevel(int p) => (float)(-Tune0.Slope * Math.Log(Math.Max(Hz[p], Tune0.LowHz) / Math.Max(Hz[0], Tune0.LowHz)) - (Hz[p] - Hz[0]) / Tune0.RollHz);
    public double TypicalRate(int p) => Math.Min(12, (Tune0.Rate0 + Hz[p] / Tune0.RateHz) * Math.Pow(2, (Key - 60) / 30.0));

    public void Expand(int bins)
    {
        for (int p = 0; p < Zones && ZoneStart[p] < bins; p++)
        {
            int from = ZoneStart[p], n = ZoneStart[p + 1] - from;
            System.Numerics.Tensors.TensorPrimitives.Multiply(Shape.AsSpan(from, n), MathF.Exp(Level[p * J]), Start.AsSpan(from, n));
            for (int j = 0; j < J - 1; j++)
                Step[j].AsSpan(from, n).Fill(MathF.Exp((Level[p * J + j + 1] - Level[p * J + j]) / (Knots[j + 1] - Knots[j])));
        }
    }

    public float Sum(float[] values, int p)
    {
        float sum = 0;
        foreach (float v in values.AsSpan(ZoneStart[p], ZoneStart[p + 1] - ZoneStart[p])) sum += v;
        return sum;
    }

    public void Update(int bins, bool free)
    {
        Span<float> frames = stackalloc float[J];
        frames.Clear();
        foreach (var s in Strokes)
            foreach (var run in s.Runs)
                for (int t = run.Start; t < run.End; t++) frames[run.Cell] += s.Gate[t] * s.Gate[t];
        float gamma = 0.5f, sl = 0.8f, sr = 0.5f, sw = 0.3f, noise = 1f, over = 1f, shp = 2f, corr = 0.5f;
        for (int j = 0; j < J; j++) frames[j] = MathF.Pow(frames[j], gamma) / noise;
        Span<float> c = stackalloc float[J * J], m = stackalloc float[J * J], r = stackalloc float[J], age = stackalloc float[J], w = stackalloc float[J];
        for (int j = 0; j < J; j++) age[j] = Age(j);
        for (int i = 0; i < J; i++) for (int j = 0; j < J; j++) c[i * J + j] = sl * sl + sw * sw * MathF.Pow(corr, Math.Abs(i - j));
        for (int p = 0; p < Zones && ZoneStart[p + 1] <= bins; p++)
        {
            float rate = sr * sr * PriorRate[p] * PriorRate[p];
            Trust[p] = RateTrust[p] = 0;
            for (int j = 0; j < J; j++)
            {
                float up = Sum(Up[j], p) + 1e-20f, down = Sum(Down[j], p) + 1e-20f, amp = Sum(Amp[j], p) + 1e-12f;
                float share = down / amp;
                w[j] = frames[j] * MathF.Pow(share, shp) + 1e-4f;
                if (j < 4) Trust[p] += w[j] * share * share;
                if (j > 1) RateTrust[p] += w[j] * share * share;
                r[j] = Level[p * J + j] + over * Math.Clamp(MathF.Log(up / down), -3, 3) - (PriorLevel[p] - PriorRate[p] * age[j]);
                for (int i = 0; i < J; i++) m[i * J + j] = c[i * J + j] + rate * age[i] * age[j];
                m[j * J + j] += 1 / w[j];
            }

            for (int i = 0; i < J; i++)
                for (int j = i + 1; j < J; j++)
                {
                    float f = m[j * J + i] / m[i * J + i];
                    for (int k = i; k < J; k++) m[j * J + k] -= f * m[i * J + k];
                    r[j] -= f * r[i];
                }

            for (int i = J - 1; i >= 0; i--)
            {
                for (int k = i + 1; k < J; k++) r[i] -= m[i * J + k] * r[k];
                r[i] /= m[i * J + i];
            }

            for (int i = 0; i < J; i++)
            {
                float v = PriorLevel[p] - PriorRate[p] * age[i];
                for (int j = 0; j < J; j++) v += (c[i * J + j] + rate * age[i] * age[j]) * r[j];
                Level[p * J + i] = Math.Max(-30, i == 0 ? v : Math.Min(v, Level[p * J + i - 1] + (i == J - 1 ? -0.2f : 0.4f)));
            }
        }

        if (free)
        {
            var up = new float[bins];
            var down = new float[bins];
            for (int j = 0; j < J; j++)
            {
                System.Numerics.Tensors.TensorPrimitives.Add(up, Up[j].AsSpan(0, bins), up);
                System.Numerics.Tensors.TensorPrimitives.Add(down, Down[j].AsSpan(0, bins), down);
            }

            float eta = 1f, pull = 0.05f, sm = 0.3f;
            for (int p = 0; p < Zones && ZoneStart[p + 1] <= bins; p++)
            {
                float zone = (Sum(up, p) + 1e-20f) / (Sum(down, p) + 1e-20f);
                for (int k = ZoneStart[p]; k < ZoneStart[p + 1]; k++)
                {
                    int a = Math.Max(0, k - 1), b = Math.Min(bins - 1, k + 1);
                    float ratio = (up[k] + sm * (up[a] + up[b]) + 1e-20f) / (down[k] + sm * (down[a] + down[b]) + 1e-20f) / zone;
                    Shape[k] = Math.Min(2, Shape[k] * MathF.Exp(eta * MathF.Log(ratio) + pull * MathF.Log(Shape0[k] / Shape[k])));
                }
            }

            float hs = 0.6f;
            Smooth(HitUp.AsSpan(0, bins), hs);
            Smooth(HitDown.AsSpan(0, bins), hs);
            for (int k = 0; k < bins; k++) Attack[k] *= (HitUp[k] + 1e-20f) / (HitDown[k] + 1e-20f);
        }

        Expand(bins);
    }

    static void Smooth(Span<float> v, float a)
    {
        for (int k = 1; k < v.Length; k++) v[k] += a * v[k - 1];
        for (int k = v.Length - 2; k >= 0; k--) v[k] += a * v[k + 1];
    }
}

internal static class Tune0
{
    public static double AgePow, Slope, LowHz, RollHz, Rate0, RateHz;
    public static void Load()
    {
        AgePow = 0.8f; Slope = 0.9f; LowHz = 120f; RollHz = 1500f; Rate0 = 1f; RateHz = 1500f;
    }
}
