using System.Runtime.ExceptionServices;

namespace PianoSep.Engine;

/// <summary>
/// The engine's one parallel loop. A body writes only what belongs to its index, so no result depends on the
/// number of threads.
/// </summary>
internal static class Cores
{
    /// <summary>The most threads that one loop uses. Set it before any work starts.</summary>
    public static int Count { get; set; } = Environment.ProcessorCount;

    /// <summary>Runs the body for each index below <paramref name="count"/>, and rethrows its first failure.</summary>
    public static void For(int count, Action<int> body, CancellationToken cancellation = default)
    {
        int next = 0;
        int threads = Math.Clamp(count, 1, Count);

        // Items differ widely in cost, so each thread takes one at a time.
        void Drain(int thread, ParallelLoopState loop)
        {
            for (int i; !loop.IsExceptional && (i = Interlocked.Increment(ref next) - 1) < count;)
            {
                cancellation.ThrowIfCancellationRequested();
                body(i);
            }
        }

        try
        {
            Parallel.For(0, threads, Drain);
        }
        catch (AggregateException failure)
        {
            ExceptionDispatchInfo.Throw(failure.InnerExceptions[0]);
        }
    }
}
