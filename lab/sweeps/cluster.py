"""Dask workers, and how a scenario with a user's model gets to them."""

import logging
import sys
import uuid
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from ...models.core.errors import InputError, InputNote, RunError
from ...models.numerics import threads
from .. import plugins
from ..output.summary import own_version
from ..scenario.file import from_table, to_toml
from ..scenario.scenario import Scenario
from ..scenario.toml import parse_toml

_CONNECT_SECONDS = 15
_THIS_PROCESS = uuid.uuid4().hex


@dataclass(frozen=True)
class Parcel:
    """A scenario as it is sent to a worker."""

    text: str
    version: str
    digest: str  # of a user's model
    plugin_files: tuple[str, ...]
    pickled_class: bytes  # of a model that has no file
    sender: str

    @classmethod
    def of(cls, scenario: Scenario) -> "Parcel":
        import cloudpickle

        name = scenario.model.name
        try:
            pickled = cloudpickle.dumps(plugins.classes[name]) if name in plugins.classes else b""
        except Exception as error:
            raise InputError(
                f"the model {name} uses something that cannot be sent to a worker: {error}"
            ) from None
        files = () if pickled or name not in plugins.digests else tuple(map(str, plugins.files))
        return cls(
            to_toml(scenario), own_version(), plugins.digests.get(name, ""), files, pickled, _THIS_PROCESS
        )

    def opened(self) -> Scenario:
        return _opened(self)


@lru_cache(maxsize=1)
def _opened(parcel: Parcel) -> Scenario:
    """A cluster's worker outlives a sweep, and reads the files for itself, so it checks what it has loaded."""
    import cloudpickle

    if own_version() != parcel.version:
        raise RunError(f"a worker has Swarmscope {own_version()}, not {parcel.version}")
    if parcel.sender != _THIS_PROCESS:  # a user's client may work in threads
        threads.set_threads(1)
        warnings.simplefilter("ignore", InputNote)  # the sender has given them
        plugins.load_installed()
        for path in parcel.plugin_files:
            plugins.load_plugin(Path(path))
        if parcel.pickled_class:
            plugins.load_class(cloudpickle.loads(parcel.pickled_class), parcel.digest)
    scenario = from_table(parse_toml(parcel.text))
    if plugins.digests.get(scenario.model.name, "") != parcel.digest:
        raise RunError(
            f"the code of the model {scenario.model.name} changed after it was loaded; load it again"
        )
    return scenario


@contextmanager
def _main_hidden() -> Iterator[None]:
    """A new process would run the user's script again, unless that has a main guard."""
    members = vars(sys.modules["__main__"])
    hidden = {name: members[name] for name in ("__file__", "__spec__") if name in members}
    members["__spec__"] = None
    with suppress(KeyError):
        del members["__file__"]
    try:
        yield
    finally:
        members.update(hidden)


@contextmanager
def connected(workers: int, scheduler: Any = None) -> Iterator[Any]:
    """A client: of new local workers, of the scheduler at an address, or the user's own, which stays open."""
    import dask.config
    from distributed import Client, LocalCluster

    if isinstance(scheduler, Client):
        with scheduler.as_current():
            yield scheduler
        return
    quiet = {"logging.distributed": "critical", "distributed.scheduler.allowed-failures": 5}
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(quiet | {"distributed.worker.profile.enabled": False}))
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        target: Any = scheduler
        if scheduler is None:
            stack.enter_context(_main_hidden())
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
