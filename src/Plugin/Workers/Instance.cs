using PianoSep.Plugin.Realtime;
using PianoSep.Plugin.Views;

namespace PianoSep.Plugin.Workers;

/// <summary>The parts of a plugin instance that its worker sees and changes. They outlive any one worker.</summary>
internal sealed record Instance(
    Controls Controls,
    Store Store,
    HostCalls HostCalls,
    ViewState View,
    Notices Notices,
    Latest<HostTransport> Transport);
