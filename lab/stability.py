"""A model's steady states and the growth of small waves on them, as tables. Nothing is stepped."""

import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..models.core.errors import InputError, at
from ..models.core.frame import Chart, Curve, Spectrum
from ..models.core.parameters import Value
from ..models.registry import families, model_named
from .files.protection import locked, not_ours, spare_inputs
from .files.writing import write_csv
from .output.folder import SUMMARY
from .output.summary import write_summary
from .scenario.file import files_behind, to_toml
from .scenario.scenario import Scenario

MAX_VALUES = 2000
VERDICTS = ("stable", "unstable to waves", "unstable as a whole")
SPECTRA, STATES = "stability.csv", "states.csv"
_COLUMNS = {
    SPECTRA: ["state", "direction", "mode", "wavenumber", "growth", "frequency"],
    STATES: ["state", "level", "verdict", "mode", "wavenumber", "growth"],
}
_NEUTRAL = 1e-7  # a smaller growth rate is rounding


@dataclass(frozen=True)
class Analysis:
    """The model's chart of stability at each value of the parameter `key`, or just one if there is no key."""

    scenario: Scenario
    key: str
    charts: Mapping[Value, Chart]

    def table(self, name: str) -> tuple[list[str], list[list[Value]]]:
        """The header and the rows of `SPECTRA` or of `STATES`."""
        rows_of = _spectrum_rows if name == SPECTRA else _state_rows
        rows = [
            [value] * bool(self.key) + row
            for value, chart in self.charts.items()
            for row in rows_of(chart.spectra)
        ]
        key = f"varied_{self.key}" if self.key in _COLUMNS[name] else self.key
        return [key] * bool(key) + _COLUMNS[name], rows

    def chart(self) -> Chart:
        """The diagram if a parameter was varied, and else the growth rates."""
        chart = self.diagram() if self.key else next(iter(self.charts.values()))
        if not any(len(curve.x) for curve in chart.curves):
            raise InputError(" ".join(["there is nothing to draw.", *chart.notes]))
        return chart

    def diagram(self) -> Chart:
        """The bifurcation diagram: a dot for each state at each value, by its verdict."""
        if any(isinstance(value, str) for value in self.charts):
            raise InputError(f"{self.key} is not a number, so it cannot be a diagram's axis")
        dots = {verdict: [] for verdict in VERDICTS}
        for value, chart in self.charts.items():
            for _, level, verdict, *_ in _state_rows(chart.spectra):
                dots[str(verdict)].append((value, level))
        curves = (
            Curve(name, *np.array(found, float).reshape(-1, 2).T, dots=True) for name, found in dots.items()
        )
        level = next((chart.level_label for chart in self.charts.values() if chart.spectra), "")
        notes = () if level else ("There is no steady state at any of these values.",)
        label = self.scenario.adjustable(self.key).label
        return Chart("Steady states", label, level, tuple(curves), notes)


def analyse(
    scenario: Scenario,
    vary: Mapping[str, Sequence[Value]],
    report: Callable[[int, int], None] = lambda *_: None,
) -> Analysis:
    if not scenario.model.has_spectrum():
        able = ", ".join(name for name in families() if model_named(name).has_spectrum())
        raise InputError(f"{scenario.model.name} has no analysis of stability; these models do: {able}")
    if len(vary) > 1:
        raise InputError("only one parameter can be varied")
    key, values = next(iter(vary.items()), ("", [0]))
    if len(values) > MAX_VALUES:
        raise InputError(f"{key} has {len(values):,} values; the limit is {MAX_VALUES:,}")
    charts = {}
    for done, value in enumerate(values):
        report(done, len(values))
        with at(f"{key} = {value}" if key else scenario.model.name):
            case = scenario.changed({key: value} if key else {})
            charts[value] = case.model(case.parameters, case.world, case.seed).spectrum() or Chart("", "", "")
    return Analysis(scenario, key, charts)


def _spectrum_rows(spectra: Sequence[Spectrum]) -> Iterator[list[Value]]:
    for item in spectra:
        for mode, k, rate in zip(
            item.mode.tolist(), item.wavenumber.tolist(), item.rate.tolist(), strict=True
        ):
            yield [item.state, item.direction, _whole(mode), k, rate.real, rate.imag]


def _whole(mode: float) -> float:
    return int(mode) if math.isfinite(mode) and mode == int(mode) else mode


def _state_rows(spectra: Sequence[Spectrum]) -> Iterator[list[Value]]:
    """Only waves that fit the model's ring or square decide a verdict."""
    for state, level in {item.state: item.level for item in spectra}.items():
        own = [item for item in spectra if item.state == state]
        mode, k, rate = (
            np.concatenate([getattr(item, name) for item in own]) for name in ("mode", "wavenumber", "rate")
        )
        growth = np.where(mode % 1 > 0, -np.inf, np.real(rate))
        grows, best = growth > _NEUTRAL, int(growth.argmax())
        verdict = VERDICTS[2 if grows[(mode == 0) | (k == 0)].any() else int(grows.any())]
        yield [state, float(level), verdict, _whole(float(mode[best])), float(k[best]), float(growth[best])]


def check_folder(scenario: Scenario, folder: Path) -> None:
    """Our own earlier analysis may be replaced, and nothing else."""
    ours = False
    with suppress(OSError, ValueError, TypeError):
        ours = {"format", "steady_states", "versions"} <= set(
            json.loads((folder / SUMMARY).read_text(encoding="utf-8"))
        )
    for name in (SUMMARY, *_COLUMNS):
        spare_inputs(path := folder / name, files_behind(scenario), "choose another folder")
        if path.exists() and not (ours and (name == SUMMARY or _has_header(path, _COLUMNS[name]))):
            raise not_ours(path)


def _has_header(path: Path, columns: list[str]) -> bool:
    with suppress(OSError, ValueError), path.open(encoding="utf-8") as file:
        return file.readline(1000).rstrip("\n").endswith(",".join(columns))
    return False


def write_analysis(
    scenario: Scenario, vary: Mapping[str, Sequence[Value]], folder: Path, report: Callable[[int, int], None]
) -> Analysis:
    with locked(folder):
        check_folder(scenario, folder)
        analysis = analyse(scenario, vary, report)
        states = len(analysis.table(STATES)[1])
        write_summary(
            folder, {"steady_states": states, "varied": analysis.key, "scenario": to_toml(scenario)}
        )
        for name in _COLUMNS:
            write_csv(folder / name, *analysis.table(name))
    return analysis
