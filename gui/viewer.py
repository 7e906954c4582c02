"""What the window is showing: the newest snapshot, a scene for each run, the active run and the selection.

Tools, panels and dialogs hold this and not the window. It has no widget and no thread, so they can be tested
with it alone.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from ..lab.scenario.events import Action
from ..lab.scenario.scenario import Scenario
from ..models.core.frame import Frame
from ..models.core.world import WorldObject
from ..render.scenes.scene import Scene
from ..render.scenes.stage import scene_for
from .engine.commands import Command, Edit, Inspect, SetView
from .engine.snapshots import Readings, RunState, Snapshot
from .widgets.style import theme


class Viewer(QObject):
    """Takes in snapshots and gives out commands. Until the first snapshot, `scenes` is empty."""

    commanded = Signal(object, object)  # a command for the engine, and what gets its answer
    renewed = Signal()  # other runs have taken the place of those shown
    activated = Signal()  # another run is the active one; also follows `renewed`
    advanced = Signal()  # any snapshot
    caught_up = Signal()  # a snapshot that is no older than the controls
    read = Signal()  # new `readings`
    edited = Signal()
    plots_changed = Signal()
    picture_changed = Signal()  # without a new snapshot

    snapshot: Snapshot

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.scenes: list[Scene] = []
        self.readings: dict[int, Readings] = {}  # the latest of each run
        self.slot, self.selected_id = 0, ""
        self.selected_point: tuple[float, float] | None = None
        self._shown: object = None

    @property
    def scene(self) -> Scene:
        return self.scenes[self.slot]

    @property
    def run(self) -> RunState:
        return self.snapshot.runs[self.slot]

    @property
    def frame(self) -> Frame:
        return self.run.frame

    @property
    def frames(self) -> list[Frame]:
        return [run.frame for run in self.snapshot.runs]

    @property
    def selected(self) -> WorldObject | None:
        return next((item for item in self.frame.world.objects if item.id == self.selected_id), None)

    def scenario(self, slot: int | None = None) -> Scenario:
        """A run as it would be saved, with the present camera and layers. By default, the active one."""
        slot = self.slot if slot is None else slot
        scene = self.scenes[slot]
        camera = scene.camera
        details = {
            "camera": None if camera.fitted else list(camera.box),
            "orbit": list(camera.orbit or scene.view.orbit),
        }
        return replace(self.snapshot.runs[slot].scenario, view=scene.view.model_copy(update=details))

    def show(self, snapshot: Snapshot, outdated: bool = False) -> None:
        """An `outdated` snapshot was taken before the engine had done every command."""
        self.snapshot = snapshot
        shown = snapshot.generation, [(run.frame.dimensions, run.scenario.has_units) for run in snapshot.runs]
        if shown != self._shown:
            self._shown = shown
            self._renew()
        self.advanced.emit()
        fresh = {slot: run.readings for slot, run in enumerate(snapshot.runs) if run.readings}
        self.readings |= fresh
        if fresh and len(self.readings) == len(snapshot.runs):
            self.read.emit()
        if not outdated:
            self.caught_up.emit()

    def _renew(self) -> None:
        runs, pace = self.snapshot.runs, self.snapshot.pace
        self.scenes = [scene_for(run.scenario, run.frame, pace, slot) for slot, run in enumerate(runs)]
        self.slot, self.selected_id, self.selected_point, self.readings = len(runs) - 1, "", None, {}
        self.change_view({"theme": theme().name, "plots": self.scenes[0].view.plots})
        self.activated.emit()
        self.renewed.emit()

    def send(self, command: Command, then: Callable[[Any], object] | None = None) -> None:
        self.commanded.emit(command, then)

    def edit(
        self, action: Action, gesture: object = None, then: Callable[[Any], object] | None = None
    ) -> None:
        self.edited.emit()
        self.send(Edit(self.slot, self.scene.model, action, gesture), then)

    def select(
        self, object_id: str = "", agent: int | None = None, point: tuple[float, float] | None = None
    ) -> None:
        self.selected_id, self.selected_point = object_id, point
        self.send(Inspect(self.slot, agent, point))
        self.picture_changed.emit()

    def activate(self, slot: int) -> None:
        if slot != self.slot:
            self.select()
            self.slot = slot
            self.activated.emit()

    def change_view(self, changes: dict[str, Any]) -> None:
        """Layers apply to every run of the active run's model; the theme and plots to all."""
        for slot, scene in enumerate(self.scenes):
            own = dict(changes)
            if "plots" in changes:
                own["plots"] = [name for name in changes["plots"] if name in scene.model.quantities("metric")]
            if scene.model is self.scene.model or changes.keys() <= {"theme", "plots", "log_scale"}:
                scene.view = scene.view.model_copy(update=own)
                self.send(SetView(slot, scene.view, self.snapshot.generation))
        if self.scenes and changes.keys() & {"theme", "plots", "chart", "histogram", "log_scale"}:
            self.plots_changed.emit()
        self.picture_changed.emit()

    def zoom(self, factor: float) -> None:
        for scene in self.scenes:
            scene.camera.zoom(factor, scene.camera.middle)
        self.picture_changed.emit()

    def fit(self) -> None:
        for scene in self.scenes:
            scene.camera.fit()
        self.picture_changed.emit()
