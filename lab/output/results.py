"""Runs a scenario to its end and writes the results folder."""

import json
import math
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from ...models.bases.agents import AgentModel
from ...models.core.errors import InputError, RunError, at
from ...models.numerics.compiling import compiling
from ..files.reading import reason
from ..files.writing import atomic, writable_folder, write_text
from ..running.history import History
from ..running.run import Run
from ..scenario.file import save_scenario, to_toml
from ..scenario.presets import is_file
from ..scenario.scenario import Scenario
from ..scenario.schema import About, Expect, View
from .checkpoint import Progress, load_progress, save_progress
from .series import Fields, Series, Trajectories

FORMAT = 1
CHECKPOINT = "checkpoint.h5"
JOURNAL = "runs.jsonl"  # of a sweep
_FILES = ("summary.json", "metrics.csv", "final.npz", "trajectories.h5", "fields.h5", CHECKPOINT)
_CHECKPOINT_SECONDS = 2.0

Report = Callable[[int, int], None]


@dataclass(frozen=True)
class Wanted:
    """What to write besides the usual files. `every` is the number of steps between their frames."""

    trajectories: bool = False
    fields: bool = False
    every: int = 1


def measure(run: Run, history: History) -> None:
    history.record(run.step, run.time, run.measure(history.metrics))


def run_to_end(run: Run, report: Report = lambda *_: None, stop_at_stall: bool = True) -> History:
    """Step to the scenario's end, measuring every metric on the way."""
    history, every = History(run.scenario.model), run.model.sample_every()
    measure(run, history)
    while not run.over():
        advance_or_stall(run, stop_at_stall)
        if run.step % every == 0 or run.over():
            measure(run, history)
        report(run.step, run.length)
    return history


def advance_or_stall(run: Run, stop_at_stall: bool = True) -> None:
    if stop_at_stall and (cause := run.stalled()):
        raise RunError(f"the run stalled at step {run.step}. {cause}")
    run.advance()


def write_run(
    scenario: Scenario, folder: Path, wanted: Wanted, report: Report = lambda *_: None, *,
    resume: bool = False, stop_at_stall: bool = True, source: str = "the scenario",
) -> Run:  # fmt: skip
    """Raises `RunError` if the run fails, after writing what it had got."""
    if is_file(folder / JOURNAL):
        raise InputError(f"{folder}: it holds a sweep, whose scenario would be lost; choose another folder")
    earlier = _earlier_progress(scenario, folder, wanted) if resume else None
    with at(source):
        run = Run(scenario, earlier.checkpoint if earlier else None)
    if run.step > run.length:
        raise InputError(
            f"{folder}: the run there is at step {run.step:,} already, past the {run.length:,} asked for"
        )
    series: list[Series] = [kind(folder, run, wanted.every) for kind in _series_kinds(scenario, wanted)]
    writable_folder(folder)
    try:
        with ExitStack() as stack:
            for name in () if earlier else _FILES:
                (folder / name).unlink(missing_ok=True)
            for item in series:
                item.open(earlier.records[item.name] if earlier else 0)
                stack.callback(item.close)
            save_scenario(scenario, folder / "scenario.toml")
            _Writer(run, folder, series, wanted.every, earlier).complete(report, stop_at_stall)
    except OSError as error:
        raise RunError(f"{folder}: cannot be written: {reason(error)}. Go on with --resume") from None
    return run


class _Writer:
    def __init__(
        self, run: Run, folder: Path, series: list[Series], every: int, earlier: Progress | None
    ) -> None:
        self._run, self._folder, self._series, self._every = run, folder, series, every
        self._history, self._sample = History(run.scenario.model), run.model.sample_every()
        self._step_seconds = earlier.step_seconds if earlier else 0.0
        if earlier:
            blank = np.full_like(earlier.metrics["step"], np.nan)  # for a metric newer than the checkpoint
            self._history.load(
                np.column_stack([earlier.metrics.get(name, blank) for name in self._history.columns])
            )
        else:
            self._note_step()

    def complete(self, report: Report, stop_at_stall: bool) -> None:
        run, next_save = self._run, perf_counter() + _CHECKPOINT_SECONDS / 4
        try:
            while not run.over():
                self._timed_step(stop_at_stall)
                self._note_step()
                report(run.step, run.length)
                if (now := perf_counter()) > next_save:
                    self._save_progress()
                    next_save = perf_counter() + max(_CHECKPOINT_SECONDS, 20 * (perf_counter() - now))
        except RunError as error:
            self._finish(str(error))
            raise
        self._save_progress()
        self._finish("")

    def _timed_step(self, stop_at_stall: bool) -> None:
        began = perf_counter() - compiling.seconds
        advance_or_stall(self._run, stop_at_stall)
        self._step_seconds += perf_counter() - compiling.seconds - began

    def _note_step(self) -> None:
        if self._run.step % self._sample == 0:
            measure(self._run, self._history)
        for item in self._series:
            item.add()

    def _save_progress(self) -> None:
        for item in self._series:
            item.flush()
        metrics = dict(zip(self._history.columns, self._history.table.T, strict=True))
        records = {item.name: item.records for item in self._series}
        progress = Progress(
            self._run.scenario, self._run.checkpoint(), metrics, self._step_seconds, self._every, records
        )
        save_progress(progress, self._folder / CHECKPOINT)

    def _finish(self, error: str) -> None:
        run, history, folder = self._run, self._history, self._folder
        try:
            run.model.assert_finite()
        except RunError:
            pass  # a state that blew up has no final values
        else:
            if history.table[-1, 0] != run.step:
                measure(run, history)
            with atomic(folder / "final.npz") as scratch:
                arrays: dict[str, Any] = run.model.results()
                np.savez(scratch, format=FORMAT, **arrays)
        history.write_csv(folder / "metrics.csv")
        for item in self._series:
            item.finish()
        final = {
            name: history.shown(name, value)
            for name, value in zip(history.metrics, history.table[-1, 2:].tolist(), strict=True)
        }
        summary = {"steps": run.step, "time": run.time, "step_seconds": self._step_seconds, "metrics": final}
        write_summary(folder, summary | ({"error": error} if error else {}))


def write_summary(folder: Path, summary: dict[str, Any]) -> None:
    """JSON has no NaN, so an undefined metric is null."""
    metrics = {
        name: value if isinstance(value, str) or math.isfinite(value) else None
        for name, value in summary["metrics"].items()
    }
    write_text(
        folder / "summary.json",
        json.dumps({"format": FORMAT, **summary, "metrics": metrics}, indent=2) + "\n",
    )


def _series_kinds(scenario: Scenario, wanted: Wanted) -> list[type[Trajectories | Fields]]:
    has_agents = issubclass(scenario.model, AgentModel)
    if wanted.fields and not scenario.model.quantities("field"):
        raise InputError(f"the model {scenario.model.name} has no fields to write")
    fields = wanted.fields or (wanted.trajectories and not has_agents)
    return [
        kind
        for kind, chosen in ((Trajectories, wanted.trajectories and has_agents), (Fields, fields))
        if chosen
    ]


def essence(scenario: Scenario) -> str:
    """All that decides a run's course, as text to compare."""
    return to_toml(replace(scenario, steps=0, time=None, about=About(), view=View(), expect=Expect()))


def _earlier_progress(scenario: Scenario, folder: Path, wanted: Wanted) -> Progress | None:
    """With no checkpoint, the run was killed before its first one, and simply starts again."""
    if not (folder / CHECKPOINT).is_file():
        return None
    earlier = load_progress(folder / CHECKPOINT)
    if essence(earlier.scenario) != essence(scenario):
        raise InputError(
            f"{folder}: the run there has another scenario or seed; resume it with its scenario.toml"
        )
    names = {kind.name for kind in _series_kinds(scenario, wanted)}
    if names != set(earlier.records) or (names and earlier.every != wanted.every):
        flags = " ".join([*(f"--{name}" for name in earlier.records), f"--every {earlier.every}"])
        had = flags if earlier.records else "neither --trajectories nor --fields"
        raise InputError(f"{folder}: the run there had {had}; resume it the same way")
    return earlier
