"""Encodes a live recording in its own thread."""

import queue
import threading
from pathlib import Path

from PySide6.QtCore import QThread

from ...lab.plugins import explain
from ...models.core.frame import Array
from ...render.output.movie import Movie
from ..engine.engine import MovieClock

FPS = 30
_FRAMES_UNDER_WAY = 3


class Recorder(QThread):
    def __init__(self, path: Path, size: tuple[int, int]) -> None:
        super().__init__()
        self.movie, self.size, self.error = Movie(path, FPS), size, ""
        self.clock = MovieClock(FPS, threading.Semaphore(_FRAMES_UNDER_WAY))
        self._pictures: queue.SimpleQueue[Array | None] = queue.SimpleQueue()

    def add(self, pixels: Array) -> None:
        self._pictures.put(pixels)

    def finish(self) -> None:
        self._pictures.put(None)

    def run(self) -> None:
        try:
            with self.movie:
                while (pixels := self._pictures.get()) is not None:
                    self.movie.add(pixels)
                    self.clock.slots.release()
        except Exception as error:
            self.error = explain(error)
