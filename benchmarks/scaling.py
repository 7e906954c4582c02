"""How the cost grows with agents, clumps and threads."""

import math
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from peers import hall
from timing import Row, medians, shown, start, steps

from swarmscope.lab.running.run import Checkpoint, Run
from swarmscope.lab.scenario.file import from_table
from swarmscope.models.numerics.nearest import find_nearest
from swarmscope.models.numerics.pairs import find_pairs
from swarmscope.models.numerics.threads import set_threads
from swarmscope.models.numerics.walls import index_walls

_LARGE: dict[str, Callable[[int], Run]] = {
    "Vicsek": lambda agents: start("vicsek", agents=agents),
    "locust": lambda agents: start("locust/column", agents=agents, start_density=0.05),
    "hunt": lambda agents: start("hunt", agents=agents),
    "crowd": hall,
}


def _on_threads(count: int, work: Callable[[], None]) -> None:
    set_threads(count)
    work()
    set_threads(1)


def _thread_gain(work: str, make: Callable[[], Run], count: int, target: float) -> Row:
    one, two = medians(
        *(partial(_on_threads, threads, steps(make(), count)) for threads in (1, 2)), rounds=41
    )
    return Row(work, f"{shown(one / count)} a step on one, {shown(two / count)} on two", one / two, target)


def threads() -> Iterator[Row]:
    for name, make in _LARGE.items():
        yield _thread_gain(f"Two threads, 100,000 {name}", partial(make, 100_000), 2, 1.8)
    for name in ("crowd/real-doorway", "hunt/fear-wave", "capelin/double-ring"):
        yield _thread_gain(f"Two threads, `{name}`", partial(start, name), 15, 0.95)


def _among_pillars(agents: int) -> Run:
    """1,000 pillars, which cover the same share of the box at any size."""
    side = (agents / 4) ** 0.5
    centres = np.random.default_rng(1).uniform(0.02 * side, 0.98 * side, (1000, 2))
    objects = [
        {"kind": "obstacle", "shape": disc.wkt}
        for disc in shapely.buffer(shapely.points(centres), side / 200)
    ]
    return Run(
        from_table(
            {"format": 1, "model": "vicsek", "parameters": {"agents": agents}, "world": {"objects": objects}}
        )
    )


def _in_clumps(agents: int) -> Run:
    """Clumps of 1,000, which are 25 times as dense as the mean."""
    run, rng = start("vicsek", agents=agents), np.random.default_rng(1)
    centres = rng.uniform(10, run.model.side - 10, (agents // 1000, 2))
    run.model.position[:] = np.repeat(centres, 1000, axis=0) + rng.uniform(-1.6, 1.6, (agents, 2))
    return run


def growth() -> Iterator[Row]:
    for name, make, agents in (
        ("Vicsek", _LARGE["Vicsek"], 100_000),
        ("Vicsek in dense clumps", _in_clumps, 100_000),
        ("Vicsek among 1,000 pillars", _among_pillars, 100_000),
        ("Locust", _LARGE["locust"], 100_000),
        ("Crowd", hall, 10_000),
        ("Hunt", _LARGE["hunt"], 10_000),
    ):
        few, many = medians(*(steps(make(count), 3) for count in (agents, 10 * agents)), rounds=5)
        work = f"{name}, {agents:,} to {10 * agents:,}"
        yield Row(work, f"{shown(few / 3)} to {shown(many / 3)} a step", many / few, 11, at_most=True)


def trees() -> Iterator[Row]:
    """The laws that multipoles do not suit. The ring force is summed twice in a step."""
    for work, name, values in (
        ("A hunt in 3-D", "hunt", {"dimensions": 3}),
        ("A hunt with one-way fear", "hunt", {"one_way": True}),
        ("The ring force", "ring", {"force": "ring", "appetite": 0.0, "flight": 0.0}),
    ):
        run = start(name, agents=200_000, **values)
        if name == "hunt":
            run.model.agents["fear"][:] = 0.5 * run.model.uniform()
        (seconds,) = medians(run.advance, rounds=1)
        yield Row(work, "a step of 200,000 prey", seconds, math.nan, "s")


def memory() -> Iterator[Row]:
    for name in ("Vicsek", "locust"):
        script = f"import scaling; run = scaling._LARGE['{name}'](10**6); [run.advance() for _ in range(3)];"
        script += (
            "print(next(line.split()[1] for line in open('/proc/self/status') if line.startswith('VmHWM')))"
        )
        kilobytes = int(subprocess.check_output([sys.executable, "-c", script], cwd=Path(__file__).parent))
        yield Row(
            f"Memory, 1,000,000 {name}",
            "peak of the whole process",
            kilobytes * 1024 / 1e6,
            1000,
            "MB",
            at_most=True,
        )


def clumps() -> Iterator[Row]:
    """No peer runs these. The bound is a frame at 30 a second, so that they stay live."""
    for name, when, formed in (
        ("locust/fingers-large", "its dense start", 0),
        ("locust/fingers-large", "step 100", 100),
        ("vicsek/bands", "a formed band", -1),
    ):
        run = start(name)
        steps(run, run.length if formed < 0 else formed)()
        (seconds,) = medians(run.advance)
        yield Row(
            f"`{name}`, {when}",
            f"a step of {run.model.count:,} agents",
            1000 * seconds,
            33,
            "ms",
            at_most=True,
        )


def migration() -> Iterator[Row]:
    """`capelin` gets the migrating fish's own places, headings and ranges, at the start and in mid-season."""
    ours = start("migration/iceland")
    inner, outer, _ = ours.model.radii
    for step in (0, 500):
        steps(ours, step)()
        plain = start(
            "capelin", agents=ours.model.count, repulsion_range=inner, alignment_range=outer, attraction=0.0
        )
        for trait in ("position", "heading", "speed"):
            plain.model.agents[trait][:] = ours.model.agents[trait]
        times = medians(*(partial(_from, run, run.checkpoint()) for run in (ours, plain)), rounds=15)
        measured = f"{shown(times[0] / 5)}; `capelin` with the same fish: {shown(times[1] / 5)}"
        yield Row(
            f"A step of the migration, after {step} steps", measured, times[0] / times[1], 2, at_most=True
        )


def neighbours() -> Iterator[Row]:
    """What users' models call, beside a search by radius that finds as many."""
    rng, walls, box = np.random.default_rng(1), index_walls(np.zeros((0, 4)), 1.0), (0, 0, 316, 316)
    position, heading = rng.uniform(0, 316, (100_000, 2)), rng.normal(size=(100_000, 2))
    radius, cone = np.sqrt(7 / np.pi), (heading, 0.75 * np.pi)
    usual, *others = medians(
        lambda: find_pairs(position, radius, box, walls),
        lambda: find_nearest(position, 7, np.inf, box, walls),
        lambda: find_pairs(position, radius, box, walls, *cone),
    )
    for work, time in zip(("The 7 nearest of 100,000", "A cone of 270° among 100,000"), others, strict=True):
        yield Row(work, f"{shown(time)}; by radius: {shown(usual)}", time / usual, 1.25, at_most=True)


def _from(run: Run, checkpoint: Checkpoint) -> None:
    run.restore(checkpoint)
    steps(run, 5)()
