"""Opening and saving scenarios, recent files, and the autosave that outlives a crash."""

import re
import uuid
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import platformdirs
from PySide6.QtCore import QLockFile, QObject, QTimer
from PySide6.QtWidgets import QMessageBox

from ...lab import plugins
from ...lab.files.writing import writable_folder
from ...lab.running.session import Session
from ...lab.scenario import presets
from ...lab.scenario.file import load_scenario, save_scenario
from ...lab.scenario.scenario import Scenario
from ...models.core.errors import InputError
from ..dialogs.questions import ask, file_to_open, file_to_save
from ..settings import settings

if TYPE_CHECKING:
    from ..window import Window

_FILTER = "Scenario (*.toml)"
_AUTOSAVE_SECONDS = 5
_Button = QMessageBox.StandardButton


@dataclass
class Document:
    """Where one run came from. A revision of -1 means that it exists in no file."""

    name: str = ""
    path: Path | None = None
    saved_revision: int = 0


def recent_files() -> list[str]:
    return [name for name in str(settings().value("recent", "")).split("\n") if name]


class Documents(QObject):
    def __init__(self, window: "Window") -> None:
        super().__init__(window)
        self._window, self._documents = window, [Document()]
        self.folder, self._token = platformdirs.user_state_path("swarmscope"), uuid.uuid4().hex[:8]
        self._lock = self._lock_of(self._token)
        self._autosaved: object = None
        timer = QTimer(self, interval=1000 * _AUTOSAVE_SECONDS)
        timer.timeout.connect(self.autosave)
        timer.start()

    @property
    def current(self) -> Document:
        return self._documents[min(self._window.canvas.slot, len(self._documents) - 1)]

    @property
    def stem(self) -> str:
        """A name for exported files."""
        if self.current.path:
            return self.current.path.stem
        title = self.current.name or self._window.snapshot.runs[self._window.canvas.slot].scenario.about.title
        return re.sub(r"\W+", "-", title[:60]).strip("-") or "swarmscope"

    def unsaved(self) -> list[int]:
        runs = self._window.snapshot.runs if self._window.canvas.scenes else ()
        pairs = enumerate(zip(self._documents, runs, strict=False))
        return [slot for slot, (document, run) in pairs if run.revision != document.saved_revision]

    def may_discard(self, slots: tuple[int, ...] = (0, 1)) -> bool:
        for slot in [slot for slot in self.unsaved() if slot in slots]:
            what = f"run {'AB'[slot]}" if len(self._documents) > 1 else "this scenario"
            answer = ask(
                self._window, f"Save your changes to {what}?", _Button.Save | _Button.Discard | _Button.Cancel
            )
            if answer != _Button.Discard and not (answer == _Button.Save and self.save(slot)):
                return False
        return True

    # Opening.

    def open(self, *names: str) -> None:
        """Presets or files; two are compared."""
        scenarios = [load_scenario(name) for name in names]
        if self.may_discard():
            self._load(scenarios, [self._document_for(name) for name in names])
        self._window.presenter.show_source()

    def adopt(self, scenario: Scenario, name: str = "") -> None:
        """Run a scenario that is at hand. With no name it counts as unsaved."""
        self._load([scenario], [self._document_for(name) if name else Document(saved_revision=-1)])

    def open_scenarios(self, scenarios: list[Scenario]) -> None:
        if self.may_discard():
            self._load(scenarios, [Document() for _ in scenarios])

    def choose_and_open(self) -> None:
        if path := file_to_open(self._window, "Open scenario", _FILTER):
            self.open(str(path))

    def load_plugin(self) -> None:
        if path := file_to_open(self._window, "Load a model: its code will be run", "Python file (*.py)"):
            self.open(plugins.load_plugin(path)[0].name)

    def _document_for(self, name: str) -> Document:
        if not presets.is_file(Path(name)):
            return Document(name)
        self._remember(Path(name))
        return Document(path=Path(name).resolve())

    def _load(self, scenarios: list[Scenario], documents: list[Document]) -> None:
        self._window.statusBar().clearMessage()
        self._window.simulation.load(scenarios, lambda _: setattr(self, "_documents", documents))

    # Comparing.

    def fork(self) -> None:
        if self.may_discard((1,)):
            twin = Document(self._documents[0].name, saved_revision=self._window.snapshot.runs[0].revision)
            self._window.simulation.rearrange(Session.fork, lambda _: self._set_second(twin))

    def compare_with(self, scenario: Scenario, name: str = "") -> None:
        if self.may_discard((1,)):
            second = self._document_for(name) if name else Document()
            self._window.simulation.rearrange(
                lambda session: session.compare_with(scenario), lambda _: self._set_second(second)
            )

    def stop_comparing(self) -> None:
        slot = self._window.canvas.slot
        if len(self._documents) > 1 and self.may_discard((1 - slot,)):
            kept = [self._documents[slot]]
            self._window.simulation.rearrange(
                lambda session: session.keep_only(min(slot, len(session.timelines) - 1)),
                lambda _: setattr(self, "_documents", kept),
            )

    def _set_second(self, document: Document) -> None:
        self._documents[1:] = [document]

    # Saving.

    def save(self, slot: int | None = None, choose: bool = False) -> bool:
        window = self._window
        slot = window.canvas.slot if slot is None else slot
        document = self._documents[slot]
        path = document.path
        if choose or not path:
            path = file_to_save(window, "Save scenario", self.stem, _FILTER)
        if not path:
            return False
        save_scenario(self._standalone(slot), path)
        document.name, document.path, document.saved_revision = "", path, window.snapshot.runs[slot].revision
        self._remember(path)
        self.autosave()
        window.presenter.show_source()
        window.say(f"Saved {path}")
        return True

    def _standalone(self, slot: int) -> Scenario:
        scenario = self._window.scenario(slot)
        if len(self._documents) > 1:
            scenario = replace(scenario, view=scenario.view.model_copy(update={"caption": ""}))
        return scenario

    def _remember(self, path: Path) -> None:
        settings().setValue(
            "recent", "\n".join(list(dict.fromkeys([str(path.resolve()), *recent_files()]))[:8])
        )

    # Surviving a crash.

    def _lock_of(self, token: str) -> QLockFile:
        lock = QLockFile(str(self.folder / f"autosave-{token}.lock"))
        lock.setStaleLockTime(0)  # stale only when its process is gone
        return lock

    def autosave(self) -> None:
        unsaved = self.unsaved()
        state: Any = unsaved and (
            self._window.snapshot.generation,
            [run.revision for run in self._window.snapshot.runs],
        )
        if state == self._autosaved:
            return
        self._autosaved = state
        with suppress(InputError, OSError):  # with no place for it, the user can still work and save
            writable_folder(self.folder)
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            for slot in range(2):
                path = self.folder / f"autosave-{self._token}-{slot}.toml"
                save_scenario(self._standalone(slot), path) if slot in unsaved else path.unlink(
                    missing_ok=True
                )

    def offer_recovery(self) -> None:
        for path in sorted(self.folder.glob("autosave-*-*.toml"), key=lambda path: -path.stat().st_mtime):
            lock = self._lock_of(path.stem.split("-")[1])
            if not lock.tryLock(0):
                continue  # its window is still open
            question = "Swarmscope closed with unsaved work. Open the last autosaved scenario?"
            answer = ask(self._window, question, _Button.Open | _Button.Discard | _Button.Cancel)
            if answer == _Button.Open:
                self.adopt(load_scenario(path))
                path.replace(self.folder / f"autosave-{self._token}-0.toml")
                self._lock.tryLock(0)
            elif answer == _Button.Discard:
                path.unlink()
            lock.unlock()
            return

    def close(self, keep_autosave: bool) -> None:
        if keep_autosave:
            self.autosave()
        else:
            for path in self.folder.glob(f"autosave-{self._token}-*.toml"):
                path.unlink()
        self._lock.unlock()
