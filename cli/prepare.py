"""`swarmscope prepare`"""

import gc
from typing import Annotated

import typer

from ..api.progress import progress_bar
from ..models.core.errors import RunError
from .common import use_threads


def prepare(
    first: Annotated[
        bool, typer.Option("--first", help="Only the model that the window opens with.")
    ] = False,
) -> None:
    """Compile the models now, so that none has to wait at its first use."""
    from ..lab.running import preparing
    from ..lab.scenario.presets import FIRST
    from ..models.numerics.jit import cache_folder

    if not cache_folder():
        raise RunError("there is no writable folder for compiled models; set SWARMSCOPE_CACHE to one")
    if names := [name for name in preparing.pending() if name == FIRST or not first]:
        use_threads(1)
        gc.set_threshold(
            200_000
        )  # the compiler makes many objects, and scanning them takes a tenth of its time
        with progress_bar("Preparing") as report:
            preparing.prepare(names, report)
