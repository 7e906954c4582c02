"""Keeps a copy of unsaved work, and offers it after a crash."""

import uuid
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer
from PySide6.QtWidgets import QMessageBox, QWidget

from ...lab.files.writing import writable_folder
from ...lab.scenario.file import load_scenario, save_scenario
from ...models.core.errors import InputError
from ..dialogs.questions import ask
from ..settings import state_folder
from ..viewer import Viewer
from .documents import Documents

_SECONDS = 5
_Button = QMessageBox.StandardButton


class Autosave(QObject):
    """Each window has a token in its files' names, and holds a lock on it for as long as it is open."""

    def __init__(self, parent: QWidget, viewer: Viewer, documents: Documents) -> None:
        super().__init__(parent)
        self._parent, self._viewer, self._documents = parent, viewer, documents
        self.folder, self._token = state_folder(), uuid.uuid4().hex[:8]
        self._lock = self._lock_of(self._token)
        self._saved: object = None
        self._timer = QTimer(self, interval=1000 * _SECONDS)
        self._timer.timeout.connect(self.save)
        self._timer.start()
        documents.changed.connect(self.save)

    def _lock_of(self, token: str) -> QLockFile:
        lock = QLockFile(str(self.folder / f"autosave-{token}.lock"))
        lock.setStaleLockTime(0)  # stale only when its process is gone
        return lock

    def save(self) -> None:
        unsaved, viewer = self._documents.unsaved(), self._viewer
        state = unsaved and (viewer.snapshot.generation, [run.revision for run in viewer.snapshot.runs])
        if state == self._saved:
            return
        self._saved = state
        with suppress(InputError, OSError):  # with no place for it, the user can still work and save
            writable_folder(self.folder)
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            for slot in range(2):
                path = self.folder / f"autosave-{self._token}-{slot}.toml"
                if unsaved and slot < len(viewer.scenes):  # a comparison comes back whole
                    save_scenario(self._documents.standalone(slot), path)
                else:
                    path.unlink(missing_ok=True)

    def offer_recovery(self) -> None:
        newest_first = sorted(self.folder.glob("autosave-*-*.toml"), key=lambda path: -path.stat().st_mtime)
        for token in dict.fromkeys(path.stem.split("-")[1] for path in newest_first):
            if (lock := self._lock_of(token)).tryLock(0):  # else its window is still open
                try:
                    self._offer(sorted(self.folder.glob(f"autosave-{token}-*.toml")))
                finally:
                    lock.unlock()
                return

    def _offer(self, paths: list[Path]) -> None:
        what = "comparison" if len(paths) > 1 else "scenario"
        question = f"Swarmscope closed with unsaved work. Open the last autosaved {what}?"
        answer = ask(self._parent, question, _Button.Open | _Button.Discard | _Button.Cancel)
        if answer == _Button.Open:
            self._documents.recover([replace(load_scenario(path), files=()) for path in paths])
            self._lock.tryLock(0)
            for slot, path in enumerate(paths):
                path.replace(self.folder / f"autosave-{self._token}-{slot}.toml")
        elif answer == _Button.Discard:
            for path in paths:
                path.unlink()

    def close(self, keep: bool) -> None:
        self._timer.stop()  # a late save would take the lock again, and bring back what was discarded
        if keep:
            self.save()
        else:
            for path in self.folder.glob(f"autosave-{self._token}-*.toml"):
                path.unlink()
        self._lock.unlock()
