"""Tells whether a kernel is being compiled or loaded, and how long that has taken in all."""

from time import perf_counter
from typing import Any

from numba.core import event


class _Watch(event.Listener):
    depth = 0
    seconds = 0.0
    _began = 0.0

    def status(self) -> str:
        """For whoever waits. Loading a kernel from the cache is too brief to mention."""
        if not _kernels.depth:
            return ""
        return f"Compiling for the first use: part {_kernels.done + 1}"

    def on_start(self, event: Any) -> None:
        self._began = self._began if self.depth else perf_counter()
        self.depth += 1

    def on_end(self, event: Any) -> None:
        self.depth -= 1
        self.seconds += 0 if self.depth else perf_counter() - self._began


class _Count(event.Listener):
    """Of the kernels that were really compiled, without the helpers inside them."""

    depth = done = 0

    def on_start(self, event: Any) -> None:
        self.depth += 1

    def on_end(self, event: Any) -> None:
        self.depth -= 1
        self.done += not self.depth


compiling, _kernels = _Watch(), _Count()
event.register("numba:compile", _kernels)
event.register("numba:compiler_lock", compiling)
