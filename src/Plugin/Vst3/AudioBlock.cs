namespace PianoSep.Plugin.Vst3;

/// <summary>One call of process. Input and output may be the same memory, and any part may be missing.</summary>
internal readonly unsafe ref struct AudioBlock(ProcessData* data, bool offline)
{
    public int Frames => data->Frames;

    public bool IsOffline => offline;

    /// <summary>With no context from the host, the transport counts as stopped.</summary>
    public ProcessContext Context => data->Context is null ? default : *data->Context;

    public int InputChannels => ChannelsOf(data->Inputs, data->InputCount);

    public int OutputChannels => ChannelsOf(data->Outputs, data->OutputCount);

    public int ChangedParameters => data->InputChanges is null
        ? 0
        : ((delegate* unmanaged<void*, int>)new HostObject(data->InputChanges)[0])(data->InputChanges);

    /// <summary>Empty if the host gave no such buffer.</summary>
    public ReadOnlySpan<float> Input(int channel) => Buffer(data->Inputs, channel, InputChannels);

    /// <summary>Empty if the host gave no such buffer.</summary>
    public Span<float> Output(int channel) => Buffer(data->Outputs, channel, OutputChannels);

    public ParameterQueue Changes(int index) =>
        new(((delegate* unmanaged<void*, int, void*>)new HostObject(data->InputChanges)[1])(data->InputChanges, index));

    /// <summary>Tells the host that the effect has itself changed a parameter.</summary>
    public void ReportChange(int id, double value)
    {
        var changes = new HostObject(data->OutputChanges);
        int index;
        var queue = new HostObject(changes.IsNull
            ? null
            : ((delegate* unmanaged<void*, int*, int*, void*>)changes[2])(changes.Pointer, &id, &index));
        if (!queue.IsNull)
        {
            int offset = Math.Max(0, Frames - 1);
            ((delegate* unmanaged<void*, int, double, int*, int>)queue[3])(queue.Pointer, offset, value, &index);
        }
    }

    public void MarkNotSilent()
    {
        if (OutputChannels > 0)
        {
            data->Outputs->SilenceFlags = 0;
        }
    }

    private static int ChannelsOf(AudioBusBuffers* buses, int count) =>
        count > 0 && buses is not null && buses->Buffers is not null ? buses->Channels : 0;

    private Span<float> Buffer(AudioBusBuffers* bus, int channel, int channels) =>
        channel >= 0 && channel < channels && bus->Buffers[channel] is not null
            ? new Span<float>(bus->Buffers[channel], Frames)
            : default;
}

/// <summary>
/// IParamValueQueue: one parameter's changes during a block, in order. It lasts as long as the block.
/// </summary>
internal readonly unsafe struct ParameterQueue(void* pointer)
{
    private readonly HostObject queue = new(pointer);

    /// <summary>Negative if the host gave no queue.</summary>
    public int Id => queue.IsNull ? -1 : ((delegate* unmanaged<void*, int>)queue[0])(queue.Pointer);

    public int Count => queue.IsNull ? 0 : ((delegate* unmanaged<void*, int>)queue[1])(queue.Pointer);

    public (int Offset, double Value)? Point(int index)
    {
        int offset;
        double value;
        var getPoint = (delegate* unmanaged<void*, int, int*, double*, int>)queue[2];
        return getPoint(queue.Pointer, index, &offset, &value) == Result.Ok ? (offset, Parameter.Clamp(value)) : null;
    }
}
