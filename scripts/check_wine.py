"""Checks the Windows side under Wine, on Debian 12. It installs what it needs, about 3 GB.

    python3 scripts/check_wine.py tests [ARGUMENT]...    the test suite; arguments go to pytest
    python3 scripts/check_wine.py installer              builds the installer
    python3 scripts/check_wine.py tour                   installs it, uses it and uninstalls it, with screenshots
    python3 scripts/check_wine.py python [ARGUMENT]...   runs that Python

It works in the folder that SWARMSCOPE_WINE names, or else in ~/.cache/swarmscope-wine.
"""

import os
import subprocess
import sys
from pathlib import Path

from checkout import ROOT
from wine_python import Wine, windows_path

sys.path.insert(0, str(ROOT / "packaging"))
import build


def check(wine: Wine, action: str, arguments: list[str]) -> int:
    dist = wine.folder / "dist"
    if action == "tour":
        from wine_tour import tour

        return tour(wine, dist / build.INSTALLER)
    wine.prepare()
    if action == "tests":
        return wine.run(
            wine.python, "-m", "pytest", "-rs", "--numprocesses=2", "--dist=loadfile", *arguments, cwd=ROOT
        )
    if action == "python":
        return wine.run(wine.python, *arguments)
    if code := wine.run(
        wine.python, *build.freezing(wine.folder / "work", dist, windows_path), cwd=wine.folder
    ):
        return code
    print("Built", build.installer(dist, for_wine=True))
    return 0


def main(action: str = "", *arguments: str) -> int:
    if action not in ("tests", "installer", "tour", "python"):
        sys.exit(__doc__)
    Wine.install_packages()
    folder = Path(os.environ.get("SWARMSCOPE_WINE") or "~/.cache/swarmscope-wine").expanduser().resolve()
    folder.mkdir(parents=True, exist_ok=True)
    screen = ["Xvfb", "-displayfd", "1", "-screen", "0", "1600x1000x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(screen, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        os.environ["DISPLAY"] = f":{server.stdout.readline().strip()}"
        wine = Wine(folder, os.environ["DISPLAY"])
        try:
            return check(wine, action, list(arguments))
        finally:
            wine.stop()
            server.terminate()


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
