"""How any part of the window speaks to the user, without knowing where the words appear."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QUrl, Signal
from PySide6.QtGui import QDesktopServices

from ...models.core.errors import InputError, RunError
from .basics import sentence


class Messages(QObject):
    said = Signal(str)  # in passing, for the status line; an empty text clears it
    told = Signal(str, bool, object)  # for the banner: the text, whether it is a problem, and its buttons
    withdrawn = Signal()  # what the banner says no longer holds

    def withdraw(self) -> None:
        self.withdrawn.emit()

    def say(self, text: str) -> None:
        self.said.emit(text)

    def tell(self, text: str) -> None:
        self.told.emit(text, False, None)

    def complain(self, text: str) -> None:
        self.told.emit(sentence(text), True, None)

    def saved(self, path: Path, what: str = "") -> None:
        folder = QUrl.fromLocalFile(str((path if path.is_dir() else path.parent).resolve()))
        self.told.emit(
            f"Saved {what}{path}", False, {"Show folder": lambda: QDesktopServices.openUrl(folder)}
        )

    def attempt(self, work: Callable[[], object]) -> None:
        try:
            work()
        except (InputError, RunError) as error:
            self.complain(str(error))
