"""A fit's folder: a journal that grows a line for each run, and the files that are made from it."""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ...models.core.errors import InputError, RunError, at
from .. import plugins
from ..files.formats import check_format
from ..files.protection import locked, not_ours, spare_inputs
from ..files.reading import reason
from ..files.writing import atomic, write_text
from ..output.folder import SCENARIO, SUMMARY, Folder
from ..output.results import essence
from .problem import Problem, Seen
from .simulating import Job, Outcome

FORMAT = 1
JOURNAL, REPORT, PICTURE, DRAWING = "fit.jsonl", "report.html", "figure.png", "figure.pdf"
RESULTS = (SCENARIO, SUMMARY, REPORT, PICTURE, DRAWING)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def identity(problem: Problem) -> str:
    """Of all that decides the runs and the answer."""
    setup, arena = problem.setup, problem.setup.arena
    facts = (
        problem.recording.digest, essence(problem.scenario), plugins.digests.get(problem.scenario.model.name, ""),
        [(item.key, item.low, item.high) for item in problem.unknowns], problem.runs, f"{setup.length:.9g}",
        f"{setup.time:.9g}", arena.walls and arena.walls.wkt, bool(problem.walled),
    )  # fmt: skip
    return _digest(json.dumps(facts).encode())


class Journal:
    """Its first line says which fit it is. The others hold a run, or the digests of files that we wrote.

    Without a folder, it only remembers.
    """

    def __init__(self, folder: Path | None = None, fit: str = "") -> None:
        self.folder, self._fit = folder, fit
        self._runs: dict[tuple[str, int], Outcome] = {}
        self._written: set[tuple[str, str]] = set()
        self._whole = 0  # bytes: a kill may have left half a line after them
        if folder and os.path.lexists(folder / JOURNAL):
            self._read(folder / JOURNAL)

    def _read(self, path: Path) -> None:
        try:
            first, *lines, _ = (content := path.read_bytes()).split(b"\n")
            head = json.loads(first)
            fit, version = head["fit"], head["format"]
        except (OSError, ValueError, KeyError, TypeError):
            raise not_ours(path) from None
        with at(path):
            check_format(version, FORMAT)
        for line in lines:
            with suppress(ValueError, KeyError, TypeError):  # a damaged run is done again
                self._take(json.loads(line))
        if fit == self._fit:
            self._whole = content.rindex(b"\n") + 1
        elif self._written or any(not run.error for run in self._runs.values()):
            raise InputError(
                f"{path.parent}: it holds a fit of other tracks, settings or code, which would be lost; choose another folder"
            )

    def _take(self, entry: dict[str, Any]) -> None:
        if "files" in entry:
            self._written |= set(dict(entry["files"]).items())
        else:
            seen = tuple(Seen(**item) for item in entry["seen"])
            self._runs[entry["model"], entry["job"]["number"]] = Outcome(
                Job(**entry["job"]), seen, entry["error"]
            )

    def check(self, inputs: Sequence[Path]) -> None:
        """Raise `InputError` unless every file of a fit may be written here."""
        assert self.folder
        if Folder(self.folder).holds_run or Folder(self.folder).holds_sweep:
            raise InputError(
                f"{self.folder}: it holds a run or a sweep, which would be lost; choose another folder"
            )
        for name in (JOURNAL, *RESULTS):
            if os.path.lexists(path := self.folder / name):
                spare_inputs(path, inputs, "choose another folder")
                plain = path.is_file() and not path.is_symlink()
                if not plain or (name != JOURNAL and (name, _digest(path.read_bytes())) not in self._written):
                    raise not_ours(path)

    def done(self, model: str, job: Job) -> Outcome | None:
        """A run that failed is tried again."""
        found = self._runs.get((model, job.number))
        return found if found and found.job == job and not found.error else None

    def add(self, model: str, outcome: Outcome) -> None:
        self._append({"model": model, **asdict(outcome)})

    def write(self, files: Mapping[str, bytes]) -> None:
        """They are noted first, so that they are known as ours whenever a kill comes."""
        assert self.folder
        self._append({"files": {name: _digest(content) for name, content in files.items()}})
        for name, content in files.items():
            with atomic(self.folder / name) as scratch:
                scratch.write_bytes(content)

    def _append(self, entry: dict[str, Any]) -> None:
        if not self.folder:
            return
        if not self._whole:
            write_text(self.folder / JOURNAL, head := json.dumps({"format": FORMAT, "fit": self._fit}) + "\n")
            self._whole = len(head)
        try:
            with (self.folder / JOURNAL).open("ab") as file:
                file.truncate(self._whole)
                self._whole += file.write(json.dumps(entry, separators=(",", ":")).encode() + b"\n")
        except OSError as error:
            raise RunError(
                f"{self.folder / JOURNAL}: {reason(error)}. The same command goes on from here"
            ) from None


def journal_in(folder: Path, problems: Sequence[Problem], inputs: Sequence[Path]) -> Journal:
    """Raises `InputError` unless the folder is free, or holds this very fit."""
    journal = Journal(folder, "+".join(map(identity, problems)))
    journal.check(inputs)
    return journal


@contextmanager
def open_journal(
    folder: Path | None, problems: Sequence[Problem], inputs: Sequence[Path]
) -> Iterator[Journal]:
    if folder is None:
        yield Journal()
        return
    with locked(folder):
        yield journal_in(folder, problems, inputs)
