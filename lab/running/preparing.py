"""Compiles the models' kernels ahead of their first use, by doing briefly what a user would."""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

import shapely

from ... import models
from ...models.core.errors import InputError, RunError
from ...models.core.frame import Request
from ...models.core.world import WorldObject
from ...models.numerics.jit.cache import cache_folder, toolchain
from ...models.numerics.jit.fingerprint import fingerprint
from ..scenario import presets
from ..scenario.events import Add
from ..scenario.file import load_scenario
from .run import Run

_FEW = 100


def pending() -> list[str]:
    """The presets that have not been prepared. The window's first comes first, then one of each model."""
    if not (record := _record()):
        return []
    done = record.read_text(encoding="utf-8").split() if record.exists() else []
    one_each = {name.partition("/")[0]: name for name in presets.paths()}.values()
    return [name for name in dict.fromkeys([presets.FIRST, *one_each, *presets.paths()]) if name not in done]


def prepare(names: list[str], report: Callable[[int, int], None]) -> None:
    for index, name in enumerate(names):
        report(index, len(names))
        _exercise(Run(load_scenario(name)))
        if record := _record():
            with suppress(OSError), record.open("a", encoding="utf-8") as file:
                file.write(f"{name}\n")


def _exercise(run: Run) -> None:
    model = run.model
    everything = Request(*(tuple(model.quantities(role)) for role in ("value", "field", "overlay")), agent=0)

    def step_and_look() -> None:
        run.advance()
        run.frame(everything)
        run.measure(model.quantities("metric"))

    step_and_look()
    if model.world.of_kind("exit") and len(run.frame().id) <= _FEW:
        run.advance_to(100 * model.dt)  # some kernels wait until the first person is at the door
    left, bottom, right, top = model.box()
    centre = shapely.Point((left + right) / 2, (bottom + top) / 2)
    shapes = {"predator": centre, "solid": centre.buffer((right - left) / 40)}
    for kind in model.objects:
        if kind.look in shapes and shapes[kind.look].geom_type in kind.shapes:
            with suppress(InputError, RunError):  # this preset has no room for it there
                run.edit(Add(WorldObject(f"trial-{kind.name}", kind.name, shapes[kind.look])))
                step_and_look()


@cache
def _record() -> Path | None:
    """The list of what is done, for this state of the code. It only saves time: each kernel has its own key."""
    from llvmlite.binding import get_host_cpu_name

    folder = cache_folder()
    files = sorted(Path(models.__file__).parent.rglob("*.py"))
    files = files or [
        Path(sys.executable).with_stem("swarmscope")
    ]  # a bundle has no source, and two programs
    stamps = [(file.name, file.stat().st_size, file.stat().st_mtime) for file in files]
    return folder and folder / f"prepared.{fingerprint(stamps, toolchain(), get_host_cpu_name())}"
