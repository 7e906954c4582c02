"""A run's state on disk: HDF5 arrays and JSON, so that reading it executes nothing."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ...models.core.errors import InputError, RunError, at
from ...models.core.frame import Array
from ..files.formats import check_format
from ..files.writing import atomic
from ..running.run import Checkpoint
from ..scenario.events import Set
from ..scenario.file import from_table, located, to_toml
from ..scenario.scenario import Scenario
from ..scenario.toml import parse_toml

FORMAT = 1


@dataclass(frozen=True)
class Progress:
    """How far a headless run had got, and what it had written."""

    scenario: Scenario
    checkpoint: Checkpoint
    metrics: dict[str, Array]  # by column
    step_seconds: float
    every: int
    records: dict[str, int]  # of each series that is being written
    plugin: str = ""  # the digest of a user's model; version 0.1 kept none
    columns: dict[str, str] = field(
        default_factory=dict
    )  # the agents' values in the trajectories, with their types


def save_progress(progress: Progress, path: Path) -> None:
    checkpoint = progress.checkpoint
    facts = {name: getattr(checkpoint, name) for name in ("step", "time", "events_done", "values", "ramps")}
    facts |= {
        name: getattr(progress, name) for name in ("step_seconds", "every", "records", "plugin", "columns")
    }
    with atomic(path) as scratch, scratch.open("w+b") as raw, h5py.File(raw, "w") as file:
        file.attrs["format"] = FORMAT
        file["scenario"], file["facts"] = to_toml(progress.scenario), json.dumps(facts)
        for group, arrays in (("state", checkpoint.arrays), ("metrics", progress.metrics)):
            members = file.create_group(group)
            for name, array in arrays.items():
                if array.dtype.kind == "U":  # HDF5 has only bytes
                    members[name] = np.asarray(np.char.encode(array, "utf-8"))
                    members[name].attrs["letters"] = array.itemsize // 4
                elif array.dtype == object:
                    raise RunError(f"{name} holds Python objects, which cannot be saved; use numbers or text")
                else:
                    members[name] = array


def _array(data: Any) -> Array:
    if "letters" not in data.attrs:
        return np.array(data)
    return np.array(np.char.decode(np.array(data), "utf-8"), f"U{min(int(data.attrs['letters']), 10**6)}")


def load_progress(path: Path) -> Progress:
    with at(path):
        try:
            with h5py.File(path) as file:
                check_format(np.asarray(file.attrs["format"]).item(), FORMAT)
                text, facts = (np.asarray(file[name]).item().decode() for name in ("scenario", "facts"))
                state, metrics = (
                    {name: _array(data) for name, data in file.require_group(group).items()}
                    for group in ("state", "metrics")
                )
            scenario, facts = from_table(located(parse_toml(text), path.parent)), json.loads(facts)
            setting = scenario.setting
            for event in scenario.events[: facts["events_done"]]:
                setting = setting if isinstance(event.action, Set) else setting.after(event.action)
            ramps = {name: tuple(ramp) for name, ramp in facts["ramps"].items()}
            files = {item.name for item in scenario.model.declared() if item.file}  # which may have moved
            values = {
                **scenario.parameters,
                **{key: value for key, value in facts["values"].items() if key not in files},
            }
            checkpoint = Checkpoint(
                facts["step"], facts["time"], facts["events_done"], values, setting.world, ramps, state
            )
            return Progress(
                scenario,
                checkpoint,
                metrics,
                facts["step_seconds"],
                facts["every"],
                facts["records"],
                facts.get("plugin", ""),
                dict(facts.get("columns", {})),
            )
        except InputError:
            raise
        except (OSError, KeyError, ValueError, TypeError, AttributeError):
            raise InputError("this is not a whole checkpoint; run again without --resume") from None
