using PianoSep.Plugin.Realtime;
using PianoSep.Plugin.Views;
using PianoSep.Plugin.Vst3;
using PianoSep.Plugin.Workers;

namespace PianoSep.Plugin;

/// <summary>One instance of the plugin. Making it starts no thread and no process, so a host's scan is quick.</summary>
internal sealed class Effect : IEffect
{
    private readonly Controls controls = new();
    private readonly ViewState view = new();
    private readonly HostCalls hostCalls;
    private readonly Store store;
    private readonly Recorder recorder;
    private readonly Supervisor supervisor;
    private readonly Processor processor;
    private readonly Keeper keeper;
    private readonly Persistence persistence;

    public Effect()
    {
        var notices = new Notices();
        var transport = new Latest<HostTransport>();
        hostCalls = new HostCalls(controls);
        store = new Store(hostCalls, notices);
        recorder = new Recorder(controls);
        supervisor = new Supervisor(new Instance(controls, store, hostCalls, view, notices, transport));
        var exportGate = new ExportGate(recorder, store, supervisor);
        processor = new Processor(controls, recorder, store, exportGate, transport);
        keeper = new Keeper(controls, recorder, store, notices, exportGate);
        persistence = new Persistence(controls, store, keeper, view, notices);
    }

    public ReadOnlySpan<Parameter> Parameters => Controls.Parameters;

    public double GetParameter(int id) => controls.Shown((ParameterId)id);

    public void ShowParameter(int id, double value) => controls.Show((ParameterId)id, value);

    public void Activate(double sampleRate, int channels)
    {
        recorder.Packets.Allocate();
        store.Playback.Verdicts.Allocate();
        keeper.Start();
        supervisor.Start();

        // Past these rates the resampler cannot play a tape, and the input passes through.
        bool playable = sampleRate is >= 8_000 and <= 768_000;
        processor.Prepare(playable ? new TapeFormat((int)Math.Round(sampleRate), channels) : null);
    }

    public void Deactivate() => processor.Prepare(null);

    public void StopProcessing() => processor.Stop();

    public void Process(AudioBlock block) => processor.Process(block);

    public bool Load(HostStream stream)
    {
        bool loaded = persistence.Load(stream);
        if (store.Seconds > 0)
        {
            supervisor.Start();
        }

        return loaded;
    }

    public bool Save(HostStream stream) => persistence.Save(stream);

    public IEffectView CreateView() => new EditorView(view, supervisor);

    public void Idle(ComponentHandler host) => hostCalls.Deliver(host);

    public void Dispose()
    {
        processor.Prepare(null);
        supervisor.Dispose();
        keeper.Dispose();
        persistence.Dispose();
        recorder.Dispose();
        store.Dispose();
    }
}
