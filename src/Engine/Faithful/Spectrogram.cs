#pragma warning disable
using System.Runtime.Intrinsics;
using System.Runtime.InteropServices;
using PianoSep.Engine.Spectra;
using V = System.Runtime.Intrinsics.Vector256<float>;

namespace PianoSep.Engine.Faithful;

internal sealed class Spectrogram
{
    private readonly Stereo8[] cells;
    private readonly V[] magnitudes;

    public Spectrogram(AudioClip audio)
    {
        Stft = Stft.Lasting(0.093f, audio.SampleRate);
        SampleRate = audio.SampleRate;
        Frames = (audio.Length / Stft.Hop) + Stft.Overlap;
        Groups = Math.Min(Stft.Groups, GroupsBelow(24000));
        cells = GC.AllocateUninitializedArray<Stereo8>(Frames * Groups);
        magnitudes = new V[Frames * Groups];
        double energy = 0;
        for (int c = 0; c < audio.ChannelCount; c++) energy += System.Numerics.Tensors.TensorPrimitives.SumOfSquares(audio.Channel(c));
        Scale = (float)(1 / (Math.Sqrt(energy / audio.Length + 1e-24) * Stft.WindowLength / 4));
        const int Tile = 8;
        Cores.For((Frames + Tile - 1) / Tile, tile =>
        {
            var spectra = new Stereo8[Tile * Groups];
            int count = Math.Min(Tile, Frames - tile * Tile);
            for (int i = 0; i < count; i++)
            {
                var flat = MemoryMarshal.Cast<Stereo8, Complex8>(spectra.AsSpan(i * Groups, Groups));
                Stft.Analyse(audio, CentreSample(tile * Tile + i), flat[..(Groups * audio.ChannelCount)]);
                if (audio.ChannelCount == 1)
                    for (int g = Groups - 1; g >= 0; g--) spectra[i * Groups + g] = new(flat[g], flat[g]);
            }

            for (int g = 0; g < Groups; g++)
                for (int i = 0; i < count; i++)
                {
                    var x = spectra[i * Groups + g] * Vector256.Create(Scale);
                    cells[g * Frames + tile * Tile + i] = x;
                    magnitudes[g * Frames + tile * Tile + i] = Vector256.Sqrt(x.Power);
                }
        });
    }

    public Stft Stft { get; }
    public int SampleRate { get; }
    public int Frames { get; }
    public int Groups { get; }
    public int Bins => Groups * Lanes.Count;
    public float Scale { get; }
    public double BinHz => (double)SampleRate / Stft.WindowLength;
    public double HopSeconds => (double)Stft.Hop / SampleRate;
    public double WindowSeconds => (double)Stft.WindowLength / SampleRate;
    public int CentreSample(int frame) => (frame - 1) * Stft.Hop;
    public double Seconds(int frame) => (frame - 1) * HopSeconds;
    public double FrameAt(double seconds) => (seconds / HopSeconds) + 1;
    public int GroupsBelow(double hz) => Math.Min(Stft.Groups, (int)Math.Ceiling(hz / BinHz / Lanes.Count));
    public Span<Stereo8> Row(int group) => cells.AsSpan(group * Frames, Frames);
    public Span<V> Magnitudes(int group) => magnitudes.AsSpan(group * Frames, Frames);
}
