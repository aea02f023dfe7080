#pragma warning disable
using System.Runtime.Intrinsics;
using PianoSep.Engine.Spectra;
using V = System.Runtime.Intrinsics.Vector256<float>;

namespace PianoSep.Engine.Faithful;

internal readonly record struct Run(int Start, int End, int Segment, int Cell);

internal record struct Room(double Tail, double TailSeconds, double Thud, double ThudSeconds, double Echo);

internal sealed class Stroke
{
    public readonly KeyModel Key;
    public readonly int First, Count, Age0;
    public readonly double GivenOnset, GivenOffset, Restruck;
    public double Onset, Offset;
    public readonly float[] Gate, Knock, Colour, Deviation, Up, Down, Amp;
    public readonly Run[] Runs;
    public float Gain, Tilt, Hit = 0.3f;
    public int Base;
    public readonly float[][] FrameSums;
    private readonly Spectrogram mix;

    public Stroke(KeyModel key, double onset, double offset, double restruck, Spectrogram mix)
    {
        this.mix = mix;
        Key = key;
        Restruck = restruck;
        (Onset, Offset) = (GivenOnset, GivenOffset) = (onset, Math.Min(restruck, key.Key >= Keys.LowestUndamped ? Math.Max(offset, onset + 3) : offset));
        int zero = (int)Math.Round(mix.FrameAt(onset)) - 2;
        First = Math.Clamp(zero, 0, mix.Frames - 1);
        Age0 = First - zero;
        Count = Math.Clamp((int)mix.FrameAt(Offset + 0.9f) - First, 1, mix.Frames - First);
        (Gate, Knock) = (new float[Count], new float[Count]);
        (Colour, Up, Down, Amp) = (new float[mix.Bins], new float[mix.Bins], new float[mix.Bins], new float[mix.Bins]);
        Deviation = new float[key.Zones];
        FrameSums = [new float[Count], new float[Count], new float[Count], new float[Count]];
        var runs = new List<Run>();
        for (int t = 0; t < Count; t++)
        {
            int age = Age0 + t, segment = -1;
            while (segment < KeyModel.J - 2 && age >= key.Knots[segment + 1]) segment++;
            int cell = segment < 0 ? 0 : 2 * age >= key.Knots[segment] + key.Knots[segment + 1] ? segment + 1 : segment;
            if (runs.Count > 0 && runs[^1].Segment == segment && runs[^1].Cell == cell) runs[^1] = runs[^1] with { End = t + 1 };
            else runs.Add(new Run(t, t + 1, segment, cell));
        }

        Runs = [.. runs];
        Gain = -1;
        Expand();
    }

    public void Expand()
    {
        for (int p = 0; p < Key.Zones; p++)
            Colour.AsSpan(Key.ZoneStart[p], Key.ZoneStart[p + 1] - Key.ZoneStart[p]).Fill(MathF.Exp(Gain + Tilt * TiltAxis(p) + Deviation[p]));
    }

    private float TiltAxis(int p) => (float)Math.Sqrt(Key.Hz[p] / 1000) - (float)Math.Sqrt(Math.Max(Key.Hz[0], 300) / 1000);

    public void Envelopes(double onset, double offset, double release, Room room, Span<float> gate, Span<float> knock)
    {
        double window = mix.WindowSeconds, soft = 0.012f;
        for (int t = 0; t < Count; t++)
        {
            double age = mix.Seconds(First + t) - onset, u = Math.Clamp(age / window + 0.5, 0, 1);
            float rise = u >= 1 ? 1 : (float)(u - Math.Sin(2 * Math.PI * u) / (2 * Math.PI)), hann = u >= 1 ? 0 : (float)(0.5 - 0.5 * Math.Cos(2 * Math.PI * u));
            double past = mix.Seconds(First + t) - offset;
            float damped = (float)(0.5 * (past + Math.Sqrt(past * past + 4 * soft * soft)));
            float tail = (float)room.Tail, a = (float)Math.Max(age, 0);
            gate[t] = rise * MathF.Sqrt((1 - tail) * MathF.Exp(-2 * damped / (float)release) + tail * MathF.Exp(-2 * damped / (float)room.TailSeconds)) + 1e-4f;
            knock[t] = hann * hann + rise * rise * ((float)room.Thud * MathF.Exp(-2 * a / (float)room.ThudSeconds) + (float)room.Echo * MathF.Exp(-2 * a / (float)room.TailSeconds)) + 1e-8f;
        }
    }

    /// <summary>The tone's amplitude in each frame.</summary>
    public void Tone(int group, Span<V> amplitude)
    {
        var level = Key.Start.AsVectors()[group] * Colour.AsVectors()[group];
        for (int j = 0; j < KeyModel.J - 1 && Key.Knots[j] < Age0; j++)
        {
            int steps = (j == KeyModel.J - 2 ? Age0 : Math.Min(Age0, Key.Knots[j + 1])) - Key.Knots[j];
            level *= Vector256.Exp(Vector256.Log(Key.Step[j].AsVectors()[group]) * steps);
        }

        var least = Vector256.Create(1e-8f);
        var gates = Gate;
        foreach (var run in Runs)
        {
            var step = run.Segment < 0 ? V.One : Key.Step[run.Segment].AsVectors()[group];
            level = Vector256.MaxNative(level, least);
            for (int t = run.Start; t < run.End; t++)
            {
                amplitude[t] = level * gates[t];
                level *= step;
            }
        }
    }

    public V HitPower(int group)
    {
        var a = Key.Attack.AsVectors()[group] * Hit;
        if (HitColour) a *= Colour.AsVectors()[group];
        return a * a;
    }

    public static bool HitColour;

    public void Update(int bins, bool free)
    {
        float up = 1e-20f, down = 1e-20f;
        int zones = 0;
        while (zones < Key.Zones && Key.ZoneStart[zones + 1] <= bins) zones++;
        Span<float> step = stackalloc float[zones], weight = stackalloc float[zones], downs = stackalloc float[zones];
        float frames = MathF.Pow(Gate.Sum(), 0.5f), shp = 2f;
        for (int p = 0; p < zones; p++)
        {
            float u = Key.Sum(Up, p) + 1e-20f, d = Key.Sum(Down, p) + 1e-20f, a = Key.Sum(Amp, p) + 1e-12f;
            up += u;
            down += d;
            downs[p] = d;
            step[p] = Math.Clamp(MathF.Log(u / d), -3, 3);
            weight[p] = frames * MathF.Pow(d / a, shp);
        }

        float all = Math.Clamp(MathF.Log(up / down), -4, 4);
        Gain = Math.Max(-14, Gain + all);
        float hit = (FrameSums[2].Sum() + 1e-20f) / (FrameSums[3].Sum() + 1e-20f);
        Hit = Math.Clamp(Hit * (HitColour ? hit / MathF.Exp(all) : hit), 1e-6f, 1e3f);
        if (HitColour) Hit = MathF.Pow(Hit, 1 - 0.1f);
        if (free)
        {
            float st = 0.3f, sd = 0.2f;
            float num = -Tilt / (st * st), den = 1 / (st * st);
            for (int p = 0; p < zones; p++)
            {
                float w = 1 / (1 / (weight[p] + 1e-6f) + sd * sd), x = TiltAxis(p);
                num += w * x * (step[p] - all + Deviation[p]);
                den += w * x * x;
            }

            float tilt = num / den;
            Tilt += tilt;
            for (int p = 0; p < zones; p++)
                Deviation[p] = (Deviation[p] + step[p] - all - tilt * TiltAxis(p)) * weight[p] / (weight[p] + 1 / (sd * sd));
        }

        Expand();
    }

    /// <summary>Gradient and curvature of the fit towards other envelopes.</summary>
    public (double Slope, double Curvature) Towards(double onset, double offset, double release, Room room)
    {
        Span<float> gate = stackalloc float[Count], knock = stackalloc float[Count];
        Envelopes(onset, offset, release, room, gate, knock);
        double slope = 0, curvature = 1e-20;
        for (int t = 0; t < Count; t++)
        {
            double a = 2 * (gate[t] - Gate[t]) / (gate[t] + Gate[t]), b = (knock[t] - Knock[t]) / (knock[t] + Knock[t]);
            slope += a * (FrameSums[0][t] - FrameSums[1][t]) + b * (FrameSums[2][t] - FrameSums[3][t]);
            curvature += a * a * Math.Max(FrameSums[1][t], 0.5 * (FrameSums[0][t] + FrameSums[1][t])) + b * b * Math.Max(FrameSums[3][t], 0.5 * (FrameSums[2][t] + FrameSums[3][t]));
        }

        return (slope, curvature);
    }
}
