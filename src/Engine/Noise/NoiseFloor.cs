#pragma warning disable
using System.Runtime.Intrinsics;
using PianoSep.Engine.Faithful;
using PianoSep.Engine.Spectra;
using V = System.Runtime.Intrinsics.Vector256<float>;

namespace PianoSep.Engine.Noise;

internal static class NoiseFloor
{
    public static float[] Measure(Spectrogram mix)
    {
        const int Block = 8;
        var low = new float[mix.Bins];
        int blocks = Math.Max(1, (mix.Frames - 6) / Block);
        float q = 0.15f;
        Cores.For(mix.Groups, g =>
        {
            var m = mix.Magnitudes(g);
            var means = new V[blocks];
            for (int b = 0; b < blocks; b++)
            {
                V sum = default;
                for (int t = 3 + b * Block; t < Math.Min(m.Length, 3 + (b + 1) * Block); t++) sum += m[t] * m[t];
                means[b] = sum / Block;
            }

            var lane = new float[blocks];
            for (int l = 0; l < 8; l++)
            {
                for (int b = 0; b < blocks; b++) lane[b] = means[b][l];
                Array.Sort(lane);
                low[g * 8 + l] = lane[(int)(q * blocks)];
            }
        });
        var floor = new float[mix.Bins];
        float bias = 1.6f, fq = 0.3f;
        for (int k = 0; k < floor.Length; k++)
        {
            int reach = Math.Min(20, 2 + k / 4);
            float[] near = low[Math.Max(0, k - reach)..Math.Min(low.Length, k + reach + 1)];
            Array.Sort(near);
            floor[k] = bias * near[(int)(fq * near.Length)] + 1e-12f;
        }

        return floor;
    }
}
