"""Reading a large table of tracks, beside pandas."""

import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from timing import Row, medians, shown

from swarmscope.lab.tracks import reading


def write_walkers(path: Path, rows: int) -> Path:
    import pandas

    steps = np.random.default_rng(1).normal(0.04, 0.01, (rows // 500, 500, 2))
    x, y = (steps.cumsum(axis=0) + np.arange(1000).reshape(500, 2) % 37).reshape(-1, 2).T
    frame, who = np.divmod(np.arange(rows), 500)
    table = pandas.DataFrame({"id": who, "frame": frame, "time": frame / 25, "x_m": x, "y_m": y})
    table.round(4).to_csv(path, index=False)
    return path


def read_anew(path: Path) -> None:
    reading._tracks.cache_clear()
    reading._samples.cache_clear()
    reading.read_tracks(path)


def peak_megabytes(path: Path) -> float:
    tracemalloc.start()
    read_anew(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def tracks() -> Iterator[Row]:
    import pandas

    with tempfile.TemporaryDirectory() as folder:
        small, large = (write_walkers(Path(folder) / f"{rows}.csv", rows) for rows in (500_000, 5_000_000))
        works = partial(pandas.read_csv, large), partial(read_anew, large), partial(read_anew, small)
        theirs, ours, tenth = medians(*works, rounds=3)
        little, much = peak_megabytes(small), peak_megabytes(large)
    yield Row(
        "Reading 5,000,000 rows of CSV",
        f"{shown(ours)}; pandas: {shown(theirs)}",
        ours / theirs,
        2,
        at_most=True,
    )
    yield Row(
        "Reading, 500,000 to 5,000,000 rows",
        f"{shown(tenth)} to {shown(ours)}",
        ours / tenth,
        12,
        at_most=True,
    )
    yield Row("Its peak memory", f"{little:.0f} MB to {much:.0f} MB", much / little, 12, at_most=True)
