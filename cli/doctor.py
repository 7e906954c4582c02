"""`swarmscope doctor`"""

import importlib.metadata
import platform

import typer

from ..models.core.errors import RunError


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
