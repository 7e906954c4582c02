"""Measures presets' signatures on several seeds."""

import json
import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...models.core.errors import InputError, RunError, unknown
from ..running.run import Run
from ..scenario.file import load_scenario
from ..scenario.scenario import Scenario
from ..scenario.schema import Check

FIRST_SEED = 7001  # presets are tuned on seeds below 1000
_SAMPLES = 200
_STATISTICS = {"final": lambda row: row[-1], "mean": np.mean, "min": np.min, "max": np.max, "span": np.ptp}


@dataclass(frozen=True)
class Outcome:
    """One check, with its figure on each seed."""

    check: Check
    figures: tuple[float, ...]
    labels: tuple[str, ...]

    def holds(self, figure: float) -> bool:
        check = self.check
        if math.isnan(figure):
            return False
        if check.equals is not None:
            return self.labels[int(figure)] == check.equals
        return (check.min is None or figure >= check.min) and (check.max is None or figure <= check.max)

    @property
    def passes(self) -> tuple[bool, ...]:
        figures = [float(np.mean(self.figures))] * len(self.figures) if self.check.pooled else self.figures
        return tuple(map(self.holds, figures))

    @property
    def figure(self) -> str:
        """What is measured, in words."""
        check = self.check
        text = check.metric if check.statistic == "final" else f"{check.statistic} {check.metric}"
        if check.window != [0, 1]:
            part = f"{check.window[0]:.0%}-" if check.statistic != "final" else ""
            text += f" at {part}{check.window[1]:.0%}"
        if check.set:
            text += f" ({_assignments(check.set)})"
        if check.against is not None:
            other = check.against if isinstance(check.against, str) else _assignments(check.against)
            text += f" {'over' if check.compare == 'ratio' else 'minus'} that of {other}"
        return f"{text}, mean of seeds" if check.pooled else text

    @property
    def threshold(self) -> str:
        check = self.check
        if check.equals is not None:
            return check.equals
        if check.min is not None and check.max is not None:
            return f"{check.min:g}" if check.min == check.max else f"{check.min:.8g} to {check.max:.8g}"
        return f"≥ {check.min:g}" if check.min is not None else f"≤ {check.max:g}"

    @property
    def measured(self) -> str:
        if self.labels:
            names = Counter("undefined" if math.isnan(x) else self.labels[int(x)] for x in self.figures)
            return ", ".join(f"{name} ×{count}" for name, count in names.most_common())
        figures = [np.mean(self.figures)] if self.check.pooled else self.figures
        known = [figure for figure in figures if not math.isnan(figure)]
        if not known:
            return "undefined"
        low, high = f"{min(known):.4g}", f"{max(known):.4g}"
        return (low if low == high else f"{low} to {high}") + (
            ", or undefined" if len(known) < len(figures) else ""
        )


@dataclass(frozen=True)
class Verdict:
    name: str
    scenario: Scenario
    seeds: tuple[int, ...]
    outcomes: tuple[Outcome, ...]
    errors: tuple[str, ...]

    @property
    def seeds_passed(self) -> int:
        return sum(map(all, zip(*(outcome.passes for outcome in self.outcomes), strict=True)))

    @property
    def seeds_needed(self) -> int:
        return math.ceil(self.scenario.expect.rate * len(self.seeds) - 1e-9)

    @property
    def passed(self) -> bool:
        return self.seeds_passed >= self.seeds_needed

    @property
    def word(self) -> str:
        return (
            "pass"
            if self.passed
            else "miss"
            if self.scenario.expect.known_miss and not self.errors
            else "FAIL"
        )


def verifiable(name: str) -> Scenario:
    """The scenario, if its `expect` block can be judged."""
    scenario = load_scenario(name)
    if not scenario.expect.checks:
        raise InputError(f"{name}: there is no [expect] block to verify")
    metrics = scenario.model.quantities("metric")
    for number, check in enumerate(scenario.expect.checks, 1):
        place = f"{name}: expect.checks #{number}"
        if check.metric not in metrics:
            raise InputError(f"{place}: {unknown('metric', check.metric, metrics)}")
        if check.min is None and check.max is None and check.equals is None:
            raise InputError(f"{place}: give min, max or equals")
        if check.equals is not None and check.equals not in metrics[check.metric].labels:
            raise InputError(f"{place}: {unknown('label', check.equals, metrics[check.metric].labels)}")
    return scenario


def verify(
    name: str,
    seeds: int | None = None,
    first_seed: int = FIRST_SEED,
    on_seed: Callable[[], None] = lambda: None,
) -> Verdict:
    scenario = verifiable(name)
    checks, errors = scenario.expect.checks, []
    used = tuple(range(first_seed, first_seed + (seeds or scenario.expect.seeds)))
    table = []
    for seed in used:
        try:
            table.append(_figures(scenario, seed))
        except RunError as error:
            errors.append(f"seed {seed}: {error}")
            table.append([math.nan] * len(checks))
        on_seed()
    metrics = scenario.model.quantities("metric")
    outcomes = (
        Outcome(check, figures, metrics[check.metric].labels)
        for check, figures in zip(checks, zip(*table, strict=True), strict=True)
    )
    return Verdict(name, scenario, used, tuple(outcomes), tuple(errors))


def _figures(scenario: Scenario, seed: int) -> list[float]:
    """Each check's figure on one seed. Checks on the same variant share a run."""
    checks = scenario.expect.checks
    variants: dict[str, list[int]] = {}
    for index, check in enumerate(checks):
        for variant in _variants(check):
            variants.setdefault(variant, []).append(index)
    found = {}
    for variant, indices in variants.items():
        preset, values = json.loads(variant)
        run = Run((load_scenario(preset) if preset else scenario).changed(values, seed=seed))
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


def _assignments(values: dict) -> str:
    return ", ".join(f"{key} = {value}" for key, value in values.items())
