"""An OpenGL context without a window."""

import logging
import os
import sys
from functools import cache
from typing import Any

from ..models.core.errors import RunError
from . import opengl


@cache
def _context() -> Any:
    linux = sys.platform == "linux"
    if linux:
        os.environ.setdefault("EGL_PLATFORM", "surfaceless")
        os.environ.setdefault("EGL_LOG_LEVEL", "fatal")
    opengl.choose_library()
    logging.getLogger("vispy").disabled = True  # it would warn that it cannot find a screen's resolution
    try:
        from vispy import app

        from . import trial

        canvas = app.Canvas(app="egl" if linux else "pyside6", size=(16, 16), show=False, dpi=96)
        opengl.share_library_with_qt()
        canvas.set_current()
        fault = trial.fault()
    except Exception as error:  # each missing library fails in its own way
        canvas, fault = None, (str(error).strip() or repr(error)).splitlines()[-1]
    finally:
        logging.getLogger("vispy").disabled = False
    if fault:
        raise RunError(opengl.unusable(fault))
    return canvas


def make_current() -> None:
    """Raises `RunError` unless the driver has drawn a test card correctly."""
    _context().set_current()
