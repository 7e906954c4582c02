"""Says what to do first with runs that have just opened, and what came of them when they end."""

import math

from PySide6.QtCore import QObject
from PySide6.QtGui import QCursor

from ..lab.scenario.presets import FIRST
from .engine.commands import Restart
from .engine.snapshots import exit_tool_needed
from .files.documents import Documents
from .panels.menus import Menus
from .panels.plots import reading
from .tools.toolbar import Toolbar
from .viewer import Viewer
from .widgets.banner import Banner

_WELCOME = "Pick Pillar or Predator above, then click in the room while it runs."


class Guide(QObject):
    def __init__(
        self, viewer: Viewer, banner: Banner, documents: Documents, toolbar: Toolbar, menus: Menus
    ) -> None:
        super().__init__(viewer)
        self._viewer, self._banner, self._documents = viewer, banner, documents
        self._toolbar, self._menus = toolbar, menus
        self._greeted = self._was_playing = False
        self.showing_off = False  # the opening room runs over and over until the user does something
        self._card = ""
        viewer.renewed.connect(self._greet)
        viewer.advanced.connect(self._follow_run)
        viewer.edited.connect(lambda: setattr(self, "showing_off", False))

    def _greet(self) -> None:
        viewer, first, self._greeted = self._viewer, not self._greeted, True
        self.showing_off = False
        if len(viewer.scenes) > 1:
            self._banner.tell("Click a side to frame it. Parameters and tools act on the framed run.")
        elif door := exit_tool_needed(viewer.scene.model, viewer.frame):
            self._toolbar.tools[door].trigger()
            self._banner.tell(
                "This plan has no exit yet. Click or drag on a wall to add one, then press Play."
            )
        elif first and self._documents.current.name.startswith("crowd/"):
            self.showing_off = self._documents.current.name == FIRST
            self._banner.tell(_WELCOME, lasting=self.showing_off)
        elif not first:
            self._banner.hide()

    def _follow_run(self) -> None:
        snapshot = self._viewer.snapshot
        ended, was_playing = all(run.finished for run in snapshot.runs), self._was_playing
        self._was_playing = snapshot.playing
        if not ended and self._card and self._banner.label.text() == self._card:
            self._card = ""
            self._banner.hide()
        if not (ended and was_playing) or snapshot.playing:
            return
        if self.showing_off:
            self._viewer.send(Restart())
            return
        actions, self._card = self._menus.actions, "\n".join(map(self._result, range(len(snapshot.runs))))
        buttons = {
            "Again": actions["restart"].trigger,
            "Export": lambda: self._menus.export.popup(QCursor.pos()),
            "Sweep": actions["sweep"].trigger,
        }
        self._banner.tell(self._card, actions=buttons, lasting=True)

    def _result(self, slot: int) -> str:
        runs, scene = self._viewer.snapshot.runs, self._viewer.scenes[slot]
        run, metrics = runs[slot], scene.model.quantities("metric")
        known = run.readings.metrics if run.readings else {}
        values = [
            f"{metrics[name].label}: {reading(metrics[name], value)} {scene.unit(metrics[name].unit)}".strip()
            for name in (scene.model.outcome or scene.view.plots)
            if math.isfinite(value := known.get(name, math.nan))
        ]
        return " ".join(
            [*[f"{'AB'[slot]}:"] * (len(runs) > 1), run.finished, *(f"{value}." for value in values)]
        )
