using PianoSep.Plugin.Vst3;

namespace PianoSep.Plugin.Realtime;

/// <summary>Applies the host's parameter changes, each at its own frame. Audio thread.</summary>
internal sealed class Automation(Controls controls)
{
    private readonly double[] values = new double[Controls.Count];
    private readonly Cursor[] cursors = new Cursor[Controls.Count];
    private bool hostCaptureOn;
    private bool captureOnInLastBlock;
    private bool captureOnInThisBlock;
    private bool captureOffReported;
    private bool expectsStaleCapture;

    public MixSettings Mix => Controls.MixOf(values);

    public void BeginBlock(AudioBlock block)
    {
        controls.TakePushed(values);
        expectsStaleCapture = controls.TakeWasSavedArmed();
        (captureOnInLastBlock, captureOnInThisBlock) = (captureOnInThisBlock, false);
        Array.Clear(cursors);
        for (int index = block.ChangedParameters - 1; index >= 0; index--)
        {
            var queue = block.Changes(index);
            if (queue.Id is >= 0 and < Controls.Count and int id)
            {
                cursors[id] = new Cursor { Queue = queue, Count = queue.Count };
            }
        }
    }

    /// <summary>Applies the changes up to a frame of the block, and returns the frame of the next one.</summary>
    public int ApplyUpTo(int offset)
    {
        int next = int.MaxValue;
        for (int id = 0; id < cursors.Length; id++)
        {
            for (ref var cursor = ref cursors[id]; cursor.Index < cursor.Count; cursor.Index++)
            {
                if (cursor.Queue.Point(cursor.Index) is not var (pointOffset, value))
                {
                    continue;
                }

                if (pointOffset > offset)
                {
                    next = Math.Min(next, pointOffset);
                    break;
                }

                Apply((ParameterId)id, value);
            }
        }

        return next;
    }

    public void EndBlock(AudioBlock block)
    {
        ApplyUpTo(int.MaxValue);
        if (hostCaptureOn && !captureOffReported && controls.Capture == CaptureState.Off)
        {
            captureOffReported = true;
            controls.ShowCapture();
            block.ReportChange((int)ParameterId.Capture, 0);
        }
    }

    private void Apply(ParameterId id, double value)
    {
        if (id != ParameterId.Capture)
        {
            values[(int)id] = value;
            controls.Show(id, value);
            return;
        }

        // Only a change counts, since some hosts repeat a value with every block. Ardour also keeps its own copy of the
        // parameters, and sends it after the state of a project that was saved while armed.
        bool on = value >= 0.5;
        bool repeated = on == hostCaptureOn && (!on || captureOnInLastBlock || captureOnInThisBlock);
        if (!repeated)
        {
            controls.Arm(on && !expectsStaleCapture);
            captureOffReported = false;
        }

        hostCaptureOn = on;
        captureOnInThisBlock |= on;
    }

    private struct Cursor
    {
        public ParameterQueue Queue;
        public int Count;
        public int Index;
    }
}
