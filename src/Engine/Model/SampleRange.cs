namespace PianoSep.Engine;

/// <summary>The samples from <paramref name="Start"/> up to, but not including, <paramref name="End"/>.</summary>
internal readonly record struct SampleRange(int Start, int End)
{
    public int Length => Math.Max(0, End - Start);

    public SampleRange Intersect(SampleRange other) => new(Math.Max(Start, other.Start), Math.Min(End, other.End));

    public bool Overlaps(SampleRange other) => Intersect(other).Length > 0;
}
