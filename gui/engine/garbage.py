"""Collects Python's cyclic garbage in the GUI thread, between events.

Left alone, Python collects in whichever thread happens to allocate. It would then destroy discarded Qt
objects, such as an old plot's parts, while the GUI thread is delivering an event to them, and crash.
"""

import ctypes
import gc
import sys

from PySide6.QtCore import QObject, QTimer


class Collector(QTimer):
    _open = 0  # Python's own collection is off while any is

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent, interval=100)
        Collector._open += 1
        gc.disable()
        self.timeout.connect(self._collect)
        self.start()

    def close(self) -> None:
        self.stop()
        self.hand_back()
        Collector._open -= 1
        if not Collector._open:
            gc.enable()

    def hand_back(self) -> None:
        """Return freed memory to the system. The GNU allocator keeps it otherwise, in a pool for each thread."""
        if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
            trim(0)

    def _collect(self) -> None:
        """The oldest generation that is due, as Python would choose."""
        due = [count > limit for count, limit in zip(gc.get_count(), gc.get_threshold(), strict=True)]
        if due[0]:
            gc.collect(2 if due[1] and due[2] else int(due[1]))
