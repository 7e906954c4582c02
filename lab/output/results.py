"""Runs a scenario to its end and writes the results folder."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from ...models.bases.agents import AgentModel
from ...models.core.attachments import stamp_of
from ...models.core.errors import ImpossibleEvent, InputError, RunError, at
from ...models.numerics.compiling import compiling
from .. import plugins
from ..files.protection import locked
from ..files.reading import reason
from ..files.writing import InUse, atomic, remove_all
from ..running.history import History
from ..running.run import Run
from ..scenario.events import Event
from ..scenario.file import files_behind, load_scenario, save_scenario, to_toml
from ..scenario.scenario import Scenario
from ..scenario.schema import About, Expect, View
from .checkpoint import Progress, load_progress, save_progress
from .folder import CHECKPOINT, FINAL, METRICS, RUN_RESULTS, SCENARIO, Folder
from .series import Fields, Series, Trajectories, value_columns
from .summary import FORMAT, write_summary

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
    kinds = _series_kinds(scenario, wanted)
    with locked(folder):
        found = Folder(folder)
        writes_scenario = claim_for_run(found, scenario, RUN_RESULTS, resume)
        earlier = _earlier_progress(scenario, found, wanted) if resume else None
        with at(source):
            run = Run(scenario, earlier.checkpoint if earlier else None)
        if run.step > run.length:
            raise InputError(
                f"{folder}: the run there is at step {run.step:,} already, past the {run.length:,} asked for"
            )
        columns = earlier.columns if earlier else value_columns(run) if Trajectories in kinds else {}
        series: list[Series] = [
            Fields(folder, run, wanted.every)
            if kind is Fields
            else Trajectories(folder, run, wanted.every, columns)
            for kind in kinds
        ]
        try:
            with ExitStack() as stack:
                if not earlier:
                    remove_all(
                        [folder / name for name in RUN_RESULTS[:-1]]
                    )  # the checkpoint vouches for the rest
                for item in series:
                    item.open(earlier.records[item.name] if earlier else 0)
                    stack.callback(item.close)
                writer = _Writer(run, folder, series, wanted.every, earlier)
                if writes_scenario:
                    (folder / SCENARIO).unlink(missing_ok=True)
                writer.save_progress()  # from here on, even a killed run's folder is recognisably ours
                if writes_scenario:
                    save_scenario(scenario, folder / SCENARIO)
                writer.complete(report, stop_at_stall)
        except OSError as error:
            raise RunError(f"{folder}: cannot be written: {reason(error)}. Go on with --resume") from None
        except InUse as error:
            raise RunError(f"{error}. Close it, and go on with --resume") from None
        except ImpossibleEvent as error:
            raise ImpossibleEvent(f"{source}: {error}. The results so far are in {folder}") from None
    return run


def inputs_of(scenario: Scenario) -> list[Path]:
    return [*files_behind(scenario), *plugins.files]


def claim_for_run(found: Folder, scenario: Scenario, names: Sequence[str], resume: bool = False) -> bool:
    """Refuse unless these results may be replaced. Returns whether the scenario is to be written too.

    A run may be repeated or resumed from the scenario in its own folder, which is then left as it is. Only
    the length in a copy that we wrote, and that nobody has edited, follows a resume.
    """
    if found.holds_sweep:
        raise InputError(
            f"{found.path}: it holds a sweep, whose scenario would be lost; choose another folder"
        )
    inputs, path = inputs_of(scenario), found.path / SCENARIO
    found.may_replace(names, inputs)
    if found.holds_run and found.is_input(SCENARIO, inputs):
        stored = load_scenario(path)
        if to_toml(stored) == to_toml(scenario):
            return False
        if resume:
            return found.is_ours(SCENARIO)
    found.may_replace([SCENARIO], inputs)
    return True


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
                    with suppress(InUse):  # the one before stays valid
                        self.save_progress()
                    next_save = perf_counter() + max(_CHECKPOINT_SECONDS, 20 * (perf_counter() - now))
        except RunError as error:
            self._finish(str(error))
            raise
        try:
            self.save_progress()
        except InUse:
            self._finish("")
            raise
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

    def save_progress(self) -> None:
        for item in self._series:
            item.flush()
        metrics = dict(zip(self._history.columns, self._history.table.T, strict=True))
        records = {item.name: item.records for item in self._series}
        progress = Progress(
            self._run.scenario,
            self._run.checkpoint(),
            metrics,
            self._step_seconds,
            self._every,
            records,
            plugins.digests.get(self._run.scenario.model.name, ""),
            {name: kind for item in self._series for name, kind in item.columns.items()},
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
            with atomic(folder / FINAL) as scratch:
                arrays: dict[str, Any] = run.model.results()
                np.savez(scratch, format=FORMAT, **arrays)
        history.write_csv(folder / METRICS)
        for item in self._series:
            item.finish()
        final = {
            name: history.shown(name, value)
            for name, value in zip(history.metrics, history.table[-1, 2:].tolist(), strict=True)
        }
        summary = {"steps": run.step, "time": run.time, "step_seconds": self._step_seconds, "metrics": final}
        write_summary(folder, summary | ({"error": error} if error else {}))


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
    events = tuple(Event(event.step, event.action) for event in scenario.events)
    bare = replace(scenario, steps=0, time=None, events=events, about=About(), view=View(), expect=Expect())
    files = {
        item.name: stamp_of(str(bare.parameters[item.name])) for item in bare.model.declared() if item.file
    }
    return to_toml(replace(bare, parameters={**bare.parameters, **files}))  # wherever those files now lie


def _earlier_progress(scenario: Scenario, found: Folder, wanted: Wanted) -> Progress | None:
    """In a folder without results the run simply starts, so that one command suits a job that is requeued."""
    folder = found.path
    if not found.has(CHECKPOINT):
        if found.holds_run:
            raise InputError(
                f"{folder / CHECKPOINT}: it is missing, so the run there cannot be resumed; "
                "choose another folder, or leave out --resume to replace that run"
            )
        return None
    earlier = load_progress(folder / CHECKPOINT)
    if essence(earlier.scenario) != essence(scenario):
        raise InputError(
            f"{folder}: the run there has another scenario or seed; resume it with its scenario.toml"
        )
    if earlier.plugin not in ("", plugins.digests.get(scenario.model.name)):
        raise InputError(
            f"{folder}: the code of the model {scenario.model.name} has changed since the run there; "
            "put the old code back, or leave out --resume to start again"
        )
    names = {kind.name for kind in _series_kinds(scenario, wanted)}
    if names != set(earlier.records) or (names and earlier.every != wanted.every):
        flags = " ".join([*(f"--{name}" for name in earlier.records), f"--every {earlier.every}"])
        had = flags if earlier.records else "neither --trajectories nor --fields"
        raise InputError(f"{folder}: the run there had {had}; resume it the same way")
    return earlier
