namespace PianoSep.Engine.Tests;

/// <summary>The number of threads is one setting for the whole process, so nothing else may run beside these.</summary>
[CollectionDefinition(nameof(CoresTests), DisableParallelization = true)]
[Collection(nameof(CoresTests))]
public class CoresTests
{
    [Theory]
    [InlineData(SeparationMethod.Faithful, false)]
    [InlineData(SeparationMethod.Faithful, true)]
    [InlineData(SeparationMethod.Imitation, false)]
    public void No_result_depends_on_the_number_of_threads(SeparationMethod method, bool soloist)
    {
        var notes = Enumerable.Range(0, 20).Select(i => new Note(i, 0.8 * i, (0.8 * i) + 1.5, 50 + (i * 7 % 15)));
        var recording = Signals.Play(notes, 17, 8000, channels: 2);
        var cancellation = TestContext.Current.CancellationToken;
        float[] Reconstruction(int threads)
        {
            Cores.Count = threads;
            var document = new Transcriber().Transcribe(recording, soloist, null, cancellation) with { Method = method };
            var separation = new Separator().Separate(recording, document, null, cancellation);
            return new Mixer(separation, document).Render(1, 1).Channel(1).ToArray();
        }

        int usual = Cores.Count;
        try
        {
            float[] alone = Reconstruction(1);
            Assert.Contains(alone, sample => sample > 0.01);
            Assert.Equal(alone, Reconstruction(5));
        }
        finally
        {
            Cores.Count = usual;
        }
    }
}
