"""Does under Wine what a new user would: install, open, place a predator, record, sweep and uninstall."""

import csv
import getpass
import shutil
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

from wine_python import Wine, windows_path

_PREDATOR_KEY = "9"
_IN_THE_ROOM, _VARY, _VALUES = (700, 600), (430, 217), (430, 242)  # pixels


def wait_for(what: str, condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 600
    while not condition():
        if time.monotonic() > deadline:
            raise SystemExit(f"FAILED: {what}")
        time.sleep(1)
    print(f"ok  {what}", flush=True)


def expect(what: str, holds: object) -> None:
    if not holds:
        raise SystemExit(f"FAILED: {what}")
    print(f"ok  {what}", flush=True)


def xdotool(*words: object) -> str:
    return subprocess.run(["xdotool", *map(str, words)], capture_output=True, text=True).stdout


def shows(title: str) -> str:
    return xdotool("search", "--onlyvisible", "--name", title)


def good_rows(table: Path) -> int:
    with table.open(encoding="utf-8") as file:
        return sum(row["status"] == "ok" for row in csv.DictReader(file))


class Tour:
    def __init__(self, wine: Wine) -> None:
        self.wine, self.home = wine, wine.drive / "users" / getpass.getuser()
        self.local, self.pictures = self.home / "AppData" / "Local", wine.folder / "screenshots"
        self.program = self.local / "Programs" / "Swarmscope"
        self.menu = self.home / "AppData/Roaming/Microsoft/Windows/Start Menu/Programs"
        self.work = self.program / "Þóra's 群れ"  # where an uninstaller could do the most harm

    def screenshot(self, name: str) -> int:
        """Returns the number of colours in the middle of the screen."""
        path = self.pictures / f"{name}.png"
        subprocess.run(["import", "-window", "root", path], check=True)
        middle = ["convert", path, "-gravity", "center", "-crop", "300x300+0+0", "-format", "%k", "info:"]
        return int(subprocess.check_output(middle))

    def begin_afresh(self) -> None:
        for name in ("Documents", "Videos"):  # Wine may have linked these to the real ones
            if (self.home / name).is_symlink():
                (self.home / name).unlink()
        old = self.home / "Documents", self.home / "Videos", self.pictures
        for folder in (
            *old,
            self.program,
            self.local / "swarmscope",
            self.home / "AppData/Roaming/swarmscope",
        ):
            shutil.rmtree(folder, ignore_errors=True)
        for folder in old:
            folder.mkdir(parents=True)

    def install(self, installer: Path) -> None:
        expect("the installer ends well", self.wine.run(installer, "/S") == 0)
        expect("the Start menu has both entries", len(list(self.menu.glob("Swarmscope*.lnk"))) == 2)
        expect("the first model is compiled", any(self.local.glob("swarmscope/Cache/kernels/prepared.*")))

    def use_the_window(self) -> None:
        self.wine.start("start", "/unix", self.menu / "Swarmscope.lnk", stdout=subprocess.DEVNULL)
        wait_for("the menu's entry opens the window", lambda: shows("Scare at the door"))
        wait_for("the canvas has a picture", lambda: self.screenshot("1-opened") > 200)
        xdotool(
            "mousemove", *_IN_THE_ROOM, "click", 1, "sleep", 1, "key", _PREDATOR_KEY, "sleep", 1, "click", 1
        )

        def autosaved() -> str:
            return "".join(
                path.read_text() for path in self.local.glob("swarmscope/swarmscope/autosave-*.toml")
            )

        wait_for("a click places a predator", lambda: '"predator"' in autosaved())
        self.screenshot("2-predator")
        xdotool("key", "F9")
        wait_for(
            "a movie grows", lambda: any(p.stat().st_size > 100_000 for p in self.home.glob("Videos/*/*.mp4"))
        )
        xdotool("key", "F9", "sleep", 5)
        self.screenshot("3-recorded")
        xdotool("key", "ctrl+l")
        wait_for("the sweep dialog opens", lambda: shows("^Sweep$"))
        xdotool("sleep", 3, "mousemove", *_VARY, "click", 1, "sleep", 1, "key", "Down", "Return", "sleep", 1)
        xdotool("mousemove", *_VALUES, "click", 1, "key", "ctrl+a", "type", "20,40")
        xdotool("key", "Return")
        wait_for("the window's sweep ends", lambda: any(self.home.glob("Documents/*/*/summary.json")))
        expect("its runs succeeded", good_rows(next(self.home.glob("Documents/*/*/results.csv"))) == 10)
        time.sleep(3)
        self.screenshot("4-swept")
        expect(
            "a running program is not uninstalled",
            self.uninstall() != 0 and (self.program / "_internal").exists(),
        )
        self.wine.stop()

    def use_the_command_line(self) -> None:
        def swarmscope(*arguments: str) -> bool:
            return self.wine.run(self.program / "swarmscope.exe", *arguments, cwd=self.work) == 0

        self.work.mkdir()
        expect("doctor passes", swarmscope("doctor"))
        expect(
            "record works",
            swarmscope("record", "crowd/attacker", "--frames=5", "--size=320x240", "--out=é 1.mp4"),
        )
        swept = swarmscope(
            "sweep", "crowd/attacker", "--vary=agents=10,20", "--steps=5", "--workers=1", "--out=é 2"
        )
        expect("sweep works", swept and good_rows(self.work / "é 2" / "results.csv") == 2)

    def uninstall(self) -> int:
        # With `_?=` it runs in place and can be waited for, rather than from a copy of its own.
        copy = shutil.copy(self.program / "uninstall.exe", self.wine.folder)
        return self.wine.run(copy, "/S", f"_?={windows_path(self.program)}")


def tour(wine: Wine, installer: Path) -> int:
    expect("there is an installer, from the action `installer`", installer.exists())
    visit = Tour(wine)
    visit.begin_afresh()
    visit.install(installer)
    visit.use_the_window()
    visit.use_the_command_line()
    expect("the uninstaller ends well", visit.uninstall() == 0)
    expect("only the user's work is left", list(visit.program.iterdir()) == [visit.work])
    expect(
        "its movie and the window's are there",
        any(visit.work.glob("*.mp4")) and any(visit.home.glob("Videos/*/*")),
    )
    expect("the Start menu is clean", not any(visit.menu.glob("Swarmscope*")))
    print(f"Look at the screenshots in {visit.pictures}")
    return 0
