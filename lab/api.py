"""The Python interface for scripts and notebooks."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..models.core.frame import Array
from ..models.core.parameters import Parameter
from . import plugins
from .output.results import run_to_end
from .running.run import Run
from .scenario import presets
from .scenario.file import load_scenario, to_toml


@dataclass(frozen=True)
class Result:
    """What `simulate` gives.

    Attributes
    ----------
    metrics
        Columns of equal length: "step", "time" and each metric. `pandas.DataFrame(metrics)` is the table.
    final
        The arrays of `final.npz`: "id", "position", "velocity", "predator_position" and each field.
    frames
        With `every`: the same arrays, and "time", at the start and every so many steps after it.
    scenario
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
    """Run a preset, a scenario file or a model's defaults, for its own length unless one is given.

    `parameters` takes the keys of `--set`. Raises `InputError` for bad input and `RunError` if the run fails.
    An exception in your own model's code comes through as it is, with its traceback.
    """
    if str(scenario) not in presets.paths():  # anything else may name an installed model
        for problem in plugins.load_installed():
            warnings.warn(problem, stacklevel=2)
    run, frames = Run(load_scenario(scenario).changed(parameters, seed=seed, steps=steps, time=time)), []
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
