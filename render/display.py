"""Finds out, before Qt loads, whether a window can open, and how. Qt itself would abort the process."""

import ctypes
import os
import socket
import sys
from contextlib import suppress

# What Qt needs beyond a bare system, with Debian's package for each.
_LIBRARIES = {
    "libGL.so.1": "libgl1",
    "libEGL.so.1": "libegl1",
    "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
}
_PLATFORM_LIBRARIES = {
    "xcb": {
        "libX11-xcb.so.1": "libx11-xcb1",
        "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
        "libxcb-cursor.so.0": "libxcb-cursor0",
        "libxcb-icccm.so.4": "libxcb-icccm4",
        "libxcb-keysyms.so.1": "libxcb-keysyms1",
        "libxcb-shape.so.0": "libxcb-shape0",
    },
    "wayland": {
        "libwayland-client.so.0": "libwayland-client0",
        "libwayland-cursor.so.0": "libwayland-cursor0",
        "libwayland-egl.so.1": "libwayland-egl1",
    },
}
_HEADLESS = "`swarmscope run` and `swarmscope record` work without one"


def platform() -> str:
    """Qt's plug-in for a window on Linux: the first usable one that QT_QPA_PLATFORM names, or that the desktop has."""
    desktop = "wayland;xcb" if os.environ.get("WAYLAND_DISPLAY") else "xcb"
    names = (os.environ.get("QT_QPA_PLATFORM") or desktop).split(";")
    return next((name for name in names if not (missing_libraries(name) or missing_display(name))), names[0])


def missing_libraries(plugin: str = "") -> str:
    """What to install, or nothing."""
    if sys.platform != "linux":
        return ""
    missing = {}
    for library, package in (_LIBRARIES | _PLATFORM_LIBRARIES.get(_family(plugin), {})).items():
        try:
            ctypes.CDLL(library)
        except OSError:
            missing[library] = package
    if not missing:
        return ""
    return f"the window needs {', '.join(missing)}. On Debian or Ubuntu: sudo apt-get install {' '.join(missing.values())}"


def missing_display(plugin: str = "") -> str:
    """Why no screen can be reached, or nothing. Call it once the libraries are known to be there."""
    check = (
        {"xcb": _missing_x11, "wayland": _missing_wayland}.get(_family(plugin))
        if sys.platform == "linux"
        else None
    )
    return check() if check else ""


def _family(plugin: str) -> str:
    """Such as "wayland" for "wayland-egl"."""
    return (plugin or platform()).partition(":")[0].partition("-")[0]


def _missing_x11() -> str:
    if not os.environ.get("DISPLAY"):
        return f"there is no display (DISPLAY is not set); {_HEADLESS}"
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    # A good connection stays open: an X server that loses its last client resets, and would turn Qt away.
    if xcb.xcb_connection_has_error(connection):
        xcb.xcb_disconnect(connection)
        return f"the display {os.environ['DISPLAY']} cannot be reached; {_HEADLESS}"
    return ""


def _missing_wayland() -> str:
    name = os.environ.get("WAYLAND_DISPLAY") or "wayland-0"
    with suppress(OSError), socket.socket(socket.AF_UNIX) as connection:
        connection.connect(os.path.join(os.environ.get("XDG_RUNTIME_DIR", ""), name))
        return ""
    return f"the Wayland display {name} cannot be reached; {_HEADLESS}"
