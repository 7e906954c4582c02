"""Does a fit's runs on Dask workers, or with one worker in this process. The journal gets each as it arrives."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from typing import Any

from ...models.core.errors import RunError
from ...models.numerics import threads
from ..scenario.scenario import Scenario
from ..sweeps.cluster import Parcel, connected
from .folder import Journal
from .problem import Setup
from .simulating import Job, Outcome, simulate


def _work(parcel: Parcel, setup: Setup, job: Job) -> Outcome:
    return simulate(parcel.opened(), setup, job)


class Workers(ExitStack):
    """They start when a run is first missing. `report` is called often, and an error from it stops the fit.

    With `apart`, even a single worker is a process of its own, so that a window stays responsive.
    """

    def __init__(
        self, journal: Journal, total: int, report: Callable[[int, int], None], workers: int | None,
        scheduler: Any, apart: bool,
    ) -> None:  # fmt: skip
        super().__init__()
        self._journal, self._total, self._report, self._done = journal, total, report, 0
        self._workers, self._scheduler, self._client = workers or threads.available(), scheduler, None
        self._here = workers == 1 and not apart

    def do(self, name: str, scenario: Scenario, setup: Setup, jobs: Sequence[Job]) -> list[Outcome]:
        """In the order of the jobs, however they arrive."""
        found = {job.number: outcome for job in jobs if (outcome := self._journal.done(name, job))}
        self._report(self._done + len(found), self._total)
        if missing := [job for job in jobs if job.number not in found]:
            here = (simulate(scenario, setup, job) for job in missing)
            for outcome in here if self._here else self._arriving(scenario, setup, missing):
                if outcome:
                    self._journal.add(name, outcome)
                    found[outcome.job.number] = outcome
                self._report(self._done + len(found), self._total)
        self._done += len(jobs)
        return [found[job.number] for job in jobs]

    def _arriving(self, scenario: Scenario, setup: Setup, jobs: list[Job]) -> Iterator[Outcome | None]:
        """With a `None` now and then while waiting."""
        from distributed import KilledWorker, wait

        parcel = Parcel.of(scenario)
        client = self._client = self._client or self.enter_context(connected(self._workers, self._scheduler))
        shared = client.submit(pickle.loads, pickle.dumps(setup), pure=False)  # sent once for all the jobs
        futures = {client.submit(_work, parcel, shared, job, pure=False): job for job in jobs}
        self.callback(_cancel, client, futures)
        while futures:
            arrived: Any = ()
            try:
                arrived = wait(list(futures), timeout=0.3, return_when="FIRST_COMPLETED")
            except TimeoutError:
                yield None
            except Exception:  # the futures are cancelled when the scheduler goes
                raise RunError("the scheduler was lost. The same command goes on from here") from None
            for future in arrived and arrived.done:
                job = futures.pop(future)
                try:
                    yield future.result()
                except KilledWorker:
                    yield Outcome(
                        job, (), "the run killed every worker that took it; it may need more memory"
                    )
                except ImportError as cause:
                    raise RunError(
                        f"the workers need this version of Swarmscope installed: {cause}"
                    ) from None


def _cancel(client: Any, futures: dict[Any, Job]) -> None:
    """A user's own client goes on living."""
    with suppress(Exception):
        client.cancel(list(futures))
