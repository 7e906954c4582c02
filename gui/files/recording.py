"""Records the canvas while a run plays. The encoder has a thread of its own."""

import queue
import threading
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QObject, QStandardPaths, QThread, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from ...lab.plugins import explain
from ...models.core.frame import Array
from ...render.output.movie import Movie, check_target, parse_size
from ..engine.commands import MovieClock, Play, SetMovie
from ..settings import settings
from ..viewer import Viewer
from ..widgets.messages import Messages

FPS = 30  # unless another rate is chosen
_FRAMES_UNDER_WAY = 3


class Recorder(QThread):
    def __init__(self, path: Path, size: tuple[int, int], fps: int) -> None:
        super().__init__()
        check_target(path, fps)
        self.movie, self.size, self.error = Movie(path, fps, live=True), size, ""
        self.clock = MovieClock(fps, threading.Semaphore(_FRAMES_UNDER_WAY))
        self._pictures: queue.SimpleQueue[Array | None] = queue.SimpleQueue()

    @property
    def seconds(self) -> float:
        return self.movie.frames / self.clock.fps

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


def recordings_folder() -> Path:
    videos = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.MoviesLocation)
    return Path(str(settings().value("recordings", str(Path(videos) / "Swarmscope"))))


def choose_recordings_folder(parent: QWidget) -> None:
    if name := QFileDialog.getExistingDirectory(parent, "Folder for recordings", str(recordings_folder())):
        settings().setValue("recordings", name)


class Recording(QObject):
    """Starts and stops the recorder, and hands it a `picture` of each snapshot that is meant for it."""

    started = Signal()

    def __init__(
        self, viewer: Viewer, messages: Messages, picture: Callable[[tuple[int, int]], Array]
    ) -> None:
        super().__init__(viewer)
        self._viewer, self._messages, self._picture = viewer, messages, picture
        self.recorder: Recorder | None = None
        self.frames = 0  # handed to recorders
        self._stopping = False
        viewer.advanced.connect(self._add_frame)

    def toggle(self, stem: str) -> None:
        self._stop(self.recorder) if self.recorder else self._start(stem)

    def close(self) -> None:
        if recorder := self.recorder:
            self.recorder = None
            recorder.finish()
            recorder.wait()

    def _start(self, stem: str) -> None:
        path = recordings_folder() / f"{stem}-{datetime.now():%Y-%m-%d-%H%M%S}.mp4"
        while path.exists():
            path = path.with_stem(f"{path.stem}-2")
        size = parse_size(str(settings().value("recording_size", "1280x720")))
        self.recorder = Recorder(path, size, int(str(settings().value("recording_rate", FPS))))
        self._stopping = False
        self.recorder.finished.connect(self._on_recorded)
        self.recorder.start()
        self._viewer.send(SetMovie(self.recorder.clock))
        self._viewer.send(Play(True))
        self.started.emit()

    def _stop(self, recorder: Recorder) -> None:
        """The recorder ends once the frames that are already on their way have reached it."""
        if not self._stopping:
            self._stopping = True
            self._viewer.send(SetMovie(None), lambda _: recorder.finish())

    def _add_frame(self) -> None:
        if self.recorder and self._viewer.snapshot.for_movie:
            self.frames += 1
            self.recorder.add(self._picture(self.recorder.size))

    def _on_recorded(self) -> None:
        if not (recorder := self.recorder):
            return
        self.close()
        self._viewer.send(SetMovie(None))
        if recorder.error:
            self._messages.complain(recorder.error)
        elif recorder.movie.frames:
            self._messages.saved(recorder.movie.path, f"{recorder.seconds:.1f} s as ")
