"""Sweeps from Python."""

import math
import tempfile
import warnings
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..lab.output.results import inputs_of
from ..lab.scenario import presets
from ..lab.sweeps import workers as sweeping
from ..lab.sweeps.folder import open_folder
from ..lab.sweeps.study import MAX_RUNS, Study, load_study, values_of
from ..lab.sweeps.table import SweepTable
from ..models.core.errors import InputError, InputNote, RunError, at, unknown
from ..models.core.parameters import Parameter
from .arguments import file_name, listed, load_users_models, mapping, scenario_of, strict
from .pictures import Figure, figure_of, style_of, target_of
from .progress import progress_bar
from .tables import Table, table_of


class Sweep(Table):
    """A row for each run: the varied values, "seed", "status", each metric, and "error", as in `results.csv`."""

    _runs: SweepTable

    @strict
    def figure(
        self, path: str | Path | None = None, *, plot: str = "", width: float | str = 85, title: str = "",
        points: float = 8, dpi: int = 300, theme: str = "light",
    ) -> Figure:  # fmt: skip
        """Draw the means with their 95 % intervals, or a phase diagram if two things vary widely.

        Parameters
        ----------
        path : str or Path, optional
            A .pdf, .svg or .png file. The caption and the data are written beside it.
        plot : str
            The metric. By default, the first that the scenario plots.
        width, title, points, dpi, theme
            As for `Simulation.figure`.

        Returns
        -------
        Figure
        """
        from ..render.figures.charts import draw_sweep

        study, style = self._runs.study, style_of(width, points, dpi, theme, title)
        metrics = study.scenario.model.quantities("metric")
        if (name := str(plot or study.first_metric)) not in metrics:
            raise unknown("metric", name, metrics)
        draw = partial(
            draw_sweep, study=study, cells=self._runs.cells(name), name=name, diagram=study.suits_a_diagram
        )
        return figure_of(draw, style, target_of(path, inputs_of(study.scenario)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (dict(self),)  # a user's class is not pickled along


@strict
def sweep(
    scenario: Any, vary: Mapping[str, Any] | None = None, *, parameters: Mapping[str, Any] | None = None,
    seeds: int | None = None, seed: int | None = None, steps: int | None = None, time: float | None = None,
    average: float | None = None, out: str | Path | None = None, workers: int | None = None, client: Any = None,
) -> Sweep:  # fmt: skip
    """Run a scenario at every combination of values, on Dask workers.

    Parameters
    ----------
    scenario : str, Path, class or Simulation
        As for `simulate`, or a study. A simulation brings its edits and its length.
    vary : dict, optional
        For each key, its values, or a range as "START:STOP:COUNT".
    parameters : dict, optional
        Changed values that all runs share.
    seeds : int, optional
        How many runs to do at each point; one by default.
    seed : int, optional
        The first seed.
    steps : int, optional
        The length of each run. By default the scenario's own.
    time : float, optional
        The length in the model's unit of time, in place of `steps`.
    average : float, optional
        Give each metric's mean over this last share of a run, in place of its final value.
    out : str or Path, optional
        A folder for the results. The same call goes on there after an interrupt.
    workers : int, optional
        How many local processes to start; one for each core by default.
    client : dask.distributed.Client or str, optional
        Your own client, which is left open, or a scheduler's address.

    Returns
    -------
    Sweep
        A table with a row for each run. Failed runs have their cause in "error", and give a warning.

    Raises
    ------
    InputError
        If the scenario or a value cannot be used.
    RunError
        If every run fails.
    """
    study = _study(scenario)
    base = study.scenario.changed(mapping("parameters", parameters), seed=seed, steps=steps, time=time)
    varied = dict(study.vary)
    for key, values in mapping("vary", vary).items():
        with at(f"vary {key}"):
            varied[key] = values_of(
                base.adjustable(key), values if isinstance(values, str) else listed(values)
            )
    study = replace(
        study, scenario=base, vary=varied,
        seeds=int(Parameter("seeds", 1, 1, MAX_RUNS).check(study.seeds if seeds is None else seeds)),
        average=float(Parameter("average", 0.0, 0, 1).check(study.average if average is None else average)),
    ).checked()  # fmt: skip
    count = _workers(workers, client)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) if out is None else file_name("out", out)
        with open_folder(study, folder) as runs, progress_bar("Sweeping") as report:
            sweeping.sweep(runs, report, count, client)
    if failed := [row for row in runs.rows() if row.error]:
        text = f"{len(failed):,} of {study.size:,} runs failed. The first, at {study.label(failed[0].point)}: {failed[0].error}"
        if len(failed) == study.size:
            raise RunError(text)
        warnings.warn(text, InputNote, stacklevel=3)
    if notice := runs.notice():
        warnings.warn(notice, InputNote, stacklevel=3)
    header, lines = runs.lines()
    words = {name for name, metric in base.model.quantities("metric").items() if metric.labels}
    numbers = range(len(varied) + 2, header.index("error", len(varied)))

    def typed(k: int, cell: Any) -> Any:
        if k not in numbers:
            return cell
        if header[k].removeprefix("measured_") in words:
            return cell if isinstance(cell, str) else ""
        return math.nan if cell == "" else float(cell)

    table = Sweep(table_of(header, [[typed(k, cell) for k, cell in enumerate(line)] for line in lines]))
    table._runs = runs
    return table


def _study(source: Any) -> Study:
    name = source if isinstance(source, str | Path) else ""
    if presets.plain_name(name).startswith("study/") or (
        name and presets.is_file(Path(name), or_folder=True)
    ):
        load_users_models(name)
        return load_study(name)
    return Study(scenario_of(source), {})


def _workers(workers: Any, client: Any) -> int | None:
    if client is not None:
        from distributed import Client

        if not isinstance(client, str | Client):
            raise InputError(
                f"client must be a dask.distributed.Client or a scheduler's address, not {client!r:.40}"
            )
        if workers is not None:
            raise InputError("give workers or client, not both")
    return None if workers is None else int(Parameter("workers", 1, 1, 256).check(workers))
