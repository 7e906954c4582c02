"""`swarmscope doctor` and `swarmscope prepare`"""

import gc
import importlib.metadata
import platform
from typing import Annotated

import typer

from ..api.progress import progress_bar
from ..models.core.errors import RunError
from .common import use_threads


def doctor() -> None:
    """Check OpenGL, codecs and threads, and name what is missing."""
    import av

    from ..models.numerics import jit, threads
    from ..render import display, offscreen
    from ..render.output import movie
    from ..render.visuals import driver

    versions = (
        f"{name} {importlib.metadata.version(name)}"
        for name in ("swarmscope", "numba", "vispy", "PySide6-Essentials")
    )
    rows = [("ok", "Versions", f"Python {platform.python_version()}, {', '.join(versions)}")]
    try:
        offscreen.make_current()
        limits = driver.limits()
        rows.append(("ok", "OpenGL", driver.name()))
        sizes = f"points up to {limits.point:g} px, textures up to {limits.texture:,} px"
        rows.append(("ok", "Drawing", f"a test card has the right pixels; {sizes}"))
    except RunError as error:
        rows.append(("MISSING", "OpenGL", str(error)))
    if problem := display.missing_libraries():
        rows.append(("MISSING", "Window", problem))
    else:
        problem = display.missing_display()
        rows.append(("note" if problem else "ok", "Window", problem or "libraries and display found"))
    for suffix, codec in movie.CODECS.items():
        found = codec in av.codecs_available
        advice = f"{codec} is absent: pip install --force-reinstall --only-binary av av"
        rows.append(("ok" if found else "MISSING", f"Movies {suffix}", codec if found else advice))
    rows.append(("ok", "Threads", str(threads.available())))
    folder = jit.cache_folder()
    rows.append(
        (
            "ok" if folder else "note",
            "Kernel cache",
            str(folder or "no writable folder; set SWARMSCOPE_CACHE"),
        )
    )
    for status, subject, detail in rows:
        print(f"{status:8}{subject:14}{detail}")
    raise typer.Exit(any(status == "MISSING" for status, *_ in rows))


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
