"""Runs a study on Dask workers."""

import logging
import math
import statistics
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from itertools import islice
from pathlib import Path
from time import perf_counter
from typing import Any

from ...models.core.errors import InputError, RunError
from ...models.core.parameters import Value
from ...models.numerics import threads
from .. import plugins
from ..files.reading import reason
from ..files.writing import writable_folder
from ..output.results import advance_or_stall, essence
from ..running.history import History
from ..running.run import Run
from ..scenario.file import from_table, to_toml
from ..scenario.scenario import Scenario
from ..scenario.toml import parse_toml
from .study import STUDY_FILE, Point, Study, load_study, save_study
from .table import JOURNAL, Row, SweepTable

_SAMPLES = 100  # for an average
_UNDER_WAY = 2000
_CONNECT_SECONDS = 15


def measure_run(scenario: Scenario, average: float = 0.0) -> dict[str, float | str]:
    """Every metric at the end, or averaged over the last share of the run. A label is always the last."""
    run, history = Run(scenario), History(scenario.model)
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


@lru_cache(maxsize=2)
def _prepare_worker(text: str, plugin_files: tuple[str, ...]) -> Scenario:
    threads.set_threads(1)
    plugins.load_installed()
    for path in plugin_files:
        plugins.load_plugin(Path(path))
    return from_table(parse_toml(text))


def _work(
    text: str, plugin_files: tuple[str, ...], values: dict[str, Value], seed: int, average: float
) -> tuple[dict, str]:
    try:
        return measure_run(_prepare_worker(text, plugin_files).changed(values, seed=seed), average), ""
    except Exception as error:
        return {}, plugins.explain(error)


def can_go_on_in(study: Study, folder: Path) -> bool:
    """Whether the folder holds no results, or only those of this study, perhaps with fewer values or seeds."""
    if not ((folder / STUDY_FILE).is_file() and (folder / JOURNAL).is_file()):
        return not any((folder / name).exists() for name in (JOURNAL, "summary.json"))
    old = load_study(folder / STUDY_FILE)
    was, now = (
        (essence(s.scenario), s.scenario.steps, s.scenario.time, list(s.vary), s.average)
        for s in (old, study)
    )
    return was == now and {row.point for row in SweepTable(old, folder).rows()} <= set(study.points())


def open_folder(study: Study, folder: Path) -> SweepTable:
    """The folder's table, ready to be added to."""
    if not can_go_on_in(study, folder):
        raise InputError(
            f"{folder}: it holds another sweep or run, which would be lost; choose another folder"
        )
    writable_folder(folder)
    save_study(study, folder)
    return SweepTable(study, folder)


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
                        table.write_csv()
                        next_write = now + 20 * (perf_counter() - now)
                report(done, study.size)
    except OSError as error:
        raise RunError(f"the sweep stopped: {reason(error)}. The same command goes on from here") from None
    finally:
        table.write_csv()


def _rows(client: Any, study: Study, points: list[Point]) -> Iterator[Row | None]:
    """Rows as they arrive, and `None` now and then while waiting."""
    from distributed import KilledWorker, wait

    shared = to_toml(study.scenario), tuple(map(str, plugins.files))
    waiting, futures = iter(points), {}
    while True:
        for point in islice(waiting, _UNDER_WAY - len(futures)):
            values = dict(zip(study.vary, point.values, strict=True))
            futures[client.submit(_work, *shared, values, point.seed, study.average, pure=False)] = point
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
            try:
                metrics, error = future.result()
            except KilledWorker:
                metrics, error = {}, "the run killed every worker that took it; it may need more memory"
            except ImportError as cause:
                raise RunError(f"the workers need Swarmscope installed: {cause}") from None
            yield Row(futures.pop(future), metrics, error)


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
