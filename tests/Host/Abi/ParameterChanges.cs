using System.Runtime.InteropServices;

namespace PianoSep.Host.Abi;

/// <summary>A parameter's new value, from a frame on.</summary>
internal readonly record struct Change(int Frame, ParameterId Id, double Value);

/// <summary>IParameterChanges, for either direction.</summary>
internal sealed unsafe class ParameterChanges : NativeObject
{
    private readonly List<Queue> queues = [];
    private int used;

    public ParameterChanges() => Pointer = Implement(
        null,
        (delegate* unmanaged<nint, int>)&Count,
        (delegate* unmanaged<nint, int, nint>)&Get,
        (delegate* unmanaged<nint, ParameterId*, int*, nint>)&AddQueue);

    public nint Pointer { get; }

    public IEnumerable<Change> All => queues.Take(used).SelectMany(queue => queue.Points);

    public bool IsEmpty => used == 0;

    public void Clear() => used = 0;

    public void Add(Change change) => QueueFor(change.Id).Points.Add(change);

    public override void Dispose()
    {
        queues.ForEach(queue => queue.Dispose());
        base.Dispose();
    }

    [UnmanagedCallersOnly]
    private static int Count(nint self) => Of<ParameterChanges>(self).used;

    [UnmanagedCallersOnly]
    private static nint Get(nint self, int index) => Of<ParameterChanges>(self).queues[index].Pointer;

    [UnmanagedCallersOnly]
    private static nint AddQueue(nint self, ParameterId* id, int* index)
    {
        var owner = Of<ParameterChanges>(self);
        var queue = owner.QueueFor(*id);
        *index = owner.queues.IndexOf(queue);
        return queue.Pointer;
    }

    private Queue QueueFor(ParameterId id)
    {
        if (queues.Take(used).FirstOrDefault(queue => queue.Id == id) is { } existing)
        {
            return existing;
        }

        if (used == queues.Count)
        {
            queues.Add(new Queue());
        }

        queues[used].Id = id;
        queues[used].Points.Clear();
        return queues[used++];
    }

    /// <summary>IParamValueQueue.</summary>
    private sealed class Queue : NativeObject
    {
        public Queue() => Pointer = Implement(
            null,
            (delegate* unmanaged<nint, ParameterId>)&GetId,
            (delegate* unmanaged<nint, int>)&CountPoints,
            (delegate* unmanaged<nint, int, int*, double*, int>)&GetPoint,
            (delegate* unmanaged<nint, int, double, int*, int>)&AddPoint);

        public nint Pointer { get; }

        public ParameterId Id { get; set; }

        public List<Change> Points { get; } = [];

        [UnmanagedCallersOnly]
        private static ParameterId GetId(nint self) => Of<Queue>(self).Id;

        [UnmanagedCallersOnly]
        private static int CountPoints(nint self) => Of<Queue>(self).Points.Count;

        [UnmanagedCallersOnly]
        private static int GetPoint(nint self, int index, int* frame, double* value)
        {
            (*frame, _, *value) = Of<Queue>(self).Points[index];
            return 0;
        }

        [UnmanagedCallersOnly]
        private static int AddPoint(nint self, int frame, double value, int* index)
        {
            var queue = Of<Queue>(self);
            *index = queue.Points.Count;
            queue.Points.Add(new Change(frame, queue.Id, value));
            return 0;
        }
    }
}
