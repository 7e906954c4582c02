"""Asks how to film a stretch of the timeline. The answer is options for `swarmscope record`."""

from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from ...models.core.errors import InputError
from ...models.core.parameters import Parameter
from ...render.output.movie import parse_size
from ...render.scenes.scene import Scene
from ..engine.snapshots import Snapshot
from ..widgets.basics import Choice, plain_label, row
from .form import FormDialog, NumberEntry

SIZES = ("1280x720", "1920x1080", "2560x1440", "3840x2160", "1080x1080", "640x360")
FORMATS = {"MP4 movie": ".mp4", "WebM movie": ".webm", "Animated GIF": ".gif", "Folder of PNG frames": ""}


def size_choice(initial: str) -> Choice:
    choice = Choice((size, size) for size in SIZES)
    choice.setEditable(True)
    choice.setCurrentText(initial)
    return choice


class FilmDialog(FormDialog):
    def __init__(self, parent: QWidget, snapshot: Snapshot, scene: Scene) -> None:
        intro = "The run is played again offscreen, with your edits, camera and layers. You can go on working meanwhile."
        super().__init__(parent, "Film", "Film…", self._options, intro)
        first, view, self._pace = snapshot.runs[0], scene.view, snapshot.pace
        self.kind, self.pixels = Choice(FORMATS.items()), size_choice("1920x1080")
        self.start = NumberEntry(Parameter("the start", 0.0, 0, 1e12))
        self.end = NumberEntry(
            Parameter("the end", max(run.end_time for run in snapshot.runs) or first.length, 0, 1e12)
        )
        self.fps = NumberEntry(Parameter("the frame rate", 30.0, 1, 240))
        self.speed = NumberEntry(
            Parameter("the speed", 1.0, 0.001, 1000, help="1 is the window's normal speed.")
        )
        self.theme = Choice([("Dark", "dark"), ("Light", "light")])
        self.theme.choose(view.theme)
        self.title, self._length = QLineEdit(view.caption), plain_label(look="quiet")
        metrics = [metric for metric in scene.model.quantities("metric").values() if not metric.labels]
        self.plot = Choice([("None", ""), *((metric.label, metric.name) for metric in metrics)])
        self.checks = {
            name: QCheckBox(name.replace("_", " ").capitalize())
            for name in ("clock", "scale_bar", "colour_bar")
        }
        for name, box in self.checks.items():
            box.setChecked(getattr(view, name))
        self.form.addRow("Model time", row(self.start, plain_label("to"), self.end))
        self.form.addRow("Playback speed", row(self.speed, self._length))
        rows = {"Format": self.kind, "Size": self.pixels, "Frames per second": self.fps, "Theme": self.theme}
        for label, widget in (rows | {"Title": self.title, "Plot below": self.plot}).items():
            self.form.addRow(label, widget)
        self.form.addRow("Show", row(*self.checks.values()))
        for entry in (self.start, self.end, self.speed):
            entry.textChanged.connect(self._show_length)
        self._show_length()

    def _show_length(self) -> None:
        try:
            seconds = (self.end.value() - self.start.value()) / self.speed.value() / self._pace
        except InputError:
            seconds = -1
        self._length.setText(f"gives {seconds:.1f} s of film" if seconds >= 0 else "")

    def _options(self) -> list[str]:
        parse_size(self.pixels.currentText())
        if self.end.value() <= self.start.value():
            raise InputError("the end must come after the start")
        options = {name: getattr(self, name).value() for name in ("start", "end", "fps", "speed")}
        options |= {"size": self.pixels.currentText(), "theme": self.theme.currentData()}
        options |= {"title": self.title.text(), "plot": self.plot.currentData()}
        switches = [
            f"--{'' if box.isChecked() else 'no-'}{name.replace('_', '-')}"
            for name, box in self.checks.items()
        ]
        return [f"--{name}={value}" for name, value in options.items()] + switches
