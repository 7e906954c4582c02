"""What the bundle leaves out, because Swarmscope never loads it."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

Entry = tuple[str, str, str]  # as PyInstaller has it: the name in the bundle, the source and the kind

UNUSED_MODULES = [
    *(
        "tkinter",
        "pandas",
        "IPython",
        "pytest",
        "qtpy",
        "freetype",
        "PIL.AvifImagePlugin",
        "PIL._avif",
    ),
    *(f"scipy.{name}" for name in ("signal", "cluster")),
    *(f"PySide6.Qt{name}" for name in ("Network", "Qml", "Quick", "UiTools", "Sql", "DBus", "PrintSupport")),
]
_PLUGINS = (
    r"platforms/(lib)?q(xcb|wayland|windows|cocoa)|xcbglintegrations|wayland-.*-client|wayland-shell"
    r"|imageformats/(lib)?q(webp|svg|jpeg|ico)\b|iconengines|styles"
    r"|platformthemes/libqxdg|platforminputcontexts/lib(compose|ibus)"
)
_UNUSED_FILES = re.compile(
    rf"PySide6/(Qt/)?(translations/|qml/|plugins/(?!{_PLUGINS}))|vispy/(glsl|io/_data)/"
    r"|matplotlib/mpl-data/(sample_data|images)/"
)
# On Linux the graphics driver is the system's, and must get the system's versions of these.
_SYSTEMS_OWN = (
    "libstdc++", "libgcc_s", "libGL.", "libEGL.", "libGLX.", "libGLdispatch", "libOpenGL", "libX11", "libxcb.so",
    "libdrm.", "libgbm", "libwayland-", "libfontconfig.", "libfreetype.", "libglib-2", "libgthread-2", "libdbus-1.",
)  # fmt: skip


def slimmed(binaries: list[Entry], datas: list[Entry], work: Path) -> tuple[list[Entry], list[Entry]]:
    binaries, datas = (
        [e for e in entries if not _UNUSED_FILES.match(Path(e[0]).as_posix())]
        for entries in (binaries, datas)
    )
    if sys.platform == "linux":
        binaries = _needed([entry for entry in binaries if not entry[0].startswith(_SYSTEMS_OWN)])
        binaries = [_stripped(entry, work / "stripped") for entry in binaries]
        kept = {entry[0] for entry in binaries}
        datas = [entry for entry in datas if entry[2] != "SYMLINK" or entry[1] in kept]
    return binaries, datas


def _needed(binaries: list[Entry]) -> list[Entry]:
    """Python's modules, Qt's plug-ins and what is loaded by name, with the libraries that they link to."""
    kept = {
        entry
        for entry in binaries
        if entry[2] == "EXTENSION" or re.search("plugins/|llvmlite|libpython", entry[0])
    }
    added = kept
    while added:
        names = {
            name
            for entry in added
            for name in re.findall(r"\(NEEDED\).*\[(.+)\]", _elf("--dynamic", entry[1]))
        }
        added = {
            entry for entry in binaries if Path(entry[0]).name in names
        } - kept  # two wheels may share a name
        kept = kept | added
    return [entry for entry in binaries if entry in kept]


def _stripped(entry: Entry, folder: Path) -> Entry:
    """Without debugging symbols. `strip` damages some libraries that a wheel's builder has patched."""
    name, source, kind = entry
    copy = folder / name
    copy.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, copy)
    result = subprocess.run(["strip", "--strip-unneeded", copy], capture_output=True)
    sound = not (result.returncode or result.stderr) and _segments(copy) == _segments(source)
    return (name, str(copy), kind) if sound else entry


def _segments(path: str | Path) -> list[tuple[int, int]]:
    """The address of each part that is loaded, and where in a page of the file it starts."""
    loads = re.findall(r"LOAD +(\w+) (\w+)", _elf("--segments", path))
    return [(int(address, 16), int(offset, 16) % 4096) for offset, address in loads]


def _elf(part: str, path: str | Path) -> str:
    return subprocess.run(
        ["readelf", "--wide", part, path], capture_output=True, text=True, check=True
    ).stdout
