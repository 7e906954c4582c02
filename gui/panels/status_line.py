"""The foot of the window: the tool's hint, running tasks, the mouse's place and what the run is doing."""

import math
from time import perf_counter

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QSizePolicy, QStatusBar

from ..engine.engine import Engine
from ..files.recording import Recording
from ..viewer import Viewer
from ..widgets.basics import plain_label
from ..widgets.busy import BusyBar
from .task_bar import TaskBar


class StatusLine(QStatusBar):
    state_shown = Signal(str)

    def __init__(self, viewer: Viewer, engine: Engine, recording: Recording, tasks: TaskBar) -> None:
        super().__init__()
        self._viewer, self._engine, self._recording = viewer, engine, recording
        self.hint, self.place, self.state = (
            plain_label(),
            plain_label(look="quiet"),
            plain_label(look="quiet"),
        )
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.hint.setIndent(6)
        self.addWidget(self.hint, 1)
        self.busy = BusyBar()
        for widget in (tasks, self.place, self.state, self.busy):
            self.addPermanentWidget(widget)
        self.busy.hide()
        self.ticker = QTimer(self, interval=250)
        self.ticker.timeout.connect(self._show_state)
        self.ticker.start()

    def say(self, text: str) -> None:
        self.showMessage(text, 8000)

    def show_hint(self, text: str) -> None:
        self.hint.setText(text)
        self.clearMessage()

    def _show_state(self) -> None:
        since = self._engine.busy_since
        waiting = bool(since and perf_counter() - since > 0.7)
        text = (self._engine.compiling or "Working") + "…" if waiting else self._state()
        self.busy.setVisible(waiting)
        self.state.setText(f"  {text}  ")
        self.state_shown.emit(text)

    def _state(self) -> str:
        if recorder := self._recording.recorder:
            return f"Recording: {recorder.seconds:.1f} s"
        if not self._viewer.scenes:
            return ""
        snapshot = self._viewer.snapshot
        if snapshot.seeking:
            return "Replaying…"
        if not snapshot.playing:
            return "Paused"
        return f"Running at {snapshot.speed:.1f}×" if math.isfinite(snapshot.speed) else ""
