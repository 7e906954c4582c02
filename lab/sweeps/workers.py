"""Runs a study on Dask workers."""

import logging
import math
import statistics
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache
from itertools import islice
from pathlib import Path
from time import perf_counter
from typing import Any

from ...models.bases.model import Model
from ...models.core.errors import InputError, RunError
from ...models.numerics import threads
from .. import plugins
from ..files.reading import reason
from ..files.writing import InUse
from ..output.results import advance_or_stall
from ..running.history import History
from ..running.run import Run
from ..scenario.file import from_table, to_toml
from ..scenario.scenario import Scenario
from ..scenario.toml import parse_toml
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


@lru_cache(maxsize=1)
def _prepare_worker(text: str, plugin_files: tuple[str, ...], maker: Maker) -> Scenario:
    """A cluster's worker outlives a sweep, and reads the files for itself, so it checks what it has loaded."""
    threads.set_threads(1)
    plugins.load_installed()
    for path in plugin_files:
        plugins.load_plugin(Path(path))
    scenario = from_table(parse_toml(text))
    own = maker_of(Study(scenario, {}))
    if own.version != maker.version:
        raise RunError(f"a worker has Swarmscope {own.version}, not {maker.version}")
    if own != maker:
        raise RunError(
            f"the code of the model {scenario.model.name} changed after it was loaded; load it again"
        )
    return scenario


def _work(
    text: str, plugin_files: tuple[str, ...], maker: Maker, point: Point, keys: list[str], average: float
) -> Row:
    try:
        scenario = _prepare_worker(text, plugin_files, maker)
        run = Run(scenario.changed(dict(zip(keys, point.values, strict=True)), seed=point.seed))
        metrics, has_end = measure_run(run, average), scenario.model.finished is not Model.finished
        return Row(point, metrics, "", maker, unfinished=has_end and not run.finished())
    except Exception as error:
        return Row(point, {}, plugins.explain(error), maker)


def sweep(
    table: SweepTable,
    report: Callable[[int, int], None] = lambda *_: None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> None:
    """Do the runs that the table lacks. `report` is called often; an error from it stops the sweep."""
    study, missing = table.study, table.missing()
    done, next_write = study.size - len(missing), 0.0
    report(done, study.size)
    try:
        if not missing:
            return
        with _client(min(len(missing), workers or threads.available()), scheduler) as client:
            for row in _rows(client, study, missing):
                if row:
                    table.add(row)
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


def _rows(client: Any, study: Study, points: list[Point]) -> Iterator[Row | None]:
    """Rows as they arrive, and `None` now and then while waiting."""
    from distributed import KilledWorker, wait

    shared = to_toml(study.scenario), tuple(map(str, plugins.files)), maker_of(study)
    waiting, futures = iter(points), {}
    while True:
        for point in islice(waiting, _UNDER_WAY - len(futures)):
            futures[client.submit(_work, *shared, point, list(study.vary), study.average, pure=False)] = point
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
                    point, {}, "the run killed every worker that took it; it may need more memory", shared[2]
                )
            except ImportError as cause:
                raise RunError(f"the workers need this version of Swarmscope installed: {cause}") from None
            yield row


@contextmanager
def _client(workers: int, scheduler: str | None) -> Iterator[Any]:
    import dask.config
    from distributed import Client, LocalCluster

    quiet = {"logging.distributed": "critical", "distributed.scheduler.allowed-failures": 5}
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(quiet | {"distributed.worker.profile.enabled": False}))
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        target: Any = scheduler
        if scheduler is None:
            target = stack.enter_context(
                LocalCluster(
                    n_workers=workers, threads_per_worker=1, host="127.0.0.1", memory_limit=0,
                    dashboard_address="127.0.0.1:0", worker_dashboard_address="127.0.0.1:0",
                    scheduler_kwargs={"dashboard": False}, silence_logs=logging.CRITICAL,
                )
            )  # fmt: skip
        try:
            client = Client(target, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"no Dask scheduler answers at {scheduler}: {str(error).splitlines()[0]}"
            ) from None
        stack.callback(client.close)
        with client.as_current():
            yield client
