"""Floor plans and tracks, from the menu or dropped on the window."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QWidget

from ...lab.plans import plan as plans
from ...lab.scenario.scenario import Scenario
from ...lab.tracks import reading
from ...lab.tracks.data import Samples
from ...models.core.errors import InputError, at
from ..dialogs.questions import accepted, file_to_open
from ..dialogs.tracks import TrackDialog
from ..engine.tasks import StartTask
from ..widgets.messages import Messages
from .documents import Documents


def _filter(name: str, suffixes: tuple[str, ...]) -> str:
    return f"{name} ({' '.join(f'*{suffix}' for suffix in suffixes)});;All files (*)"


class Imports(QObject):
    """Takes the files that are dropped on `parent`."""

    def __init__(self, parent: QWidget, documents: Documents, start: StartTask, messages: Messages) -> None:
        super().__init__(parent)
        self._parent, self._documents, self._start, self._attempt = parent, documents, start, messages.attempt
        parent.setAcceptDrops(True)
        parent.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent, /) -> bool:
        if not (
            isinstance(event, QDropEvent) and (urls := event.mimeData().urls()) and urls[0].isLocalFile()
        ):
            return False
        event.acceptProposedAction()
        if event.type() == QEvent.Type.Drop:  # later, so that the program it came from is not kept waiting
            path = Path(urls[0].toLocalFile())
            QTimer.singleShot(0, self, lambda: self._attempt(lambda: self.open(path)))
        return True

    def open(self, path: Path) -> None:
        suffix = path.suffix.lower()
        if suffix == ".py":
            raise InputError(f"{path.name} is code; to run it, use File > Load your own model")
        if suffix == ".toml":
            self._documents.open(str(path))
        elif suffix in reading.SUFFIXES:
            self.open_tracks(path)
        else:
            self.open_plan(path)

    def open_plan(self, path: Path | None = None) -> None:
        from ..dialogs.plan import PlanDialog

        if not (
            path := path
            or file_to_open(self._parent, "Import a floor plan", _filter("Plans", plans.SUFFIXES))
        ):
            return

        def read(_: object) -> Any:
            from ...lab.plans.dxf import Sheet

            with at(path):
                return Sheet(path) if path.suffix.lower() == ".dxf" else plans.read_drawing(path)

        def show(source: Any) -> None:
            if (
                accepted(dialog := PlanDialog(self._parent, self._start, path, source))
                and self._documents.may_discard()
            ):
                self._documents.adopt(dialog.answer)

        self._start("Reading the plan", read, lambda source: self._attempt(lambda: show(source)))

    def open_tracks(self, path: Path | None = None, beside: bool = False) -> None:
        from ...lab.output.track_analysis import replay_scenario

        if not (
            path := path or file_to_open(self._parent, "Open tracks", _filter("Tracks", reading.SUFFIXES))
        ):
            return

        def complete(samples: Samples) -> None:
            unit, fps = "", 0.0
            if not ((samples.unit or samples.assumed_unit) and samples.is_timed):
                if not accepted(dialog := TrackDialog(self._parent, path, samples)):
                    return
                unit, fps = dialog.answer
            self._start("Reading tracks", lambda _: replay_scenario(path, unit, fps)[0], show)

        def show(scenario: Scenario) -> None:
            documents = self._documents
            self._attempt(
                lambda: documents.compare_with(scenario) if beside else documents.open_scenarios([scenario])
            )

        self._start("Reading tracks", lambda _: reading.read_samples(path), complete)
