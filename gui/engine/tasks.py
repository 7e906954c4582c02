"""Long jobs off the GUI thread, which report their progress and can be cancelled."""

import logging
import tempfile
from collections.abc import Callable
from time import perf_counter
from typing import Any

from PySide6.QtCore import QThread, Signal

from ...lab import plugins
from ...models.core.errors import InputError, RunError
from .processes import ask_to_stop, last_message, progress_of, start_command

Report = Callable[[float, float], None]


class Cancelled(Exception):
    pass


class Task(QThread):
    """Runs `work(report)`. Once the task is cancelled, `report` raises."""

    progressed = Signal(int)

    def __init__(self, work: Callable[[Report], Any]) -> None:
        super().__init__()
        self.setStackSize(16 * 2**20)
        self._work, self._reported = work, 0.0
        self.result: Any = None
        self.error, self.cancelled = "", False

    def cancel(self) -> None:
        self.cancelled = True

    def _report(self, done: float, total: float) -> None:
        if self.cancelled:
            raise Cancelled
        if total and perf_counter() > self._reported + 0.1:
            self._reported = perf_counter()
            self.progressed.emit(round(100 * done / total))

    def run(self) -> None:
        try:
            self.result = self._work(self._report)
        except Cancelled:
            pass
        except Exception as error:
            if not (isinstance(error, InputError | RunError) or plugins.blame(error)):
                logging.getLogger(__name__).exception("unexpected error")
            self.error = plugins.explain(error)


StartTask = Callable[[str, Callable[[Report], Any], Callable[[Any], object]], Task]  # label, work, then


def run_command(arguments: list[str], report: Report) -> None:
    """Run a subcommand in a process of its own, which can have its own OpenGL context."""
    plugin_flags = [f"--plugin={path}" for path in plugins.files]
    with tempfile.TemporaryFile() as errors, start_command([*plugin_flags, *arguments], errors) as process:
        try:
            for done, total in progress_of(process):
                report(done, total)
        except Cancelled:
            ask_to_stop(process)
            raise
        if process.wait():
            errors.seek(0)
            raise RunError(last_message(errors.read()) or "it was stopped")
