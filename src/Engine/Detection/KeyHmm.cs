namespace PianoSep.Engine.Detection;

/// <summary>
/// A two-state hidden Markov model for each key, sounding or damped (Carabias-Orti et al., section 4.4).
/// </summary>
/// <remarks>
/// A piano key begins to sound only at a stroke. So between two strokes the Viterbi path has at most one transition,
/// and it is found by scoring each frame where that could be: the network's frame odds are the scaled likelihoods, and
/// its release odds the chance of the transition.
/// </remarks>
internal static class KeyHmm
{
    private const int ShortestFrames = 2;

    /// <summary>Neighbouring frames share most of their evidence, so each counts for less than the transition.</summary>
    private const double FrameWeight = 0.5;

    /// <summary>Added to each frame's log odds.</summary>
    private const double SoundingBias = 0.5;

    /// <summary>The search ends once the sounding state is this far behind the best path.</summary>
    private const double Beam = 25;

    /// <summary>A stroke's continuity is judged on its first frames.</summary>
    private const int ContinuityFrames = 4;
    private const double ContinuityWeight = 0.3;
    private const double ContinuityBias = -0.1;

    /// <summary>Adds this stage's evidence: after a true stroke, the key sounds.</summary>
    public static Candidate[] Weigh(Candidate[] candidates, Hearing hearing) => Array.ConvertAll(
        candidates, each => each.Given((ContinuityWeight * Continuity(each, hearing)) + ContinuityBias));

    /// <summary>The mean probability that the key sounds just after the candidate.</summary>
    public static double Continuity(Candidate candidate, Hearing hearing)
    {
        int last = FrameAt(hearing.DurationSeconds) - 1;
        return Enumerable.Range(FrameAt(candidate.OnsetSeconds), ContinuityFrames)
            .Average(frame => Odds.Probability(hearing.Activity(Math.Min(frame, last), candidate.Key).Sounding));
    }

    /// <summary>
    /// Gives each candidate its end. They are in order of onset, and only a likely one cuts another short.
    /// </summary>
    public static Note[] Decode(Candidate[] candidates, Hearing hearing)
    {
        var notes = new Note[candidates.Length];
        double[] nextStrokeSeconds = new double[Keys.Highest + 1];
        Array.Fill(nextStrokeSeconds, hearing.DurationSeconds);
        for (int i = candidates.Length - 1; i >= 0; i--)
        {
            var stroke = candidates[i];
            double endSeconds = EndSeconds(stroke, nextStrokeSeconds[stroke.Key], hearing);
            notes[i] = new Note(0, stroke.OnsetSeconds, endSeconds, stroke.Key)
            {
                Velocity = (int)Math.Clamp(Math.Round(stroke.Velocity), 1, 127),
                Confidence = stroke.Confidence,
                Score = stroke.Score,
            };
            if (stroke.IsLikely)
            {
                nextStrokeSeconds[stroke.Key] = stroke.OnsetSeconds;
            }
        }

        return notes;
    }

    private static int FrameAt(double seconds) => (int)Math.Ceiling(seconds * Features.FramesPerSecond);

    private static double EndSeconds(Candidate stroke, double limitSeconds, Hearing hearing)
    {
        double sounding = 0, best = double.NegativeInfinity, endSeconds = limitSeconds;
        int limit = FrameAt(limitSeconds);
        for (int frame = FrameAt(stroke.OnsetSeconds) + ShortestFrames; frame < limit && sounding > best - Beam; frame++)
        {
            var (odds, release) = hearing.Activity(frame, stroke.Key);
            double damped = sounding + Math.Log(Odds.Probability(release));
            if (damped > best)
            {
                (best, endSeconds) = (damped, (double)frame / Features.FramesPerSecond);
            }

            sounding += FrameWeight * (odds + SoundingBias);
        }

        return sounding > best ? limitSeconds : endSeconds;
    }
}
