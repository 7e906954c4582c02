"""Builds Swarmscope for the system that this runs on, from a fresh install of this checkout.

`dist` gets the folder `swarmscope`, and one file to pass on: an archive, an installer or a disk image.
"""

import os
import platform
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Callable
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "scripts"))
import checkout
from checkout import ROOT

VERSION = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
INSTALLER = f"swarmscope-{VERSION}-windows-setup.exe"


def freezing(work: Path, dist: Path, spelt: Callable[[Path], str] = str) -> list[str]:
    """Python's arguments that make the folder."""
    places = [
        f"--workpath={spelt(work)}",
        f"--distpath={spelt(dist)}",
        spelt(ROOT / "packaging" / "swarmscope.spec"),
    ]
    return ["-m", "PyInstaller", "--log-level=WARN", "--noconfirm", *places]


def installer(dist: Path, for_wine: bool = False) -> Path:
    """The Wine of Debian 12 runs only 64-bit programs, and NSIS for Windows makes only 32-bit ones."""
    path = dist / INSTALLER
    nsis = shutil.which("makensis") or shutil.which("makensis", path=r"C:\Program Files (x86)\NSIS")
    if not nsis:
        sys.exit("The installer needs NSIS: winget install NSIS.NSIS")
    names = {
        "VERSION": VERSION,
        "BUNDLE": dist / "swarmscope",
        "OUT": path,
        "ICON": ROOT / "packaging" / "swarmscope.ico",
    }
    names["TARGET"] = "amd64-unicode" if for_wine else "x86-unicode"
    defined = [f"-D{name}={value}" for name, value in names.items()]
    subprocess.run([nsis, "-V2", *defined, ROOT / "packaging" / "installer.nsi"], check=True)
    return path


def archive(dist: Path) -> Path:
    name = dist / f"swarmscope-{VERSION}-linux-{platform.machine()}"
    return Path(shutil.make_archive(str(name), "gztar", dist, "swarmscope"))


def disk_image(dist: Path) -> Path:
    path = dist / f"swarmscope-{VERSION}-macos.dmg"
    subprocess.run(
        ["hdiutil", "create", "-ov", "-volname", "Swarmscope", "-srcfolder", dist / "Swarmscope.app", path],
        check=True,
    )
    return path


def main() -> None:
    if problem := checkout.unsupported():
        sys.exit(problem)
    if sys.platform == "linux" and checkout.install_system_packages(
        [*checkout.system_packages(), "binutils"]
    ):
        sys.exit("The bundle would lack their libraries.")
    os.environ.pop("PYTHONPATH", None)  # or the checkout might be bundled whole, in place of its install
    build, dist = ROOT / "build", ROOT / "dist"
    shutil.rmtree(build, ignore_errors=True)
    checkout.make_environment(build / "venv")
    checkout.pip_install(build / "venv", "--no-compile", ".[bundle]")
    subprocess.run([checkout.program("python", build / "venv"), *freezing(build / "work", dist)], check=True)
    print("Built", {"win32": installer, "darwin": disk_image}.get(sys.platform, archive)(dist))


if __name__ == "__main__":
    main()
