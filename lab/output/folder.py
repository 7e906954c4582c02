"""The files of a results folder, and how to tell ours from a user's own of the same name.

They are known by their content, so folders that any release wrote are recognised.
"""

import json
import os
import re
import tomllib
import zipfile
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import h5py
import numpy as np
import tomli_w

from ..files.protection import is_among, not_ours, spare_inputs
from ..scenario.file import is_as_we_write

SCENARIO, SUMMARY, METRICS, FINAL = "scenario.toml", "summary.json", "metrics.csv", "final.npz"
CHECKPOINT, TRAJECTORIES, FIELDS = "checkpoint.h5", "trajectories.h5", "fields.h5"
STUDY, JOURNAL, TABLE = "study.toml", "runs.jsonl", "results.csv"
RUN_RESULTS = (SUMMARY, METRICS, FINAL, TRAJECTORIES, FIELDS, CHECKPOINT)

_STUDY_KEYS = {"format", "title", "scenario", "seeds", "average", "metric", "vary"}
_MOST_BYTES = 200 * 10**6
_LENGTH = re.compile(r"^(steps|time) = .*\n", re.MULTILINE)
Found = TypeVar("Found")


class Folder:
    """What a folder holds at this moment. Look only while it is locked."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def has(self, name: str) -> bool:
        return os.path.lexists(self.path / name)

    def may_replace(self, names: Iterable[str], inputs: Sequence[Path] = ()) -> None:
        """Raise `InputError` unless each of these is absent, or is ours and no input."""
        for name in filter(self.has, names):
            spare_inputs(self.path / name, inputs, "choose another folder")
            if not self.is_ours(name):
                raise not_ours(self.path / name)

    def is_input(self, name: str, inputs: Sequence[Path]) -> bool:
        return is_among(self.path / name, inputs)

    @property
    def holds_run(self) -> bool:
        """Or the analysis of tracks, which has a run's files."""
        return bool(self._checkpoint or "steps" in self._summary)

    @cached_property
    def holds_sweep(self) -> bool:
        """A study in our layout beside the file of a journal or a table, or else a journal's first row."""
        if self._read(
            JOURNAL, lambda path: {"format", "values", "seed"} <= json.loads(_first_line(path)).keys()
        ):
            return True
        return (self.has(JOURNAL) or self.has(TABLE)) and self._is_our_study()

    def is_ours(self, name: str) -> bool:
        if name == SCENARIO:
            return self._is_our_scenario()
        if name in (SUMMARY, CHECKPOINT):
            return bool(self._summary if name == SUMMARY else self._checkpoint)
        if name in (STUDY, JOURNAL, TABLE):
            if name == TABLE:
                return self.holds_sweep and self._starts_with(
                    name, r"(.*,)?(run_)?seed,status,(.*,)?error(,made_by)?\n"
                )
            return self.holds_sweep and (name == JOURNAL or self._is_our_study())
        if name == METRICS:
            return self.holds_run and self._starts_with(name, r"step,time(,\w+)*\n")
        if name == FINAL:
            return self.holds_run and bool(self._read(name, _is_numbered_archive))
        # `convert` writes the same layout, so only the run's own record can vouch for a series.
        listed = (
            name.removesuffix(".h5") in self._checkpoint[1] if self._checkpoint else "error" in self._summary
        )
        return listed and bool(self._read(name, _is_numbered_hdf5))

    def _read(self, name: str, read: Callable[[Path], Found]) -> Found | None:
        path = self.path / name
        try:
            return read(path) if path.is_file() and not path.is_symlink() else None
        except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError, zipfile.BadZipFile):
            return None

    def _starts_with(self, name: str, header: str) -> bool:
        return bool(re.fullmatch(header, self._read(name, _first_line) or ""))

    @cached_property
    def _summary(self) -> dict[str, Any]:
        found = self._read(SUMMARY, lambda path: dict(json.loads(_text(path)))) or {}
        ours = found.keys() >= {"format", "steps", "time", "metrics"} or found.keys() >= {
            "format",
            "runs",
            "versions",
        }
        return found if ours else {}

    @cached_property
    def _checkpoint(self) -> tuple[str, list[str]] | None:
        """The scenario's text, and the series that were being written."""

        def read(path: Path) -> tuple[str, list[str]]:
            with h5py.File(path) as file:
                text, facts = (np.asarray(file[name]).item().decode() for name in ("scenario", "facts"))
            return text, list(json.loads(facts)["records"])

        return self._read(CHECKPOINT, read)

    def _is_our_scenario(self) -> bool:
        text = self._read(SCENARIO, _text) or ""
        if self._checkpoint and "fps" not in self._summary:  # an analysis may have taken the folder over
            return _LENGTH.sub("", text, 1) == _LENGTH.sub("", self._checkpoint[0], 1) and is_as_we_write(
                text
            )
        return (self.holds_run or self.holds_sweep) and is_as_we_write(text)

    def _is_our_study(self) -> bool:
        def read(path: Path) -> bool:
            table = tomllib.loads(text := _text(path))
            return (
                table.keys() == _STUDY_KEYS and table["scenario"] == SCENARIO and tomli_w.dumps(table) == text
            )

        return bool(self._read(STUDY, read))


def _text(path: Path) -> str:
    with path.open(encoding="utf-8") as file:
        return file.read(_MOST_BYTES)


def _first_line(path: Path) -> str:
    with path.open(encoding="utf-8") as file:
        return file.readline(10**6)


def _is_numbered_archive(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        return "format.npy" in archive.namelist()


def _is_numbered_hdf5(path: Path) -> bool:
    with h5py.File(path) as file:
        return "format" in file.attrs
