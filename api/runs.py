"""Whole runs from Python."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..lab.output.results import run_to_end
from ..lab.running.run import Run
from ..lab.scenario.file import to_toml
from ..lab.stability import SPECTRA, STATES, analyse
from ..models.core.frame import Array
from ..models.core.parameters import Parameter
from .arguments import scenario_of


@dataclass(frozen=True)
class Result:
    """What `simulate` gives, with n agents in d dimensions. Numbers are in the model's units.

    Attributes
    ----------
    metrics : dict of ndarray, each of shape (rows,)
        "step", "time" and each metric. ``pandas.DataFrame(metrics)`` is the table.
    final : dict of ndarray
        The last state, sorted by id: "id" (n,), "position" and "velocity" (n, d), and "predator_position"
        (predators, d). Each field is (ny, nx), or (nx,) on a line, on "grid_x" (nx,) and "grid_y" (ny,).
    frames : list of dict
        With `every`: the same arrays, and "time", at the start and every so many steps after it.
    scenario : str
        The scenario as TOML, with every value filled in.
    """

    metrics: dict[str, Array]
    final: dict[str, Array]
    frames: list[dict[str, Any]]
    scenario: str


def simulate(
    scenario: str | Path,
    *,
    parameters: dict[str, Any] | None = None,
    seed: int | None = None,
    steps: int | None = None,
    time: float | None = None,
    every: int | None = None,
) -> Result:
    """Run a scenario to its end, without a window.

    Parameters
    ----------
    scenario : str or Path
        A preset's name, a scenario file, a folder of results, or a model's name for its defaults.
    parameters : dict, optional
        Changed values, in the model's units. A key is a parameter, or OBJECT.x, .y, .size or .OPTION.
    seed : int, optional
        Replaces the scenario's seed.
    steps : int, optional
        The length in steps. By default the scenario's own length is used.
    time : float, optional
        The length in the model's unit of time, in place of `steps`.
    every : int, optional
        Keep a frame every so many steps.

    Returns
    -------
    Result
        The metrics over time, the last state and the frames.

    Raises
    ------
    InputError
        If the scenario or a value cannot be used.
    RunError
        If the run fails. An exception in your own model's code comes through as it is.
    """
    run, frames = Run(scenario_of(scenario).changed(parameters, seed=seed, steps=steps, time=time)), []
    stride = 0 if every is None else int(Parameter("every", 1, 1, 10**9).check(every))

    def keep(step: int, _: int) -> None:
        if stride and step % stride == 0:
            frames.append({"time": run.time, **run.model.results()})

    keep(0, 0)
    history = run_to_end(run, keep)
    metrics = dict(zip(history.columns, history.table.T.copy(), strict=True))
    metrics["step"] = metrics["step"].astype(int)
    for name, metric in history.metrics.items():
        if metric.labels:
            metrics[name] = np.array([metric.labels[int(x)] if np.isfinite(x) else "" for x in metrics[name]])
    return Result(metrics, run.model.results(), frames, to_toml(run.scenario))


def stability(
    scenario: str | Path,
    *,
    parameters: dict[str, Any] | None = None,
    vary: dict[str, Sequence[Any]] | None = None,
) -> tuple[dict[str, Array], dict[str, Array]]:
    """Find a model's steady states, and how fast small waves grow on them. Nothing is stepped.

    Parameters
    ----------
    scenario : str or Path
        As for `simulate`.
    parameters : dict, optional
        Changed values, in the model's units.
    vary : dict, optional
        One parameter, with the values at which to repeat the analysis. It becomes each table's first column.

    Returns
    -------
    spectra : dict of ndarray, each of shape (rows,)
        "state", "direction", "mode", "wavenumber", and the "growth" and "frequency" per unit of time.
    states : dict of ndarray, each of shape (states,)
        "state", its "level" and "verdict", and the "mode", "wavenumber" and "growth" of its fastest wave.

    Raises
    ------
    InputError
        If the model has no such analysis, or a value cannot be used.
    """
    values = {key: np.ravel(given).tolist() for key, given in (vary or {}).items()}
    analysis = analyse(scenario_of(scenario).changed(parameters), values)

    def columns(header: list[str], rows: list[list[Any]]) -> dict[str, Array]:
        return {name: np.array([row[k] for row in rows]) for k, name in enumerate(header)}

    return columns(*analysis.table(SPECTRA)), columns(*analysis.table(STATES))
