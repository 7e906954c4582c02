"""Tables as dicts of arrays, which pandas takes in one call and a notebook shows."""

import html
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..lab.running.history import History
from ..models.core.frame import Array

_SHOWN = 8  # rows at each end of a long table


class Table(dict[str, Array]):
    """Columns by name, each an array of shape (rows,). ``pandas.DataFrame(table)`` makes a data frame of it."""

    def to_pandas(self) -> Any:
        """Make a data frame. It needs pandas, which Swarmscope does not install.

        Returns
        -------
        pandas.DataFrame
        """
        return __import__("pandas").DataFrame(dict(self))

    def _repr_html_(self, shown: int = _SHOWN) -> str:
        count = len(next(iter(self.values()), ()))
        rows = range(count) if count <= 3 * shown else [*range(shown), None, *range(count - shown, count)]
        lines = [_line("th", self)]
        lines += [
            _line("td", ("…" if row is None else column[row] for column in self.values())) for row in rows
        ]
        return f"<table>{''.join(lines)}</table><p>{count:,} rows</p>"


def _line(tag: str, cells: Iterable[Any]) -> str:
    texts = (f"{cell:.5g}" if isinstance(cell, float | np.floating) else str(cell) for cell in cells)
    return f"<tr>{''.join(f'<{tag}>{html.escape(text)}</{tag}>' for text in texts)}</tr>"


def table_of(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> Table:
    return Table({name: np.array([row[k] for row in rows]) for k, name in enumerate(header)})


def metrics_of(history: History, rows: Array | None = None) -> Table:
    table = Table(zip(history.columns, (history.table if rows is None else rows).T.copy(), strict=True))
    table["step"] = table["step"].astype(int)
    for name, metric in history.metrics.items():
        if metric.labels:
            table[name] = np.array([metric.labels[int(x)] if np.isfinite(x) else "" for x in table[name]])
    return table
