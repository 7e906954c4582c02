"""Floor plans and tracks, from the menu or dropped on the window."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QWidget

from ...lab.scenario.scenario import Scenario
from ...lab.tracks.samples import Choices
from ...models.core.errors import InputError, at
from ..dialogs.questions import accepted, file_to_open, files_to_open
from ..engine.tasks import StartTask
from ..widgets.messages import Messages
from .documents import Documents

# The readers and their dialogs are imported when they are needed, so that they do not slow the launch.


def _filter(name: str, suffixes: tuple[str, ...]) -> str:
    return f"{name} ({' '.join(f'*{suffix}' for suffix in suffixes)});;All files (*)"


class Imports(QObject):
    """A file that is dropped on `parent` opens at once if it is clear. One from the menu is shown first."""

    def __init__(self, parent: QWidget, documents: Documents, start: StartTask, messages: Messages) -> None:
        super().__init__(parent)
        self._parent, self._documents, self._start, self._messages = parent, documents, start, messages
        parent.setAcceptDrops(True)
        parent.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent, /) -> bool:
        if not (
            isinstance(event, QDropEvent) and (urls := event.mimeData().urls()) and urls[0].isLocalFile()
        ):
            return False
        event.acceptProposedAction()
        if event.type() == QEvent.Type.Drop:  # later, so that the program it came from is not kept waiting
            paths = sorted(Path(url.toLocalFile()) for url in urls)
            QTimer.singleShot(0, self, lambda: self._messages.attempt(lambda: self.open(paths)))
        return True

    def open(self, paths: list[Path]) -> None:
        from ...lab.plans.reading import KNOWN_SUFFIXES

        path, suffix = paths[0], paths[0].suffix.lower()
        if suffix == ".py":
            raise InputError(f"{path.name} is code; to run it, use File > Load your own model")
        if suffix == ".toml" or (path.is_dir() and (path / "scenario.toml").is_file()):
            self._documents.open(str(path))
        elif suffix in KNOWN_SUFFIXES:
            self._read_plan(path, ask=False)
        else:
            self._read_tracks(paths)

    def _in_background(self, label: str, work: Callable[[], Any], then: Callable[[Any], object]) -> None:
        self._start(label, lambda _: work(), lambda result: self._messages.attempt(lambda: then(result)))

    def open_plan(self) -> None:
        from ...lab.plans.reading import SUFFIXES

        if path := file_to_open(self._parent, "Import a floor plan", _filter("Plans", SUFFIXES)):
            self._read_plan(path, ask=True)

    def _read_plan(self, path: Path, ask: bool) -> None:
        from ...lab.plans.plan import clear_plan, plan_scenario
        from ...lab.plans.reading import read_source
        from ..dialogs.plan import PlanDialog

        def read() -> tuple[Any, Scenario | None]:
            with at(path):
                source = read_source(path)
            plan = None if ask else clear_plan(source)
            return source, plan and replace(plan_scenario(plan, path.stem), files=(path,))

        def show(found: tuple[Any, Scenario | None]) -> None:
            source, scenario = found
            if not scenario and accepted(dialog := PlanDialog(self._parent, self._start, path, source)):
                scenario = dialog.answer
            if scenario and self._documents.may_discard():
                self._documents.adopt(scenario)

        self._in_background("Reading the plan", read, show)

    def open_tracks(self, beside: bool = False) -> None:
        from ...lab.tracks.reading import SUFFIXES

        if files := files_to_open(
            self._parent, "Open tracks: one file, or one for each animal", _filter("Tracks", SUFFIXES)
        ):
            self._ask_about_tracks(files, beside)

    def _read_tracks(self, files: list[Path]) -> None:
        from ...lab.output.track_analysis import replay_scenario

        def read() -> Scenario | None:
            with suppress(InputError):  # the dialog will say why
                return replay_scenario(files, Choices())[0]

        def show(scenario: Scenario | None) -> None:
            self._documents.open_scenarios([scenario]) if scenario else self._ask_about_tracks(files, False)

        self._in_background("Reading tracks", read, show)

    def _ask_about_tracks(self, files: list[Path], beside: bool) -> None:
        from ...lab.output.track_analysis import replay_scenario
        from ...lab.tracks.preview import preview_of
        from ..dialogs.tracks import TrackDialog

        def ask(preview: Any) -> None:
            if accepted(dialog := TrackDialog(self._parent, self._start, files, preview)):
                choices = dialog.answer
                self._in_background("Reading tracks", lambda: replay_scenario(files, choices)[0], show)

        def show(scenario: Scenario) -> None:
            self._documents.compare_with(scenario) if beside else self._documents.open_scenarios([scenario])

        self._in_background("Reading tracks", lambda: preview_of(files), ask)
