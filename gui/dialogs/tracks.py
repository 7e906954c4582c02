"""Asks for what a file of tracks does not say."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from ...lab.files.units import PIXELS
from ...lab.tracks.data import Samples
from ...models.core.errors import InputError
from ...models.core.parameters import Parameter
from ..widgets.basics import Choice
from .form import FormDialog, NumberEntry


class TrackDialog(FormDialog):
    """Asks for the unit and frame rate that a file lacks."""

    def __init__(self, parent: QWidget, path: Path, samples: Samples) -> None:
        width, height = samples.extent()
        intro = (
            f"The file does not say this. Its {len(samples.id):,} samples span {width:.4g} × {height:.4g}."
        )
        super().__init__(parent, f"Open {path.name}", "Open", self._values, intro)
        self._samples = samples
        self.unit = Choice((name, name) for name in ("m", "cm", "mm", PIXELS))
        self.unit.setEditable(True)
        self.unit.setCurrentText(samples.assumed_unit)
        self.unit.setToolTip("Or type the length of one unit in metres, such as 0.0005.")
        self.fps = NumberEntry(Parameter("the frame rate", 1.0, 1e-6, 1e6))
        self.fps.clear()
        if not samples.unit:
            self.form.addRow("Unit of length", self.unit)
        if not samples.is_timed:
            self.form.addRow("Frames per second", self.fps)

    def _values(self) -> tuple[str, float]:
        if not (self._samples.unit or self.unit.currentText().strip()):
            raise InputError("choose the unit of length")
        return (
            "" if self._samples.unit else self.unit.currentText(),
            0.0 if self._samples.is_timed else self.fps.value(),
        )
