namespace PianoSep.Engine.Tracking;

/// <summary>The least-squares stiff string through measured partials (Wen, equations 8 to 11), with weights.</summary>
internal struct StiffStringFit
{
    // The sums of equation 11, where s stands for m^2 - 1.
    private double sumM2;
    private double sumM2S;
    private double sumM2S2;
    private double sumF2;
    private double sumF2S;

    public void Add(int partial, double frequencyHz, double weight)
    {
        double m2 = partial * partial;
        double s = m2 - 1;
        sumM2 += weight * m2;
        sumM2S += weight * m2 * s;
        sumM2S2 += weight * m2 * s * s;
        sumF2 += weight * frequencyHz * frequencyHz;
        sumF2S += weight * frequencyHz * frequencyHz * s;
    }

    /// <summary>Needs two different partials. No string has negative stiffness, so B stops at zero.</summary>
    public readonly StiffString Solve()
    {
        double determinant = (sumM2 * sumM2S2) - (sumM2S * sumM2S);
        double f = ((sumF2 * sumM2S2) - (sumF2S * sumM2S)) / determinant;
        double g = ((sumM2 * sumF2S) - (sumF2 * sumM2S)) / determinant;
        return f > 0 && g > 0 ? new StiffString(Math.Sqrt(f), g / f) : new StiffString(Math.Sqrt(sumF2 / sumM2), 0);
    }
}
