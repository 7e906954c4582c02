"""Whole runs from Python."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..lab.output.results import run_to_end
from ..lab.running.run import Run
from ..lab.scenario.file import to_toml
from ..lab.stability import SPECTRA, STATES, analyse
from ..models.core.errors import InputError
from ..models.core.frame import Array
from ..models.core.parameters import Parameter
from ..render.scenes.request import request_for
from .arguments import listed, mapping, scenario_of, strict
from .pictures import glance
from .progress import cell_bar
from .tables import metrics_of, table_of


@dataclass(frozen=True)
class Result:
    """What `simulate` gives, with n agents in d dimensions. Numbers are in the model's units.

    Attributes
    ----------
    metrics : dict of ndarray, each of shape (rows,)
        "step", "time" and each metric. ``pandas.DataFrame(metrics)`` makes a data frame of it.
    final : dict of ndarray
        The last state, sorted by id: "id" (n,), "position" and "velocity" (n, d), and "predator_position"
        (predators, d). Each per-agent value, such as "fear", and each trait of your own has n rows. Each field is (ny, nx), or (nx,) on a line, on "grid_x" (nx,) and "grid_y" (ny,).
    frames : list of dict
        With `every`: the same arrays, and "time", at the start and every so many steps after it.
    scenario : str
        The scenario as TOML, with every value filled in.
    """

    metrics: dict[str, Array]
    final: dict[str, Array]
    frames: list[dict[str, Any]]
    scenario: str

    def _repr_png_(self) -> bytes | None:
        """A model that has since been redefined may no longer fit."""
        with suppress(InputError, KeyError):
            return glance(scenario_of(self.scenario), *vars(self)["_last"])

    def __repr__(self) -> str:
        return f"<Result of {self.metrics['step'][-1]:,} steps: metrics, final, {len(self.frames):,} frames, scenario>"


@strict
def simulate(
    scenario: str | Path | type,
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
    scenario : str, Path or class
        A preset's name, a scenario's file or text, a folder of results, or a model's name or class for its defaults.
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
    given = mapping("parameters", parameters)
    run, frames = Run(scenario_of(scenario).changed(given, seed=seed, steps=steps, time=time)), []
    stride = 0 if every is None else int(Parameter("every", 1, 1, 10**9).check(every))
    with cell_bar("Running") as report:

        def keep(step: int, length: int) -> None:
            report(step, length)
            if stride and step % stride == 0:
                frames.append({"time": run.time, **run.model.results()})

        keep(0, run.length)
        history = run_to_end(run, keep)
    result = Result(metrics_of(history), run.model.results(), frames, to_toml(run.scenario))
    vars(result)["_last"] = run.frame(request_for(run.scenario.view)), run.pace
    return result


@strict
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
    values = {key: listed(given) for key, given in mapping("vary", vary).items()}
    analysis = analyse(scenario_of(scenario).changed(mapping("parameters", parameters)), values)
    return table_of(*analysis.table(SPECTRA)), table_of(*analysis.table(STATES))
