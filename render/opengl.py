"""Chooses the OpenGL library: the graphics card's, or one that draws in software."""

import ctypes
import importlib
import os
import sys

SOFTWARE = "SWARMSCOPE_SOFTWARE"
_SOFTWARE_SETTINGS = {
    "linux": {
        "LIBGL_ALWAYS_SOFTWARE": "1",
        "GALLIUM_DRIVER": "llvmpipe",
        "MESA_LOADER_DRIVER_OVERRIDE": "swrast",
        "__GLX_VENDOR_LIBRARY_NAME": "mesa",
    },
    "win32": {"QT_OPENGL": "software"},
}
_QT_SOFTWARE_LIBRARY = "opengl32sw.dll"


def software_is_left() -> bool:
    """Whether software drawing exists on this system and has not been asked for yet."""
    return sys.platform in _SOFTWARE_SETTINGS and not os.environ.get(SOFTWARE)


def choose_library() -> None:
    """Call it before any context is made."""
    if os.environ.get(SOFTWARE):
        os.environ.update(_SOFTWARE_SETTINGS.get(sys.platform, {}))


def share_library_with_qt() -> None:
    """Call it after Qt's first context, and before vispy's first call.

    On Windows without a driver Qt draws with a library of its own. Vispy would call the system's, to no effect.
    """
    if sys.platform == "win32" and ctypes.windll.kernel32.GetModuleHandleW(_QT_SOFTWARE_LIBRARY):
        from vispy.gloo.gl import gl2

        os.environ["VISPY_GL_LIB"] = _QT_SOFTWARE_LIBRARY
        importlib.reload(gl2)  # it reads that variable as it is imported
        del os.environ["VISPY_GL_LIB"]


def unusable(fault: str) -> str:
    """The message for a user whose computer cannot draw."""
    advice = "Update the graphics driver"
    if sys.platform == "linux":
        advice = "On Debian or Ubuntu: sudo apt-get install libegl1 libgl1 libgl1-mesa-dri"
    software = f", or set {SOFTWARE}=1 to draw without the graphics card" * software_is_left()
    return f"OpenGL 2.1 is not available ({fault.rstrip('.')}), so nothing can be drawn. {advice}{software}"
