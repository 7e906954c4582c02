"""Runs a scenario on one seed, and takes the figure that each of its checks asks for."""

import json
import math
from collections.abc import Sequence

import numpy as np

from ..running.run import Run
from ..scenario.file import load_scenario
from ..scenario.scenario import Scenario
from ..scenario.schema import Check

_SAMPLES = 200

_STATISTICS = {"final": lambda row: row[-1], "mean": np.mean, "min": np.min, "max": np.max, "span": np.ptp}


def figures_on(scenario: Scenario, seed: int, steps: int | None = None) -> list[float]:
    """Each check's figure, after the whole run or after `steps`. Checks on the same variant share a run."""
    checks = scenario.expect.checks
    variants: dict[str, list[int]] = {}
    for index, check in enumerate(checks):
        for variant in _variants(check):
            variants.setdefault(variant, []).append(index)
    found = {}
    for variant, indices in variants.items():
        preset, values = json.loads(variant)
        run = Run((load_scenario(preset) if preset else scenario).changed(values, seed=seed, steps=steps))
        for index, figure in zip(indices, _measure(run, [checks[i] for i in indices]), strict=True):
            found[variant, index] = figure
    figures = []
    for index, check in enumerate(checks):
        own, *other = (found[variant, index] for variant in _variants(check))
        if other and check.compare == "ratio":
            own = own / other[0] if other[0] else math.nan
        elif other:
            own -= other[0]
        figures.append(own)
    return figures


def _variants(check: Check) -> list[str]:
    variants: list[tuple[str, dict]] = [("", check.set)]
    if isinstance(check.against, str):
        variants.append((check.against, check.set))
    elif check.against is not None:
        variants.append(("", check.set | check.against))
    return [json.dumps(variant, sort_keys=True) for variant in variants]


def _measure(run: Run, checks: Sequence[Check]) -> list[float]:
    wanted = []
    for check in checks:
        first, last = (round(share * run.length) for share in check.window)
        spaced = np.linspace(first, last, _SAMPLES).round().astype(int).tolist()
        wanted.append({last} if check.statistic == "final" else set(spaced))
    rows: list[list[float]] = [[] for _ in checks]
    while True:
        over = run.over()
        for check, steps, row in zip(checks, wanted, rows, strict=True):
            if run.step in steps or (over and max(steps) > run.step):
                row.append(run.measure([check.metric])[check.metric])
        if over:
            return [float(_STATISTICS[check.statistic](row)) for check, row in zip(checks, rows, strict=True)]
        run.advance()
