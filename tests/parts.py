"""What a part of the window needs in place of the window."""

from swarmscope.gui.engine.snapshots import Observer, Snapshot
from swarmscope.gui.viewer import Viewer
from swarmscope.lab.running.timeline import Timeline


def viewer_of(scenario, *make_parts):
    """A viewer that shows the scenario's start, the commands sent from then on, and the parts."""
    viewer, sent = Viewer(), []
    parts = [make(viewer) for make in make_parts]
    run = Observer().state_of(Timeline(scenario), at_rest=True)
    viewer.show(Snapshot((run,), 1, 0, False, False, 1.0, 0.0, False))
    viewer.commanded.connect(lambda command, _: sent.append(command))
    return viewer, sent, *parts
