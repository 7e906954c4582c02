"""A sweep's results: a journal that grows a line per run, and the table that is derived from it."""

import json
import math
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...models.core.errors import InputError, at
from ...models.core.frame import Array
from ...models.core.parameters import Value
from ..files.formats import check_format
from ..files.writing import write_csv
from ..output.results import JOURNAL
from .study import Point, Study

FORMAT = 1


@dataclass(frozen=True)
class Row:
    point: Point
    metrics: dict[str, float | str]
    error: str = ""


@dataclass(frozen=True)
class Cell:
    """The runs at one combination of values. For a label, `mean` is the index of the commonest."""

    values: tuple[Value, ...]
    mean: float
    margin: float  # half the 95 % confidence interval, by Student's t
    points: tuple[Point, ...]
    figures: Array


class SweepTable:
    def __init__(self, study: Study, folder: Path) -> None:
        self.study, self._folder = study, folder
        self._rows: dict[Point, Row] = {}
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
                        Point(tuple(entry["values"]), entry["seed"]), dict(entry["metrics"]), entry["error"]
                    )
                    self._rows[row.point] = row
                except (ValueError, KeyError, TypeError):
                    raise InputError("this line is damaged; delete it and that run is done again") from None
                check_format(entry.get("format"), FORMAT)

    def rows(self) -> list[Row]:
        return [self._rows[point] for point in self.study.points() if point in self._rows]

    def missing(self) -> list[Point]:
        """Runs still to do. One that failed is tried again."""
        return [point for point in self.study.points() if point not in self._rows or self._rows[point].error]

    def add(self, row: Row) -> None:
        entry = {"format": FORMAT, **vars(row.point), "metrics": row.metrics, "error": row.error}
        with (self._folder / JOURNAL).open("ab") as journal:
            journal.truncate(self._whole)
            written = journal.write(json.dumps(entry).encode() + b"\n")
            journal.flush()
            os.fsync(journal.fileno())
        self._whole += written
        self._rows[row.point] = row

    def write_csv(self) -> None:
        names = list(self.study.scenario.model.quantities("metric"))
        # A parameter may share its name with a metric or the seed; the varied one keeps it.
        header = [
            *self.study.vary,
            "run_seed" if "seed" in self.study.vary else "seed",
            "status",
            *(f"measured_{n}" if n in self.study.vary else n for n in names),
            "error",
        ]
        lines = (
            [
                *row.point.values,
                row.point.seed,
                "error" if row.error else "ok",
                *(row.metrics.get(n, "") for n in names),
                row.error,
            ]
            for row in self.rows()
        )
        write_csv(self._folder / "results.csv", header, lines)

    def cells(self, metric: str) -> list[Cell]:
        from scipy.special import stdtrit

        labels = self.study.scenario.model.quantities("metric")[metric].labels
        groups: dict[tuple[Value, ...], dict[Point, float]] = {}
        for row in self.rows():
            value = row.metrics.get(metric, math.nan)
            figure = float(labels.index(value) if value in labels else value)
            if math.isfinite(figure):
                groups.setdefault(row.point.values, {})[row.point] = figure
        cells = []
        for values, runs in groups.items():
            figures, n = np.array(list(runs.values())), len(runs)
            mean = np.bincount(figures.astype(int)).argmax() if labels else figures.mean()
            margin = (
                stdtrit(n - 1, 0.975) * figures.std(ddof=1) / math.sqrt(n) if n > 1 and not labels else 0.0
            )
            cells.append(Cell(values, float(mean), float(margin), tuple(runs), figures))
        return cells
