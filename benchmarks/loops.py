"""Our kernels beside tight C loops of our own (`loops.c`), and beside the time that their memory traffic takes."""

import ctypes
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
from peers import hall
from timing import Row, medians, shown, start

from swarmscope.lab.running.run import Run
from swarmscope.models.crowd.walking import following
from swarmscope.models.numerics.threads import in_chunks


@cache
def _library() -> Any:
    with tempfile.TemporaryDirectory() as folder:
        flags = "-O3", "-march=native", "-ffast-math", "-fPIC"
        subprocess.run(
            ["cc", *flags, "-c", Path(__file__).with_name("loops.c"), "-o", "loops.o"], cwd=folder, check=True
        )
        # Linking with -ffast-math would switch off subnormal numbers for the whole process.
        subprocess.run(["cc", "-shared", "loops.o", "-o", "loops.so", "-lm"], cwd=folder, check=True)
        return ctypes.CDLL(str(Path(folder, "loops.so")))


def _loop(name: str, run: Run, *numbers: float) -> Callable[[int], np.ndarray]:
    """It goes on from the run's present state, and gives rows of x, y, hx, hy."""
    model, lanes = run.model, 16 if "avx512f" in Path("/proc/cpuinfo").read_text() else 8
    first = np.pad(np.column_stack([model.position, model.headings()]).T, [(0, 0), (0, lanes)]).astype(
        "f4", order="C"
    )
    arrays = first.copy(), np.zeros_like(first), np.empty(model.count, np.int32)

    def work(steps: int) -> np.ndarray:
        arrays[0][:] = first
        pointers = (ctypes.c_void_p(array.ctypes.data) for array in arrays)
        getattr(_library(), name)(steps, len(arrays[2]), *map(ctypes.c_float, numbers), *pointers)
        return arrays[0][:, :-lanes]

    return work


def _beside(work: str, run: Run, loop: Callable[[int], np.ndarray], steps: int, moved: int) -> Row:
    """`moved` is the least that a step must read and write for each agent, in bytes."""
    first, source = run.checkpoint(), np.ones(run.model.count * moved // 2, np.uint8)
    target = np.empty_like(source)

    def ours() -> None:
        run.restore(first)
        run.advance_by(steps)

    own, plain, copying = medians(
        ours, lambda: loop(steps), lambda: [np.copyto(target, source) for _ in range(steps)], rounds=21
    )
    measured = f"{shown(own / steps)} a step; our C loop: {shown(plain / steps)}; moving its bytes: {shown(copying / steps)}"
    return Row(work, measured, own / plain, 1.3, at_most=True)


def _check(run: Run, loop: Callable[[int], np.ndarray]) -> None:
    """The orders differ, so the headings are compared as a set."""
    first = run.checkpoint()
    run.advance()
    np.testing.assert_allclose(np.sort(loop(1)[2]), np.sort(run.model.headings()[:, 0]), atol=2e-3)
    run.restore(first)


def tight() -> Iterator[Row]:
    for noise in (0.0, 2.0):
        run = start("vicsek", agents=100_000, noise=noise)
        run.advance()  # into cell order
        loop = _loop("vicsek", run, run.model.side, run.model.p.sight, run.model.p.speed, noise)
        if not noise:
            _check(run, loop)
    yield _beside("Vicsek, 100,000", run, loop, 10, 4 * 16)
    run = start("boids")
    p = run.model.p
    loop = _loop(
        "boids", run, p.box_size, p.sight, p.personal_space, p.cohesion, p.separation, p.alignment, p.speed
    )
    _check(run, loop)
    yield _beside("Boids, 400", run, loop, 100, 4 * 16)
    yield _crowd_pass()


def _crowd_pass() -> Row:
    """Ours does more: fear, walls, who is in the way and how to give way to them, all in double precision."""
    run = hall()
    run.advance_by(1)
    model, calls = run.model, []
    loop = _loop("crowd", run, 79.0, following.SIGHT)
    density = np.sort(loop(1)[2]) * 3 / (np.pi * following.SIGHT**2)
    with mock.patch.object(following, "in_chunks", lambda *call: (calls.append(call), in_chunks(*call))):
        run.advance()
    # Pillars hide a few people from ours.
    assert np.quantile(abs(density - np.sort(calls[0][-1]["density"])), 0.99) < 1e-3
    source = np.ones(model.count * 4 * 16 // 2, np.uint8)
    own, plain, copying = medians(lambda: in_chunks(*calls[0]), lambda: loop(1), source.copy, rounds=41)
    measured = (
        f"{shown(own)}; our C loop, for its sums alone: {shown(plain)}; moving its bytes: {shown(copying)}"
    )
    return Row("The crowd's neighbour pass, 10,000", measured, own / plain, 1.3, at_most=True)
