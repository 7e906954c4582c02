"""A study: one scenario, values to vary, and repeats."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import tomli_w
from pydantic import Field

from ...models.core.errors import InputError, at, unknown
from ...models.core.parameters import Parameter, Value
from ..output.folder import SCENARIO, STUDY
from ..scenario.file import load_scenario
from ..scenario.presets import is_file, plain_name, study_paths
from ..scenario.scenario import Scenario
from ..scenario.schema import FORMAT, MAX_STEPS, Share, Table, validated
from ..scenario.toml import read_toml

MAX_RUNS = 100_000


class _StudyFile(Table):
    format: Literal[1]
    title: str = ""
    scenario: str
    steps: Annotated[int, Field(ge=0, le=MAX_STEPS)] | None = None
    seeds: Annotated[int, Field(ge=1, le=MAX_RUNS)] = 1
    average: Share = 0.0
    metric: str = ""
    set: dict[str, Any] = {}
    vary: dict[str, Any] = {}


@dataclass(frozen=True)
class Point:
    """One run of a study."""

    values: tuple[Value, ...]
    seed: int


@dataclass(frozen=True)
class Study:
    """Every combination of `vary`, each with the same `seeds` seeds, counted up from the scenario's.

    With `average`, a result is the mean over that last share of the run instead of the final value.
    """

    scenario: Scenario
    vary: Mapping[str, tuple[Value, ...]]
    seeds: int = 1
    average: float = 0.0
    metric: str = ""  # the one to plot first
    title: str = ""

    @property
    def size(self) -> int:
        return self.seeds * math.prod(map(len, self.vary.values()))

    @property
    def suits_a_diagram(self) -> bool:
        """Two things vary, and the second would make too many curves."""
        return len(self.vary) == 2 and len(list(self.vary.values())[1]) > 3

    @property
    def first_metric(self) -> str:
        scenario = self.scenario
        return next(filter(None, [self.metric, *scenario.view.plots, *scenario.model.quantities("metric")]))

    def checked(self) -> "Study":
        if self.size > MAX_RUNS:
            raise InputError(f"this sweep has {self.size:,} runs; the limit is {MAX_RUNS:,}")
        metrics = self.scenario.model.quantities("metric")
        if self.metric and self.metric not in metrics:
            raise unknown("metric", self.metric, metrics)
        return self

    def points(self) -> Iterator[Point]:
        for values in itertools.product(*self.vary.values()):
            yield from (Point(values, self.scenario.seed + repeat) for repeat in range(self.seeds))

    def label(self, point: Point) -> str:
        return ", ".join(
            f"{key} = {value:.6g}" if isinstance(value, float) else f"{key} = {value}"
            for key, value in (*zip(self.vary, point.values, strict=True), ("seed", point.seed))
        )

    def scenario_at(self, point: Point) -> Scenario:
        return self.scenario.changed(dict(zip(self.vary, point.values, strict=True)), seed=point.seed)


def parse_values(parameter: Parameter, text: str) -> tuple[Value, ...]:
    """START:STOP:COUNT, or values with commas between them."""
    if ":" not in text:
        return tuple(dict.fromkeys(parameter.parse(part) for part in text.split(",")))
    if text.count(":") != 2 or isinstance(parameter.default, bool | str):
        raise InputError("write a range of numbers as START:STOP:COUNT, or list values as A,B,C")
    start, stop, count = text.split(":")
    ends = [float(replace(parameter, infinite=False).parse(end)) for end in (start, stop)]
    values = np.linspace(ends[0], ends[1], int(Parameter("the count", 1, 1, MAX_RUNS).parse(count)))
    whole = isinstance(parameter.default, int)
    return tuple(
        dict.fromkeys(parameter.check(round(x) if whole else float(f"{x:.12g}")) for x in values.tolist())
    )


def values_of(parameter: Parameter, given: object) -> tuple[Value, ...]:
    if not (isinstance(given, str | list) and given):
        raise InputError('give a list of values, or a range as "START:STOP:COUNT"')
    return (
        parse_values(parameter, given)
        if isinstance(given, str)
        else tuple(dict.fromkeys(map(parameter.check, given)))
    )


def parse_vary(scenario: Scenario, assignments: list[str]) -> dict[str, tuple[Value, ...]]:
    vary = {}
    for text in assignments:
        key, equals, values = (part.strip() for part in text.partition("="))
        with at(f"--vary {text}"):
            if not equals:
                raise InputError("write it as KEY=START:STOP:COUNT or KEY=A,B,C")
            if key in vary:
                raise InputError(f"{key} is varied twice")
            vary[key] = parse_values(scenario.typed_key(key, "--seeds"), values)
    return vary


def load_study(name: str | Path) -> Study:
    """A shipped study, a study file or a sweep's folder. A scenario gives a study that varies nothing."""
    path = study_paths().get(plain_name(name), Path(name))
    path = path / STUDY if is_file(path / STUDY) else path
    if plain_name(name).startswith("study/") and not is_file(path):
        raise unknown("study", str(name), study_paths())
    with at(path):
        data = read_toml(path) if is_file(path) else {}
    if "scenario" not in data:
        return Study(load_scenario(name), {})
    with at(path):
        file = validated(_StudyFile, data)
        beside = path.parent / file.scenario
        scenario = load_scenario(beside if is_file(beside) else file.scenario).changed(
            file.set, steps=file.steps
        )
        scenario = replace(scenario, files=(*scenario.files, path.resolve()))
        vary = {}
        for key, values in file.vary.items():
            with at(f"vary.{key}"):
                vary[key] = values_of(scenario.adjustable(key), values)
        return Study(scenario, vary, file.seeds, file.average, file.metric, file.title).checked()


def study_toml(study: Study) -> str:
    """The study as its folder holds it, beside a copy of its scenario."""
    table = {"format": FORMAT, "title": study.title, "scenario": SCENARIO, "seeds": study.seeds}
    table |= {"average": study.average, "metric": study.metric, "vary": dict(study.vary)}
    return tomli_w.dumps(table)
