"""A progress bar for long work: in a notebook's cell, on a terminal, or in the window that started us."""

import html
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Any

_PATIENCE = 0.4  # seconds before a notebook's bar appears, and between its updates


def in_notebook() -> bool:
    ipython: Any = sys.modules.get("IPython")
    return hasattr(ipython and ipython.get_ipython(), "kernel")


@contextmanager
def cell_bar(label: str) -> Iterator[Callable[[float, float], None]]:
    """Yields `report(done, total)`, which shows nothing outside a notebook."""
    if not in_notebook():
        yield lambda done, total: None
        return
    display, handle, due = sys.modules["IPython.display"].display, None, perf_counter() + _PATIENCE

    def report(done: float, total: float) -> None:
        nonlocal handle, due
        if perf_counter() < due:
            return
        due, count = perf_counter() + _PATIENCE, f"{done:,.0f} of {total:,.0f}"
        bar = f'{html.escape(label)} <progress value="{done}" max="{total}"></progress> {count}'
        shown = {"text/html": bar, "text/plain": f"{label}: {count}"}
        if handle:
            handle.update(shown, raw=True)
        else:
            handle = display(shown, raw=True, display_id=True)

    try:
        yield report
    finally:
        if handle:
            handle.update({"text/html": "", "text/plain": ""}, raw=True)


def _tell_window(done: float, total: float) -> None:
    try:
        print("progress", done, total, flush=True)
    except OSError:  # the window has stopped reading, which is how it asks us to stop
        raise KeyboardInterrupt from None


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float, float], None]]:
    """Yields `report(done, total)`. The bar shows on a terminal or in a notebook."""
    if os.environ.get("SWARMSCOPE_PROGRESS"):  # the window started this process, and reads these lines
        yield _tell_window
        return

    if in_notebook():
        with cell_bar(label) as report:
            yield report
        return

    from rich.console import Console
    from rich.markup import escape
    from rich.progress import MofNCompleteColumn, Progress, ProgressColumn

    from ..models.numerics.compiling import compiling

    class CompilingColumn(ProgressColumn):
        def render(self, task: object) -> str:
            return compiling.status()

    console = Console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn(), CompilingColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(escape(label), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
