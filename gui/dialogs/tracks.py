"""Shows how a file of tracks reads, and asks for what it does not say."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import (
    QAbstractItemView,
    QFormLayout,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ...lab.files.units import DEGREES, PIXELS
from ...lab.tracks import report
from ...lab.tracks.preview import Preview, paths_of, without_flags
from ...lab.tracks.reading import read_samples, read_tracks
from ...lab.tracks.samples import NONE, Choices
from ...models.core.errors import InputError
from ...models.core.frame import Array
from ...models.core.parameters import Parameter
from ..engine.tasks import StartTask
from ..widgets.basics import Choice, Scroller, column, holding, plain_label, row, sentence, tip
from ..widgets.style import theme
from .form import FormDialog

_RATE = Parameter("the frame rate", 1.0, 1e-6, 1e6)
_ROLES = {"id": "Id", "frame": "Frame", "time": "Time", "x": "x", "y": "y", "z": "z"}
_TIME_UNITS = ("s", "ms", "min", "h")


class PathsView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.paths: list[Array] = []
        self.setMinimumSize(420, 220)

    def paintEvent(self, event: QPaintEvent, /) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme().ground))
            if not self.paths:
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            points, size = np.vstack(self.paths), np.array([self.width(), self.height()])
            middle = (points.min(axis=0) + points.max(axis=0)) / 2
            scale = ((size - 20) / np.maximum(np.ptp(points, axis=0), 1e-12)).min() * np.array([1, -1])
            for number, path in enumerate(self.paths):
                painter.setPen(QPen(QColor(theme().series[number % len(theme().series)]), 1))
                painter.drawPolyline(
                    QPolygonF([QPointF(*point) for point in ((path - middle) * scale + size / 2).tolist()])
                )


@dataclass(frozen=True)
class _Reading:
    choices: Choices | None  # if they work
    paths: list[Array]
    summary: str
    problem: str


class TrackDialog(FormDialog):
    """Its answer is the choices. It reads the file anew, off the GUI thread, whenever one of them changes."""

    def __init__(self, parent: QWidget | None, start: StartTask, files: list[Path], preview: Preview) -> None:
        super().__init__(parent, f"Open {files[0].name}", "Open", self._choices)
        self._start, self._files, self._asked, self._accepting = start, files, 0, False
        self._reading: _Reading | None = None
        self._timer = QTimer(self, singleShot=True, interval=250)
        self._timer.timeout.connect(self._read_file)
        self.paths, self.summary = PathsView(), plain_label(wrap=True, look="quiet")
        self.summary.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        side = Scroller()
        side.fill(column(self._entries(preview), self.summary, None, spacing=10))
        side.setFixedWidth(340)
        pictures = column(self._first_rows(preview), self.paths) if preview.rows else column(self.paths)
        pictures.setStretch(pictures.count() - 1, 1)
        self.body.addWidget(holding(row(pictures, side, spacing=12)), 1)
        self.resize(1000, 600)
        self._read_file()

    def _entries(self, preview: Preview) -> QFormLayout:
        form, changed = QFormLayout(), self._changed
        self.unit, self.fps = (
            Choice((name, name) for name in ("", "m", "cm", "mm", "um", PIXELS, DEGREES)),
            QLineEdit(),
        )
        self.unit.setEditable(True)
        self.unit.setToolTip(tip("Or type the length of one unit in metres, such as 0.0005."))
        self.part = QLineEdit()
        self.part.setPlaceholderText("The mean of all")
        for entry in (self.unit.lineEdit(), self.fps, self.part):
            if entry:
                entry.setPlaceholderText(entry.placeholderText() or "As the file says")
                entry.textChanged.connect(changed)
        form.addRow("Unit of length", self.unit)
        form.addRow("Frames per second", self.fps)
        self.time_unit = Choice([("As the file says", ""), *((name, name) for name in _TIME_UNITS)], changed)
        self.dates = Choice([("As they imply", ""), ("Day first", "dmy"), ("Month first", "mdy")], changed)
        self.roles: dict[str, Choice] = {}
        for role, label in _ROLES.items() if preview.columns else ():
            titles = (
                (f"{number}: {title}".removesuffix(": "), str(number))
                for number, title in enumerate(preview.columns, 1)
            )
            self.roles[role] = Choice([("Automatic", ""), ("None", NONE), *titles], changed)
            self.roles[role].choose(preview.guess.get(role, ""))
            form.addRow(label, self.roles[role])
        self._guessed = preview.guess if preview.is_understood else None
        optional = {
            "Unit of time": (self.time_unit, preview.columns),
            "Dates": (self.dates, preview.has_dates),
            "Body part": (self.part, preview.has_parts),
        }
        for label, (widget, wanted) in optional.items():
            form.addRow(label, widget)
            form.setRowVisible(widget, bool(wanted))
        return form

    def _first_rows(self, preview: Preview) -> QTableWidget:
        self.rows = table = QTableWidget(len(preview.rows), max(map(len, preview.rows)))
        table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        for y, cells in enumerate(preview.rows):
            for x, text in enumerate(cells):
                table.setItem(y, x, QTableWidgetItem(text))
        table.resizeColumnsToContents()
        table.setFixedHeight((len(preview.rows) + 3) * (self.fontMetrics().height() + 4))
        return table

    def _typed(self) -> Choices:
        named = {role: choice.currentData() for role, choice in self.roles.items() if choice.currentData()}
        if self.time_unit.currentData() and named.get("time", NONE) != NONE:
            named["time"] += f":{self.time_unit.currentData()}"
        if named == self._guessed:  # the readers then use all that they know of the format
            named = {}
        if part := self.part.text().strip():
            named["part"] = part
        fps = float(_RATE.parse(self.fps.text())) if self.fps.text().strip() else 0.0
        columns = ",".join(f"{role}={name}" for role, name in named.items())
        return Choices(self.unit.currentText().strip(), fps, columns, self.dates.currentData())

    def _changed(self, *_: object) -> None:
        self._reading, self._asked = None, self._asked + 1
        self._timer.start()

    def _read_file(self) -> None:
        asked, files = self._asked, self._files
        try:
            choices = self._typed()
        except InputError as error:
            self._show(_Reading(None, self.paths.paths, "", sentence(str(error))))
            return
        self._start(
            "Reading tracks",
            lambda _: _tried(files, choices),
            lambda found: asked == self._asked and self._show(found),
        )

    def _show(self, reading: _Reading) -> None:
        self._reading, self.paths.paths = reading, reading.paths
        self.paths.update()
        self.summary.setText(reading.summary)
        self.problem.setText(reading.problem)
        if self._accepting:
            self._accepting = False
            self.accept()

    def accept(self) -> None:
        self._accepting = self._reading is None  # Enter may come before the file has been read
        if self._reading and self._reading.choices:
            super().accept()

    def _choices(self) -> Choices | None:
        return self._reading.choices if self._reading else None

    def done(self, result: Any, /) -> None:
        self._asked += 1  # an answer that is still under way must not touch a closed dialog
        self._timer.stop()
        super().done(result)


def _tried(files: list[Path], choices: Choices) -> _Reading:
    paths = []
    try:
        samples = read_samples(files, choices)
        paths = paths_of(
            samples.id, samples.time if samples.frame is None else samples.frame, samples.position
        )
        tracks = read_tracks(files, choices)
    except InputError as error:
        return _Reading(None, paths, "", sentence(without_flags(str(error).removeprefix(f"{files[0]}: "))))
    lines = [
        "\n".join(report.understood(tracks)),
        *map(without_flags, (*report.doubts(tracks), *tracks.notes)),
    ]
    return _Reading(choices, paths_of(tracks.id, tracks.frame, tracks.position), "\n\n".join(lines), "")
