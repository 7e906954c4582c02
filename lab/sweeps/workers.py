"""Runs a study on Dask workers."""

import math
import statistics
import warnings
from collections import deque
from collections.abc import Callable, Generator
from contextlib import closing, suppress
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
_BATCH_SECONDS, _LARGEST_BATCH = 0.3, 50
_SLOW = 30.0  # seconds for a run; a first one that only had to compile takes less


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


def _work(parcel: Parcel, points: list[Point], keys: list[str], average: float) -> tuple[list[Row], float]:
    """The rows, and the seconds that one took."""
    began = perf_counter()
    return [_row(parcel, point, keys, average) for point in points], (perf_counter() - began) / len(points)


def _row(parcel: Parcel, point: Point, keys: list[str], average: float) -> Row:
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
            for arrived in rows:
                if arrived:
                    table.add(*arrived)
                    _pass_on_slips(study, arrived)
                    done += len(arrived)
                    if (now := perf_counter()) > next_write:  # a long table is rewritten less often
                        with suppress(InUse):  # in a spreadsheet; the journal has the rows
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


def _pass_on_slips(study: Study, rows: list[Row]) -> None:
    given = slips.found_in(study.scenario.model)
    for note in (note for row in rows for note in row.slips if note not in given):
        given.append(note)
        warnings.warn(note, InputNote, stacklevel=2)


def _rows(client: Any, study: Study, points: list[Point]) -> Generator[list[Row]]:
    """Rows as they arrive, and none now and then while waiting.

    A task costs Dask several milliseconds, so runs that have proved quick are sent in batches.
    """
    from distributed import KilledWorker

    parcel, waiting, futures, seconds = Parcel.of(study.scenario), deque(points), {}, 0.0
    hands, counted = 2, -math.inf

    def send(batch: list[Point]) -> None:
        futures[client.submit(_work, parcel, batch, list(study.vary), study.average, pure=False)] = batch

    try:
        while waiting or futures:
            if perf_counter() > counted + 2:
                hands, counted = max(2, sum(client.nthreads().values())), perf_counter()
            size = min(_LARGEST_BATCH, int(_BATCH_SECONDS / seconds)) if seconds else 0
            # Slow runs all wait at the scheduler, where a cluster that grows on demand can see them.
            while waiting and len(futures) < (_UNDER_WAY if seconds > _SLOW else 4 * hands):
                send([waiting.popleft() for _ in range(max(1, min(size, len(waiting) // (4 * hands))))])
            arrived = []
            for future in _finished(list(futures)):
                batch = futures.pop(future)
                try:
                    rows, seconds = future.result()
                    arrived += rows
                except KilledWorker:
                    for point in batch if batch[1:] else ():
                        send([point])
                    cause = "the run killed every worker that took it; it may need more memory"
                    arrived += [] if batch[1:] else [Row(batch[0], {}, cause, maker_of(study))]
                except ImportError as cause:
                    raise RunError(
                        f"the workers need this version of Swarmscope installed: {cause}"
                    ) from None
            yield arrived
    finally:  # a user's own client goes on living
        with suppress(Exception):
            client.cancel(list(futures))


def _finished(futures: list[Any]) -> Any:
    from distributed import wait

    try:
        waited: Any = wait(futures, timeout=0.3, return_when="FIRST_COMPLETED")
    except TimeoutError:
        return ()
    except Exception as error:  # the futures are cancelled when the scheduler goes
        raise ConnectionError(f"the scheduler was lost ({type(error).__name__})") from None
    return waited.done
