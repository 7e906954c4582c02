"""Sets up a checkout, then launches or tests it. It needs only Python, on Linux, Windows or macOS.

    python scripts/checkout.py launch [ARGUMENT]...   arguments go to `swarmscope`
    python scripts/checkout.py test [ARGUMENT]...     arguments go to pytest
    python scripts/checkout.py setup [EXTRA]...       an extra is one of pyproject.toml's, such as test or lint

Each is quick when nothing is missing. An old Python must be able to read this file, to be told that it is too old.
"""

from __future__ import annotations

import ctypes.util
import hashlib
import importlib.util
import os
import platform
import shutil
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
WINDOWS = sys.platform == "win32"

_WINDOW_PACKAGES = (
    "libgl1", "libegl1", "libgl1-mesa-dri", "libfontconfig1", "libdbus-1-3", "libx11-xcb1", "libxkbcommon-x11-0",
    "libxcb-cursor0", "libxcb-icccm4", "libxcb-keysyms1", "libxcb-shape0", "libwayland-cursor0", "libwayland-egl1",
    "fonts-dejavu-core",
)  # fmt: skip
_EXTRA_PACKAGES = {"test": ("xvfb", "xdotool"), "bench": ("xvfb", "xdotool")}


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def program(name: str, venv: Path = VENV) -> Path:
    return venv / "Scripts" / f"{name}.exe" if WINDOWS else venv / "bin" / name


def succeeds(*command: str | Path, quiet: bool = False) -> bool:
    """What set-up prints goes to the error stream, so that it never mixes with a command's results."""
    return not subprocess.call(command, stdout=subprocess.DEVNULL if quiet else sys.stderr, cwd=ROOT)


def unsupported() -> str:
    """Why the pinned libraries have no wheels for this computer, or nothing."""
    if sys.version_info < (3, 11):  # noqa: UP036
        return f"Swarmscope needs Python 3.11 or newer, and this is {platform.python_version()}."
    if sys.maxsize < 2**32:
        return "Swarmscope needs a 64-bit Python."
    if sys.platform == "darwin" and platform.machine() != "arm64":
        return "On a Mac, Swarmscope needs Apple silicon and a Python that is built for it."
    if sys.platform == "darwin" and int(platform.mac_ver()[0].split(".")[0]) < 14:
        return "Swarmscope needs macOS 14 or newer."
    return ""


def system_packages(extras: Sequence[str] = ()) -> list[str]:
    packages = [*_WINDOW_PACKAGES, *(name for extra in extras for name in _EXTRA_PACKAGES.get(extra, ()))]
    packages += ["libglib2.0-0"] * (not ctypes.util.find_library("glib-2.0"))  # its name varies
    return packages + ["python3-venv"] * (not importlib.util.find_spec("ensurepip"))


def install_system_packages(packages: Sequence[str]) -> list[str]:
    """On Debian and Ubuntu. Returns those that are still missing, after saying how to get them."""
    if not shutil.which("dpkg-query"):
        return []
    query = ["dpkg-query", "--show", "--showformat=${Package} ${Status}\n", *packages]
    lines = subprocess.run(query, capture_output=True, text=True).stdout.splitlines()
    present = {line.split()[0] for line in lines if line.endswith("ok installed")}
    if not (missing := [name for name in dict.fromkeys(packages) if name not in present]):
        return []
    sudo = [] if os.geteuid() == 0 else ["sudo"] if sys.stdin and sys.stdin.isatty() else ["sudo", "-n"]
    if not sudo or shutil.which("sudo"):
        say(f"Installing system packages: {' '.join(missing)}")
        apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        if succeeds(*apt, "update") and succeeds(
            *apt, "install", "-y", "--no-install-recommends", *missing, quiet=True
        ):
            return []
    say(f"These system packages are missing. An administrator can run: apt-get install {' '.join(missing)}")
    return missing


def make_environment(venv: Path) -> None:
    if program("pip", venv).exists():
        return
    if importlib.util.find_spec("ensurepip"):
        made = succeeds(sys.executable, "-m", "venv", venv)
    else:  # Debian keeps that module in a package of its own; the system's pip may still serve
        made = succeeds(sys.executable, "-m", "venv", "--without-pip", venv) and succeeds(
            sys.executable, "-m", "pip", "--python", program("python", venv), "install", "--quiet", "pip"
        )
    if not made:
        sys.exit(
            f"Python could not make the environment {venv}. On Debian or Ubuntu that needs python3-venv."
        )


def pip_install(venv: Path, *what: str | Path) -> None:
    options = "--quiet", "--disable-pip-version-check", "--constraint", "constraints.txt"
    if not succeeds(program("python", venv), "-m", "pip", "install", *options, *what):
        sys.exit("The Python packages could not be installed. The lines above say why.")


def set_up(extras: Sequence[str] = ()) -> None:
    if problem := unsupported():
        sys.exit(problem)
    if sys.platform == "linux" and install_system_packages(system_packages(extras)):
        say("Going on without them. Commands that draw nothing will work.")
    make_environment(VENV)
    pins = hashlib.sha256(
        b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    )
    stamps = [VENV / f"installed-{name}" for name in ("app", *extras)]
    if not all(stamp.exists() and stamp.read_text() == pins.hexdigest() for stamp in stamps):
        say("Installing Python packages into .venv. The first time, this takes a few minutes.")
        pip_install(VENV, "--editable", f".[{','.join(extras)}]" if extras else ".")
        for stamp in stamps:
            stamp.write_text(pins.hexdigest())


def prepare_first_launch() -> None:
    """Once for each install. After that the window prepares what is new in the background."""
    stamp, pins = VENV / "prepared", (VENV / "installed-app").read_text()
    if not (stamp.exists() and stamp.read_text() == pins):
        say("Compiling the first model.")
        succeeds(program("python"), "-m", "compileall", "-q", "gui", "render")
        succeeds(program("swarmscope"), "prepare", "--first")
        stamp.write_text(pins)


def become(*command: str | Path) -> None:
    if WINDOWS:  # there `exec` would not wait
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches the child too
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


def main(action: str = "", *arguments: str) -> None:
    if action == "launch":
        set_up()
        if not arguments or arguments[0] == "open":
            prepare_first_launch()
        become(program("swarmscope"), *arguments)
    elif action == "test":
        set_up(["test"])
        os.chdir(ROOT)
        become(program("pytest"), "--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile", *arguments)
    elif action == "setup":
        set_up(arguments)
        if not arguments:
            prepare_first_launch()
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main(*sys.argv[1:])
