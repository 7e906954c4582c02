"""A sweep's results: a journal that grows a line per run, and the table that is derived from it."""

import hashlib
import json
import math
import os
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...models.core.errors import InputError, at
from ...models.core.frame import Array
from ...models.core.parameters import Value
from .. import plugins
from ..files.formats import check_format
from ..files.writing import write_csv
from ..output.folder import JOURNAL, SCENARIO, TABLE
from ..output.summary import own_version, write_summary
from ..scenario.toml import read_toml
from .study import Point, Study

FORMAT = 1


class Maker(NamedTuple):
    """What made a row. Version 0.1 did not record that."""

    version: str = "0.1.0"
    plugin: str = ""  # the digest of a user's model


def maker_of(study: Study) -> Maker:
    return Maker(own_version(), plugins.digests.get(study.scenario.model.name, ""))


@dataclass(frozen=True)
class Row:
    point: Point
    metrics: dict[str, float | str]
    error: str = ""
    maker: Maker = Maker()
    unfinished: bool = False  # the model has a natural end, and the run's length came first
    slips: tuple[str, ...] = ()  # that a worker found in a user's model


@dataclass(frozen=True)
class Cell:
    """The runs at one combination of values. For a label, `mean` is the index of the commonest."""

    values: tuple[Value, ...]
    mean: float  # NaN if no run has a figure
    margin: float  # half the 95 % confidence interval, by Student's t
    points: tuple[Point, ...]
    figures: Array
    left_out: Counter[str]  # the other runs, by why they have no figure

    @property
    def basis(self) -> str:
        """How many runs stand behind the mean, and why the others do not."""
        count, total = len(self.points), len(self.points) + self.left_out.total()
        runs = f"{count:,} of {total:,}" if self.left_out else f"{count:,}"
        return f"{runs} run{'s' * (total != 1)}" + f"; {reasons(self.left_out)}" * bool(self.left_out)


def reasons(left_out: Counter[str]) -> str:
    return ", ".join(f"{count:,} {reason}" for reason, count in left_out.most_common())


class SweepTable:
    def __init__(self, study: Study, folder: Path) -> None:
        self.study, self._folder = study, folder
        self._rows: dict[Point, Row] = {}
        self._setting = _setting_digest(study, folder)
        self.setting_edited = False  # since a run was made
        self._whole = 0  # bytes of the journal up to its last whole line
        if (folder / JOURNAL).is_file():
            self._read(folder / JOURNAL)

    def _read(self, path: Path) -> None:
        data = path.read_bytes()
        self._whole = data.rfind(b"\n") + 1  # a kill may have torn the last line
        for number, line in enumerate(data[: self._whole].splitlines(), 1):
            with at(f"{path}, line {number}"):
                try:
                    entry = json.loads(line)
                    row = Row(
                        Point(tuple(entry["values"]), entry["seed"]),
                        dict(entry["metrics"]),
                        entry["error"],
                        Maker(*entry.get("made_by", ())),
                        entry.get("unfinished", False),
                    )
                    self._rows[row.point] = row
                    self.setting_edited |= entry.get("setting", self._setting) != self._setting
                except (ValueError, KeyError, TypeError):
                    raise InputError("this line is damaged; delete it and that run is done again") from None
                check_format(entry.get("format"), FORMAT)

    def rows(self) -> list[Row]:
        return [self._rows[point] for point in self.study.points() if point in self._rows]

    def missing(self) -> list[Point]:
        """Runs still to do. One that failed is tried again."""
        return [point for point in self.study.points() if point not in self._rows or self._rows[point].error]

    def add(self, *rows: Row) -> None:
        entries = (
            {"format": FORMAT, **vars(row.point), "metrics": row.metrics, "error": row.error}
            | {"made_by": row.maker, "setting": self._setting, "unfinished": row.unfinished}
            for row in rows
        )
        with (self._folder / JOURNAL).open("ab") as journal:
            journal.truncate(self._whole)
            written = journal.write(b"".join(json.dumps(entry).encode() + b"\n" for entry in entries))
            journal.flush()
            os.fsync(journal.fileno())
        self._whole += written
        self._rows |= {row.point: row for row in rows}

    def versions(self) -> list[str]:
        """Of Swarmscope, behind the runs that succeeded."""
        return sorted({row.maker.version for row in self._rows.values() if not row.error})

    def notice(self) -> str:
        if len(versions := self.versions()) < 2:
            return ""
        return (
            f"Swarmscope {' and '.join(versions)} made these runs, and the column made_by says which. "
            "If the model was corrected between them, as the manual's page on upgrading says, use a new folder."
        )

    def write_summary(self) -> None:
        rows = self.rows()
        counts = {"runs": len(rows), "failed": sum(bool(row.error) for row in rows)}
        write_summary(self._folder, counts | {"made_by": self.versions()})

    def write_csv(self) -> None:
        write_csv(self._folder / TABLE, *self.lines())

    def lines(self) -> tuple[list[str], Iterator[list[Any]]]:
        """The header, and a line for each run."""
        mixed = len(self.versions()) > 1
        names = list(self.study.scenario.model.quantities("metric"))
        # A parameter may share its name with a metric or the seed; the varied one keeps it.
        header = [
            *self.study.vary,
            "run_seed" if "seed" in self.study.vary else "seed",
            "status",
            *(f"measured_{n}" if n in self.study.vary else n for n in names),
            "error",
            *["made_by"] * mixed,
        ]
        lines = (
            [
                *row.point.values,
                row.point.seed,
                "error" if row.error else "ok",
                *(row.metrics.get(n, "") for n in names),
                row.error,
                *[row.maker.version] * mixed,
            ]
            for row in self.rows()
        )
        return header, lines

    def cells(self, metric: str) -> list[Cell]:
        """One for every combination of values, also where no run has a figure."""
        from scipy.special import stdtrit

        labels = self.study.scenario.model.quantities("metric")[metric].labels
        groups: dict[tuple[Value, ...], tuple[dict[Point, float], Counter[str]]] = {}
        for point in self.study.points():
            runs, left_out = groups.get(point.values) or groups.setdefault(point.values, ({}, Counter()))
            row = self._rows.get(point)
            value = row.metrics.get(metric, math.nan) if row else math.nan
            if math.isfinite(figure := float(labels.index(value) if value in labels else value)):
                runs[point] = figure
            else:
                left_out[_why_none(row)] += 1
        cells = []
        for values, (runs, left_out) in groups.items():
            figures, n, mean, margin = np.array(list(runs.values())), len(runs), math.nan, 0.0
            if n:
                mean = np.bincount(figures.astype(int)).argmax() if labels else figures.mean()
            if n > 1 and not labels:
                margin = stdtrit(n - 1, 0.975) * figures.std(ddof=1) / math.sqrt(n)
            cells.append(Cell(values, float(mean), float(margin), tuple(runs), figures, left_out))
        return cells


def _setting_digest(study: Study, folder: Path) -> str:
    """Of what decides the runs, as the folder's own file has it: later versions add parameters to `to_toml`."""
    if not (folder / SCENARIO).is_file():
        return ""
    with suppress(InputError):
        table = read_toml(folder / SCENARIO)
        deciding = {key: value for key, value in table.items() if key not in ("about", "view", "expect")}
        text = json.dumps([deciding, list(study.vary), study.average], sort_keys=True, default=str)
        return hashlib.sha256(text.encode()).hexdigest()[:16]
    return ""


def _why_none(row: Row | None) -> str:
    if row is None:
        return "not run yet"
    return "failed" if row.error else "unfinished at the last step" if row.unfinished else "undefined"
