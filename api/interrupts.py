"""Lets Ctrl+C, or a notebook's stop button, wait for the end of a step."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def interrupts_deferred() -> Iterator[Callable[[], bool]]:
    """Yields whether one has come. It is raised on leaving; a second one is raised at once."""
    usual, come = signal.getsignal(signal.SIGINT), []
    if threading.current_thread() is not threading.main_thread() or usual is not signal.default_int_handler:
        yield lambda: False
        return

    def note(*_: object) -> None:
        come.append(signal.signal(signal.SIGINT, usual))

    signal.signal(signal.SIGINT, note)
    try:
        yield lambda: bool(come)
    finally:
        signal.signal(signal.SIGINT, usual)
    if come:
        raise KeyboardInterrupt
