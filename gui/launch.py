"""Starts the application."""

import gc
import os
import signal
import sys
import warnings
from typing import TYPE_CHECKING, Any

from ..lab.plugins import explain
from ..lab.scenario.file import load_scenario
from ..lab.scenario.presets import FIRST
from ..models.core.errors import RunError
from ..render import display

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication


def prepare_process() -> None:
    """What must be settled before Qt and OpenGL load."""
    if sys.platform == "linux":
        os.environ["QT_QPA_PLATFORM"] = "xcb"  # under Wayland the canvas stays black; XWayland works
    os.environ["QT_API"] = os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
    # Drawing gives up the GIL hundreds of times a frame. At the default 5 ms to win it back each time,
    # the window would crawl whenever the engine's thread runs Python, as it does to compile.
    sys.setswitchinterval(0.0002)


def application() -> "QApplication":
    from PySide6.QtCore import Qt
    from PySide6.QtWidgets import QApplication

    if not isinstance(app := QApplication.instance(), QApplication):
        QApplication.setAttribute(Qt.ApplicationAttribute.AA_ShareOpenGLContexts)
        app = QApplication(["swarmscope"])
    app.setApplicationName("Swarmscope")
    app.setDesktopFileName("swarmscope")
    app.setStyle("Fusion")
    return app


def launch(name: str | None) -> int:
    gc.disable()  # loading libraries makes many objects and no garbage
    scenario = load_scenario(name or FIRST)
    if problem := display.missing_libraries() or display.missing_display():
        raise RunError(problem)
    prepare_process()
    app = application()

    from PySide6.QtCore import QTimer
    from PySide6.QtGui import QOpenGLContext

    if not QOpenGLContext().create():
        raise RunError(display.NO_OPENGL)

    from .window import Window

    window = Window()
    window.documents.adopt(scenario, name or FIRST)
    window.show()
    QTimer.singleShot(300, lambda: window.messages.attempt(window.autosave.offer_recovery))

    def on_error(kind: type, error: BaseException, trace: Any) -> None:
        sys.__excepthook__(kind, error, trace)
        window.engine.failed.emit(explain(error))

    sys.excepthook = on_error
    warnings.showwarning = lambda message, *_, **__: window.engine.said.emit(f"Warning: {message}")
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: QTimer.singleShot(0, window.quit_now))
    gc.freeze()  # the libraries' objects stay for good, and scanning them would make the picture stutter
    return app.exec()
