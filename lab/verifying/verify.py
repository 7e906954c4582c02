"""Measures a preset's signature on several seeds, and makes sure that its checks can fail."""

import itertools
import math
from collections.abc import Callable, Sequence
from functools import partial

from ...models.core.errors import InputError, RunError, at, unknown
from ..scenario.file import load_scenario
from ..scenario.scenario import Scenario
from .figures import figures_on
from .verdict import Outcome, Trial, Verdict

FIRST_SEED = 7001  # presets are tuned on seeds below 1000
CONTROL_SEEDS = 3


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
    for number, control in enumerate(scenario.expect.controls, 1):
        with at(f"{name}: expect.controls #{number}"):
            scenario.changed(control.set)
    return scenario


def try_seeds(
    scenario: Scenario,
    seeds: Sequence[int],
    steps: int | None = None,
    on_seed: Callable[[], None] = lambda: None,
) -> Trial:
    checks, errors, table = scenario.expect.checks, [], []
    for seed in seeds:
        try:
            table.append(figures_on(scenario, seed, steps))
        except RunError as error:
            errors.append(f"seed {seed}: {error}")
            table.append([math.nan] * len(checks))
        on_seed()
    metrics = scenario.model.quantities("metric")
    outcomes = (
        Outcome(check, figures, metrics[check.metric].labels)
        for check, figures in zip(checks, zip(*table, strict=True), strict=True)
    )
    return Trial(tuple(seeds), tuple(outcomes), tuple(errors))


def try_starts(scenario: Scenario, seeds: Sequence[int]) -> tuple[Trial, ...]:
    """The checks on the start state, and after a single step."""
    return tuple(try_seeds(scenario, seeds, steps) for steps in (0, 1))


def verify(
    name: str,
    seeds: int | None = None,
    first_seed: int = FIRST_SEED,
    report: Callable[[int, int], None] = lambda *_: None,
) -> Verdict:
    scenario = verifiable(name)
    used = range(first_seed, first_seed + (seeds or scenario.expect.seeds))
    few, done = used[:CONTROL_SEEDS], itertools.count(1)
    total = len(used) + 1 + len(few) * len(scenario.expect.controls)
    attempt = partial(try_seeds, on_seed=lambda: report(next(done), total))
    report(0, total)
    return Verdict(
        name,
        scenario,
        attempt(scenario, used),
        attempt(scenario, [scenario.seed]),
        try_starts(scenario, [scenario.seed, *few]),
        tuple((control, attempt(scenario.changed(control.set), few)) for control in scenario.expect.controls),
    )
