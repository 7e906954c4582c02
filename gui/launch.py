"""Starts the application."""

import gc
import os
import signal
import sys
import warnings
from typing import Any

from ..lab.plugins import explain
from ..lab.scenario.file import load_scenarios
from ..lab.scenario.presets import FIRST
from ..render import opengl
from .starting.background import Preparer
from .starting.graphics import checked_application

_IN_SOFTWARE = "Drawing without the graphics card, which is slower. A new graphics driver may help."
_QUIET_START = 3000  # milliseconds from the first picture until other models are compiled


def launch(name: str | None) -> int:
    gc.disable()  # loading libraries makes many objects and no garbage
    scenario, *beside = load_scenarios(name or FIRST)
    app = checked_application()

    from PySide6.QtCore import QTimer

    from .window import Window

    window, preparer = Window(), Preparer()
    window.documents.adopt(scenario, name or FIRST, *beside)
    window.show()
    QTimer.singleShot(300, lambda: window.messages.attempt(window.autosave.offer_recovery))
    window.viewer.renewed.connect(lambda: QTimer.singleShot(_QUIET_START, preparer.start))
    if os.environ.get(opengl.SOFTWARE):
        window.messages.say(_IN_SOFTWARE)

    def on_error(kind: type, error: BaseException, trace: Any) -> None:
        sys.__excepthook__(kind, error, trace)
        window.engine.failed.emit(explain(error))

    sys.excepthook = on_error
    warnings.showwarning = lambda message, *_, **__: window.engine.said.emit(f"Warning: {message}")
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: QTimer.singleShot(0, window.quit_now))
    gc.freeze()  # the libraries' objects stay for good, and scanning them would make the picture stutter
    try:
        return app.exec()
    finally:
        preparer.stop()
