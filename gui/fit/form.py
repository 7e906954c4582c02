"""The entries that describe a fit."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QLineEdit, QPushButton, QSpinBox, QWidget

from ...lab.fitting.inference.unknowns import LENGTH_SCALE, TIME_SCALE
from ...lab.fitting.problem import RUNS, Options
from ...models.numerics.threads import available
from ..dialogs.form import NumberEntry
from ..widgets.basics import Choice, Section, column, plain_label, row, tip
from .ranges import Ranges


class FitForm(QWidget):
    file_asked = Signal()
    example_asked = Signal()
    model_chosen = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.tracks = plain_label("Drop a file of tracks here, or choose one.", wrap=True)
        self.choose, self.example = QPushButton("Choose tracks…"), QPushButton("Use the example")
        self.example.setToolTip(
            tip("A school of a thousand sunbleak, tracked by Tristan Walter and Iain D. Couzin.")
        )
        for button, signal in ((self.choose, self.file_asked), (self.example, self.example_asked)):
            button.setAutoDefault(False)
            button.clicked.connect(signal)
        self.models, self.ranges = Choice(on_choice=lambda _: self.model_chosen.emit()), Ranges()
        self.runs, self.workers, self.scheduler, self.folder = (
            QSpinBox(),
            QSpinBox(),
            QLineEdit(),
            QLineEdit(),
        )
        self.runs.setRange(int(RUNS.low), int(RUNS.high))
        self.runs.setValue(Options.runs)
        self.runs.setToolTip(tip(RUNS.help))
        self.workers.setRange(1, 256)
        self.workers.setValue(available())
        self.scheduler.setPlaceholderText("Empty: this computer")
        self.folder.setToolTip(tip("Results are saved here. Start again with the same folder to resume."))
        self.scales = NumberEntry(LENGTH_SCALE), NumberEntry(TIME_SCALE)
        for entry in self.scales:
            entry.clear()
            entry.setPlaceholderText("Empty: chosen to suit the tracks")
        self.walls = Choice(
            [("If the tracks call for them", "auto"), ("Round the tracks", "hull"), ("None", "none")]
        )
        more = {"Length scale": self.scales[0], "Time scale": self.scales[1], "Walls": self.walls}
        more |= {"Workers": self.workers, "Scheduler": self.scheduler}
        layout = column(
            self.tracks, row(self.choose, self.example), _labelled({"Model": self.models}), self.ranges,
            _labelled({"Runs": self.runs, "Folder": self.folder}), Section("More", _labelled(more), is_open=False),
        )  # fmt: skip
        layout.setStretchFactor(self.ranges, 1)
        self.setLayout(layout)

    def options(self) -> Options:
        length, time = (float(entry.value()) if entry.text().strip() else None for entry in self.scales)
        return Options(self.runs.value(), length, time, self.walls.currentData())


def _labelled(entries: dict[str, QWidget]) -> QFormLayout:
    form = QFormLayout()
    for label, entry in entries.items():
        form.addRow(label, entry)
    return form
