"""Keeps the window's panels in step with the simulation's snapshots."""

import math
from time import perf_counter
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from ..render.scenes.stage import scene_for
from .engine.snapshots import Readings, Snapshot, exit_tool_needed
from .files.recorder import FPS
from .widgets.basics import set_icon
from .widgets.style import theme

if TYPE_CHECKING:
    from .window import Window

_WELCOME = "Pick Pillar or Predator above, then click in the room while it runs."
_COMPILING = "Compiling the model. This takes up to half a minute, the first time only."


class Presenter(QObject):
    def __init__(self, window: "Window") -> None:
        super().__init__(window)
        self._window = window
        self._shown: object = None
        self._transport: object = None
        self._skipped = False
        self._readings: dict[int, Readings] = {}

    def show_snapshot(self, snapshot: Snapshot) -> None:
        window = self._window
        if window.closed:
            return
        window.simulation.ready_for_more()
        window.snapshot, canvas = snapshot, window.canvas
        canvas.frames, canvas.playing = [run.frame for run in snapshot.runs], snapshot.playing
        shown = snapshot.generation, [(run.frame.dimensions, run.scenario.has_units) for run in snapshot.runs]
        if shown != self._shown:
            self._show_new_runs(snapshot, first=self._shown is None)
            self._shown = shown
        if snapshot.for_movie:
            window.exports.add_frame()
        # A recording that cannot keep up gets most of the drawing time.
        lagging = snapshot.for_movie and snapshot.speed < 0.9 * window.toolbar.speed.currentData()
        # Drawing a picture that an edit has already outdated would only hold up the one that shows it.
        outdated = snapshot.commands_done != window.simulation.commands_sent
        self._skipped = outdated and not self._skipped
        if not (self._skipped or (lagging and window.exports.frames % 3)):
            canvas.widget.update()
        window.timeline.show_snapshot(snapshot)
        self._show_transport()
        fresh = {slot: run.readings for slot, run in enumerate(snapshot.runs) if run.readings}
        self._readings |= fresh
        if fresh and len(self._readings) == len(snapshot.runs):
            self._show_readings()
        if not outdated:  # else it is older than the controls
            self._show_values()

    def _show_new_runs(self, snapshot: Snapshot, first: bool) -> None:
        window = self._window
        scenes = [
            scene_for(run.scenario, run.frame, snapshot.pace, slot) for slot, run in enumerate(snapshot.runs)
        ]
        window.canvas.show_scenes(scenes)
        self._readings = {}
        window.change_view({"theme": theme().name, "plots": scenes[0].view.plots})
        window.observe_all_metrics(window.plots.tabs.currentIndex() == 1)
        window.menus.enable_for_run(True)
        self._transport = None
        self.show_active_run()
        if len(scenes) > 1:
            window.banner.tell("Click a side to frame it. Parameters and tools act on the framed run.")
        elif door := exit_tool_needed(scenes[0].model, window.canvas.frame):
            window.toolbar.tools[door].trigger()
            window.banner.tell(
                "This plan has no exit yet. Click or drag on a wall to add one, then press Play."
            )
        elif first and window.documents.current.name.startswith("crowd/"):
            window.banner.tell(_WELCOME)
        elif not first:
            window.banner.hide()

    def show_active_run(self) -> None:
        window = self._window
        scene, frame = window.canvas.scene, window.canvas.frame
        window.toolbar.offer_tools(scene.model, frame.dimensions)
        window.layers.show_run(scene.model, scene.view, frame)
        window.tabs.setTabText(
            0, "Parameters" + (f" of {'AB'[window.canvas.slot]}" if len(window.canvas.scenes) > 1 else "")
        )
        self.show_source()
        self._show_values()

    def show_source(self) -> None:
        window = self._window
        if window.canvas.scenes:
            scenario, document = window.snapshot.runs[window.canvas.slot].scenario, window.documents.current
            window.chooser.show_scenario(scenario, document.name)
            name = document.path.name if document.path else scenario.about.title or scenario.model.name
            window.setWindowTitle(f"{name.replace('[*]', '')}[*] – Swarmscope")
            self._show_transport()

    def _show_values(self) -> None:
        window = self._window
        canvas, run = window.canvas, window.snapshot.runs[window.canvas.slot]
        window.parameters.show_run(run.scenario, run.values)
        window.inspector.show_selection(canvas.scene, run.frame, canvas.selected)
        window.toolbar.show_seed(run.scenario.seed)

    def _show_readings(self) -> None:
        window = self._window
        window.plots.show_readings(
            [self._readings[slot] for slot in sorted(self._readings)], window.snapshot.time
        )
        readings = self._readings[window.canvas.slot]
        window.spectrum.show_chart(None if readings.probe else readings.spectrum)
        window.probe.show_chart(readings.probe)
        window.sketch.show_marks(readings.sketch)

    def _show_transport(self) -> None:
        window = self._window
        run, actions = window.snapshot.runs[window.canvas.slot], window.menus.actions
        playing, recording, unsaved = (
            window.snapshot.playing,
            bool(window.exports.recorder),
            bool(window.documents.unsaved()),
        )
        state = playing, recording, unsaved, run.can_undo, run.can_redo
        if state != self._transport:
            self._transport = state
            if playing and window.banner.label.text().startswith("Paused"):
                window.banner.hide()
            actions["play"].setText("&Pause" if playing else "&Play")
            set_icon(actions["play"], "pause" if playing else "play")
            actions["record"].setText("Stop re&cording" if recording else "Re&cord")
            actions["record"].setIconText("Stop" if recording else "Record")
            set_icon(actions["record"], "stop" if recording else "record", "danger")
            actions["undo"].setEnabled(run.can_undo)
            actions["redo"].setEnabled(run.can_redo)
            actions["single"].setEnabled(len(window.snapshot.runs) > 1)
            window.setWindowModified(unsaved)

    def show_state(self) -> None:
        window = self._window
        since, text = window.simulation.busy_since, ""
        if since and perf_counter() - since > 0.7:
            text = _COMPILING if window.simulation.compiling else "Working…"
        elif recorder := window.exports.recorder:
            text = f"Recording: {recorder.movie.frames / FPS:.1f} s"
        elif window.canvas.scenes and window.snapshot.seeking:
            text = "Replaying…"
        elif window.canvas.scenes and not window.snapshot.playing:
            text = "Paused"
        elif window.canvas.scenes and math.isfinite(window.snapshot.speed):
            text = f"Running at {window.snapshot.speed:.1f}×"
        window.state.setText(f"  {text}  ")
        if not window.canvas.scenes and text != window.canvas.waiting_text:
            window.canvas.waiting_text = text
            window.canvas.widget.update()
