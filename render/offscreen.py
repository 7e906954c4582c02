"""An OpenGL context without a window."""

import logging
import os
import sys
from functools import cache
from typing import Any

from ..models.core.errors import RunError

INSTALL_GL = "sudo apt-get install libegl1 libgl1 libgl1-mesa-dri"


@cache
def _context() -> Any:
    linux = sys.platform == "linux"
    if linux:
        os.environ.setdefault("EGL_PLATFORM", "surfaceless")
        os.environ.setdefault("EGL_LOG_LEVEL", "fatal")
    logging.getLogger("vispy").disabled = True  # it would warn that it cannot find a screen's resolution
    try:
        from vispy import app

        return app.Canvas(app="egl" if linux else "pyside6", size=(16, 16), show=False, dpi=96)
    except Exception as error:  # each missing library fails in its own way
        advice = f"On Debian or Ubuntu: {INSTALL_GL}" if linux else "Update the graphics driver."
        raise RunError(f"OpenGL is not available ({str(error).strip().splitlines()[-1]}). {advice}") from None
    finally:
        logging.getLogger("vispy").disabled = False


def make_current() -> None:
    _context().set_current()


def renderer_name() -> str:
    from vispy import gloo

    gl: Any = gloo.gl
    make_current()
    return f"{gl.glGetParameter(gl.GL_RENDERER)}, OpenGL {gl.glGetParameter(gl.GL_VERSION)}"
