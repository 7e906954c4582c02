"""For a start from a menu, where nobody sees what is printed: a log, and a message box for a failure."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ...render import display
from ..engine.processes import last_message
from ..settings import state_folder
from .graphics import application

_MOST_BYTES = 10**6
_WATCHED = "SWARMSCOPE_WATCHED"  # tells a child process that its parent reads its output


def without_console(main: Callable[[], int]) -> int:
    if os.environ.get(_WATCHED):
        return main()
    os.environ[_WATCHED] = "1"
    path = _open_log()
    start = sys.stderr.tell() if path else 0
    code = main()
    if code in (1, 2):
        cause = last_message(path.read_bytes()[start:]) if path else ""
        _complain(cause or "it stopped unexpectedly", path)
    return code


def _open_log() -> Path | None:
    path = state_folder() / "swarmscope.log"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with suppress(OSError):  # there is none yet, or another window has it open
            if path.stat().st_size > _MOST_BYTES:
                path.replace(path.with_suffix(".old.log"))
        log = path.open("a", encoding="utf-8", buffering=1)
    except OSError:
        path, log = None, open(os.devnull, "w")  # noqa: SIM115 (it stays open)
    sys.stdout = sys.stderr = log
    return path


def _complain(cause: str, log: Path | None) -> None:
    if display.missing_libraries() or display.missing_display():
        return
    from PySide6.QtCore import Qt
    from PySide6.QtWidgets import QMessageBox

    application()
    box = QMessageBox(QMessageBox.Icon.Critical, "Swarmscope", f"Swarmscope cannot go on: {cause}")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDetailedText(f"The log is {log}" if log else "")
    box.exec()
