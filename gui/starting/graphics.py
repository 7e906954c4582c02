"""Starts Qt with a driver that really draws. If the first choice fails, the program starts again with the next."""

import os
import subprocess
import sys
from typing import TYPE_CHECKING, Any

from ...models.core.errors import RunError
from ...render import display, opengl
from ..engine.processes import own_program

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication


def prepare_process() -> None:
    """What must be settled before Qt and OpenGL load."""
    opengl.choose_library()
    os.environ["QT_API"] = os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
    # Drawing gives up the GIL hundreds of times a frame. At the default 5 ms to win it back each time,
    # the window would crawl whenever the engine's thread runs Python, as it does to compile.
    # Windows waits whole milliseconds, so with less than one a waiting thread would spin.
    sys.setswitchinterval(0.001 if sys.platform == "win32" else 0.0002)


def application() -> "QApplication":
    from PySide6.QtCore import Qt
    from PySide6.QtGui import QSurfaceFormat
    from PySide6.QtWidgets import QApplication

    if not isinstance(app := QApplication.instance(), QApplication):
        desktop = QSurfaceFormat()  # on Wayland Qt may choose OpenGL ES, which cannot compile our shaders
        desktop.setRenderableType(QSurfaceFormat.RenderableType.OpenGL)
        QSurfaceFormat.setDefaultFormat(desktop)
        QApplication.setAttribute(Qt.ApplicationAttribute.AA_ShareOpenGLContexts)
        app = QApplication(
            ["swarmscope", *(["-platform", display.platform()] if sys.platform == "linux" else [])]
        )
    app.setApplicationName("Swarmscope")
    app.setDesktopFileName("swarmscope")
    app.setStyle("Fusion")
    return app


def checked_application() -> "QApplication":
    """Raises `RunError` if nothing can be drawn, and `SystemExit` once a second attempt has come to its end."""
    if problem := display.missing_libraries() or display.missing_display():
        raise RunError(problem)
    prepare_process()

    from PySide6.QtCore import qInstallMessageHandler

    qInstallMessageHandler(_on_message)
    try:
        app, fault = application(), _fault()
    finally:
        qInstallMessageHandler(None)
    if fault:
        sys.exit(_start_again(fault))
    return app


def _fault() -> str:
    from PySide6.QtGui import QOffscreenSurface, QOpenGLContext
    from vispy.gloo.context import FakeCanvas, forget_canvas

    from ...render import trial

    context, surface = QOpenGLContext(), QOffscreenSurface()
    surface.create()
    if not (context.create() and context.makeCurrent(surface)):
        return "the driver offers no context"
    opengl.share_library_with_qt()
    canvas = FakeCanvas()
    try:
        return trial.fault()
    finally:
        forget_canvas(canvas)
        context.doneCurrent()


def _start_again(fault: str) -> int:
    """A process cannot change its driver. Returns the exit code of the one that takes its place."""
    chosen_by_us = sys.platform == "linux" and not os.environ.get("QT_QPA_PLATFORM")
    if (
        chosen_by_us
        and display.platform() == "wayland"
        and not (display.missing_libraries("xcb") or display.missing_display("xcb"))
    ):
        change = {"QT_QPA_PLATFORM": "xcb"}
    elif opengl.software_is_left():
        change = {opengl.SOFTWARE: "1"}
    else:
        raise RunError(opengl.unusable(fault))
    program = [*own_program(), *sys.argv[1:]]
    if (
        sys.platform == "win32" or sys.stderr is not sys.__stderr__
    ):  # `exec` would not wait, or would lose the log
        return subprocess.call(program, env=os.environ | change, stderr=sys.stderr)
    os.execve(program[0], program, os.environ | change)


def _on_message(kind: Any, _: object, text: str) -> None:
    """Qt aborts after a fatal message, such as a driver's failure to start. Its warnings help no user."""
    if os.environ.get("SWARMSCOPE_DEBUG"):
        print(text, file=sys.stderr)
    if kind == type(kind).QtFatalMsg:
        fault = text.strip().splitlines()[0]
        try:
            os._exit(_start_again(fault))
        except RunError as error:
            cause = (
                f"Qt has no usable plug-in '{display.platform()}' for this screen"
                if "platform plugin" in fault
                else error
            )
            print(f"swarmscope: {cause}", file=sys.stderr, flush=True)
            os._exit(1)
