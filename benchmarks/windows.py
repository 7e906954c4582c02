"""Drawing, and the real window. Each case runs in a process of its own: `python windows.py CASE`."""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from timing import Row, against, medians, shown, start

from swarmscope.gui.engine.commands import SetSpeed

_HERE = Path(__file__).parent


@contextmanager
def _screen() -> Iterator[Callable[..., Any]]:
    """Yields a function that runs a script on a virtual screen, with fresh settings, and reads its JSON."""
    arguments = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-noreset"]
    with (
        subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server,
        tempfile.TemporaryDirectory() as home,
    ):
        env = os.environ | {
            "DISPLAY": f":{server.stdout.readline().strip()}",
            "PYTHONPATH": str(_HERE.parent / "tests"),
        }
        env |= dict.fromkeys(("SWARMSCOPE_SETTINGS", "XDG_RUNTIME_DIR"), home) | {"QT_QPA_PLATFORM": "xcb"}
        env.pop("PYTHONDONTWRITEBYTECODE", None)  # or our source alone would be compiled at every launch
        try:
            yield lambda script, *rest, **variables: json.loads(
                subprocess.check_output([sys.executable, _HERE / script, *rest], env=env | variables)
            )
        finally:
            server.terminate()


def drawing() -> Iterator[Row]:
    with _screen() as measure:
        empty, markers, ours = measure("windows.py", "_draw")
    yield against(
        f"Upload and draw 100,000 agents, above an empty canvas of {shown(empty)}",
        "vispy Markers",
        markers - empty,
        ours - empty,
        6,
    )


def window() -> Iterator[Row]:
    with _screen() as measure:
        work, frames = measure("windows.py", "_responsiveness")
        yield Row(
            "GUI thread's work a frame, 100,000 agents",
            "mean, with plots on and drawing aside",
            1000 * work,
            5,
            "ms",
            at_most=True,
        )
        yield Row(
            "An edit in the default room shows within",
            "the worst of 20 edits, while running",
            frames,
            2,
            "frames",
            at_most=True,
        )
        early, late = measure("windows.py", "_long_run")
        yield Row(
            "Memory from step 20,000 to 120,000",
            f"{early:.0f} MB to {late:.0f} MB",
            late / early,
            1.03,
            at_most=True,
        )


def live() -> Iterator[Row]:
    with _screen() as measure:
        (speed,), (rate, wait) = measure("windows.py", "_recording"), measure("windows.py", "_million")
    yield Row(
        "Live recording of the first screen at 720p",
        "against real time, which it never outruns",
        round(speed, 2),
        1,
    )
    measured = f"it shows {rate:.1f} frames a second; the longest wait for the controls"
    yield Row("1,000,000 Vicsek particles in the window", measured, 1000 * wait, 100, "ms", at_most=True)


def launch() -> Iterator[Row]:
    with _screen() as measure:
        bare, ours = medians(
            lambda: measure("first_frame.py", "bare"), lambda: measure("first_frame.py", "ours")
        )
    yield Row(
        "Second launch, to the first frame",
        f"{shown(ours)}; a bare window with one cached kernel: {shown(bare)}",
        ours / bare,
        1.5,
        at_most=True,
    )


def first_launch() -> Iterator[Row]:
    """Each first launch has only what set-up leaves behind: no settings, and no shaders or fonts in a cache."""
    with _screen() as measure, tempfile.TemporaryDirectory() as folder:
        prepared = Path(folder, "prepared")
        set_up = [sys.executable, "-m", "swarmscope", "prepare", "--first"]
        subprocess.run(set_up, env=os.environ | {"SWARMSCOPE_CACHE": str(prepared)}, check=True)
        homes: list[Path] = []

        def start_app(fresh: bool) -> None:
            if fresh:
                homes.append(shutil.copytree(prepared, Path(folder, str(len(homes)))))
            names = "SWARMSCOPE_CACHE", "SWARMSCOPE_SETTINGS", "XDG_CACHE_HOME"
            measure("first_frame.py", "moving", **dict.fromkeys(names, str(homes[-1])))

        first, later = medians(lambda: start_app(True), lambda: start_app(False), rounds=5)
    measured = f"{shown(first)}; a later one: {shown(later)}"
    yield Row("First launch after set-up, to a moving picture", measured, first / later, 1.5, at_most=True)


def _draw() -> list[float]:
    from vispy import gloo, visuals

    from swarmscope.render import offscreen
    from swarmscope.render.scenes.request import request_for
    from swarmscope.render.scenes.stage import Stage, scene_for
    from swarmscope.render.visuals.theme import colour_map

    offscreen.make_current()
    run, stage, size = start("vicsek/large"), Stage(), (1280, 720)
    frame = run.frame(request_for(run.scenario.view))
    scene = scene_for(run.scenario, frame, 1.0)
    stage.picture([scene], [frame], size)
    scene.camera.rect = stage.painter.begin(size, 1.0, (0, 0, 0, 1))
    pixels = scene.glyph_size(frame)
    position = (scene.camera.project(frame.position) / size * 2 - 1).astype(np.float32)
    colours = colour_map("dark", "agents", "cyclic")[
        (255 * (frame.values["direction"] / 2 / np.pi + 0.5)).astype(int)
    ] / np.float32(255)
    markers, target = visuals.MarkersVisual(), gloo.FrameBuffer(gloo.RenderBuffer(size[::-1], format="color"))

    def peer() -> None:
        markers.set_data(position, size=pixels, face_color=colours, edge_width=0)
        markers.draw()

    def on_canvas(work: Callable[[], Any]) -> Callable[[], None]:
        def draw() -> None:
            with target:
                stage.painter.begin(size, 1.0, (0, 0, 0, 1))
                work()
                draw.lit = gloo.read_pixels((0, 0, *size))[..., 0]

        return draw

    works = [
        on_canvas(work)
        for work in (lambda: None, peer, lambda: scene._draw_agents(stage.painter, frame, pixels))
    ]
    times = medians(*works, rounds=15)
    assert [np.count_nonzero(work.lit) > 50_000 for work in works] == [False, True, True]
    return times


def _driver() -> Any:
    from swarmscope.gui.starting.graphics import application, prepare_process

    prepare_process()
    _driver.app = application()
    from driver import Driver

    return Driver()


def _responsiveness() -> list[float]:
    from swarmscope.gui.window import Window
    from swarmscope.lab.scenario.events import Remove
    from swarmscope.lab.scenario.file import load_scenario

    spent, original = [], Window.show_snapshot

    def timed(window: Window, snapshot: Any) -> None:
        began = time.thread_time()
        original(window, snapshot)
        spent.append(time.thread_time() - began)

    Window.show_snapshot = timed
    ui, delays, drawn = _driver(), [], []
    ui.canvas.widget.frameSwapped.connect(lambda: drawn.append(bool(ui.frame.world.of_kind("obstacle"))))
    ui.tool("Pillar")
    for _ in range(22):
        ui.run_to(1.0)
        ui.do("play")
        ui.wait(lambda: ui.frame.time > 1.2)
        ui.press(1, -1)
        ui.pump()
        drawn.clear()
        ui.release(1, -1)  # this makes the edit
        ui.wait(lambda: any(drawn))
        delays.append(drawn.index(True) + 1)
        ui.viewer.edit(Remove(ui.frame.world.of_kind("obstacle")[0].id))
    ui.open(load_scenario("vicsek/large"))
    ui.do("play")
    spent.clear()
    ui.wait(lambda: len(spent) > 120)
    ui.close()
    return [statistics.fmean(spent[20:]), max(delays[2:])]


def _recording() -> list[float]:
    from swarmscope.gui.settings import settings

    ui = _driver()
    settings().setValue("recordings", os.environ["SWARMSCOPE_SETTINGS"])
    ui.do("record")
    marks = []
    for moment in (1, 9):
        ui.wait(lambda moment=moment: ui.frame.time >= moment)
        marks.append((ui.frame.time, time.perf_counter()))
    ui.close()
    return [float(np.divide(*np.subtract(marks[1], marks[0])))]


def _million() -> list[float]:
    from swarmscope.lab.scenario.file import load_scenario

    ui, drawn, turns = _driver(), set(), []
    ui.open(load_scenario("vicsek/large").changed({"agents": 10**6}))
    ui.do("play")
    ui.wait(lambda: ui.frame.step > 10)
    ui.canvas.widget.frameSwapped.connect(lambda: drawn.add(ui.frame.step))
    ui.wait(lambda: turns.append(time.perf_counter()) or turns[-1] > turns[0] + 10)
    ui.close()
    return [len(drawn) / 10, float(np.diff(turns).max())]


def _long_run() -> list[float]:
    import psutil

    from swarmscope.lab.scenario.file import load_scenario

    ui, sizes = _driver(), []
    ui.open(load_scenario("vicsek/order"))
    ui.viewer.change_view({"trails": True})
    ui.window.engine.send(SetSpeed(float("inf")))
    ui.do("play")
    for step in (20_000, 120_000):
        ui.wait(lambda step=step: ui.frame.step >= step, seconds=900)
        sizes.append(psutil.Process().memory_info().rss / 1e6)
    ui.close()
    return sizes


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]]()))
