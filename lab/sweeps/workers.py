"""Runs a study on Dask workers."""

import math
import statistics
import warnings
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from itertools import islice
from time import perf_counter
from typing import Any

from ...models.bases.model import Model
from ...models.core.errors import InputNote, RunError
from ...models.numerics import threads
from .. import plugins
from ..files.reading import reason
from ..files.writing import InUse
from ..output.results import advance_or_stall
from ..plugins import slips
from ..running.history import History
from ..running.run import Run
from .cluster import Parcel, connected
from .study import Point, Study
from .table import Maker, Row, SweepTable, maker_of

_SAMPLES = 100  # for an average
_UNDER_WAY = 2000
_CONNECT_SECONDS = 15


def measure_run(run: Run, average: float = 0.0) -> dict[str, float | str]:
    """Every metric at the end, or averaged over the last share of the run. A label is always the last."""
    history = History(run.scenario.model)
    first = run.length - round(average * run.length)
    every, samples = max(1, (run.length - first) // _SAMPLES), []
    while not run.over():
        if run.step >= first and (run.step - first) % every == 0:
            samples.append(run.measure(name for name, metric in history.metrics.items() if not metric.labels))
        due = first if run.step < first else min(run.length, run.step + every - (run.step - first) % every)
        if not run.leap(due - run.step):
            advance_or_stall(run)
    results = {}
    for name, final in run.measure(history.metrics).items():
        known = [
            value
            for value in (*(sample.get(name, math.nan) for sample in samples), final)
            if math.isfinite(value)
        ]
        results[name] = history.shown(name, statistics.fmean(known) if known else math.nan)
    return results


def _work(parcel: Parcel, point: Point, keys: list[str], average: float) -> Row:
    maker = Maker(parcel.version, parcel.digest)
    try:
        scenario = parcel.opened()
        run = Run(scenario.changed(dict(zip(keys, point.values, strict=True)), seed=point.seed))
        metrics, has_end = measure_run(run, average), scenario.model.finished is not Model.finished
        return Row(
            point, metrics, "", maker, has_end and not run.finished(), tuple(slips.found_in(scenario.model))
        )
    except Exception as error:
        return Row(point, {}, plugins.explain(error), maker)


def sweep(
    table: SweepTable,
    report: Callable[[int, int], None] = lambda *_: None,
    workers: int | None = None,
    scheduler: Any = None,
) -> None:
    """Do the runs that the table lacks. `report` is called often; an error from it stops the sweep."""
    study, missing = table.study, table.missing()
    done, next_write = study.size - len(missing), 0.0
    report(done, study.size)
    try:
        if not missing:
            return
        with (
            connected(min(len(missing), workers or threads.available()), scheduler) as client,
            closing(_rows(client, study, missing)) as rows,
        ):
            for row in rows:
                if row:
                    table.add(row)
                    for note in row.slips:
                        if note not in (given := slips.found_in(study.scenario.model)):
                            given.append(note)
                            warnings.warn(note, InputNote, stacklevel=2)
                    done += 1
                    if (now := perf_counter()) > next_write:  # a long table is rewritten less often
                        with suppress(InUse):  # in a spreadsheet; the journal has the row
                            table.write_csv()
                        next_write = now + 20 * (perf_counter() - now)
                report(done, study.size)
    except OSError as error:
        raise RunError(f"the sweep stopped: {reason(error)}. The same command goes on from here") from None
    finally:
        table.write_summary()
        try:
            table.write_csv()
        except InUse as error:
            raise RunError(
                f"{error}. No run is lost: close it and start the same sweep again, which fills the table in"
            ) from None


def _rows(client: Any, study: Study, points: list[Point]) -> Generator[Row | None]:
    """Rows as they arrive, and `None` now and then while waiting."""
    parcel = Parcel.of(study.scenario)
    waiting, futures = iter(points), {}
    try:
        yield from _collected(client, study, parcel, waiting, futures)
    finally:  # a user's own client goes on living
        with suppress(Exception):
            client.cancel(list(futures))


def _collected(
    client: Any, study: Study, parcel: Parcel, waiting: Iterator[Point], futures: dict[Any, Point]
) -> Iterator[Row | None]:
    from distributed import KilledWorker, wait

    while True:
        for point in islice(waiting, _UNDER_WAY - len(futures)):
            futures[client.submit(_work, parcel, point, list(study.vary), study.average, pure=False)] = point
        if not futures:
            return
        try:
            waited: Any = wait(list(futures), timeout=0.3, return_when="FIRST_COMPLETED")
        except TimeoutError:
            yield None
            continue
        except Exception as error:  # the futures are cancelled when the scheduler goes
            raise ConnectionError(f"the scheduler was lost ({type(error).__name__})") from None
        for future in waited.done:
            point = futures.pop(future)
            try:
                row = future.result()
            except KilledWorker:
                row = Row(
                    point,
                    {},
                    "the run killed every worker that took it; it may need more memory",
                    maker_of(study),
                )
            except ImportError as cause:
                raise RunError(f"the workers need this version of Swarmscope installed: {cause}") from None
            yield row
