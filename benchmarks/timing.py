"""Timing and reporting that all benchmarks share."""

import math
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from swarmscope.lab.running.run import Run
from swarmscope.lab.scenario.file import load_scenario


@dataclass(frozen=True)
class Row:
    work: str
    measured: str
    figure: float
    target: float
    unit: str = "×"
    at_most: bool = False

    def __str__(self) -> str:
        met = self.figure <= self.target if self.at_most else self.figure >= self.target
        figure = f"{self.figure:,.0f}" if self.figure >= 100 else f"{self.figure:.3g}"
        if math.isnan(self.target):
            return f"| {self.work} | {self.measured} | {figure} {self.unit} |"
        target = f"{'≤' if self.at_most else '≥'} {self.target:,g} {self.unit}"
        return f"| {self.work} | {self.measured} | {figure} {self.unit} | {target} | {'met' if met else '**missed**'} |"


def shown(seconds: float) -> str:
    return (
        f"{seconds:.3g} s"
        if seconds >= 1
        else f"{1000 * seconds:.3g} ms"
        if seconds >= 1e-4
        else f"{1e6 * seconds:.3g} µs"
    )


def medians(*works: Callable[[], Any], rounds: int = 7) -> list[float]:
    """Wall seconds of each piece of work. They take turns, and a first round, which compiles, is not counted."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(rounds + 1):
        for work, taken in zip(works, times, strict=True):
            began = time.perf_counter()
            work()
            taken.append(time.perf_counter() - began)
    return [statistics.median(taken[1:]) for taken in times]


def against(work: str, peer: str, theirs: float, ours: float, target: float) -> Row:
    return Row(work, f"{shown(ours)}; {peer}: {shown(theirs)}", theirs / ours, target)


def start(name: str, **parameters: Any) -> Run:
    return Run(load_scenario(name).changed(parameters))


def steps(run: Run, count: int) -> Callable[[], None]:
    return partial(run.advance_by, count)
