"""An object's position and size, as numbers that can be typed."""

import math
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QWidget
from shapely import affinity
from shapely.geometry.base import BaseGeometry

from ...lab.files.wkt import MAX_COORDINATE
from ...models.core.errors import InputError
from ...models.core.parameters import Parameter
from ..widgets.basics import plain_label, sentence, tip
from ..widgets.editors import NumberField

_HELP = {
    "x": "Of its middle.",
    "y": "Of its middle.",
    "width": "From its left to its right.",
    "height": "From its bottom to its top.",
    "length": "Along the line.",
    "diameter": "Across the disc.",
}


def numbers_of(shape: BaseGeometry) -> dict[str, float]:
    left, bottom, right, top = shape.bounds
    numbers, width, height = {"x": (left + right) / 2, "y": (bottom + top) / 2}, right - left, top - bottom
    if not shape.area:
        return numbers | ({"length": shape.length} if shape.length else {})
    is_round = abs(width - height) < 0.02 * width and 4 * math.pi * shape.area > 0.97 * shape.length**2
    return numbers | ({"diameter": width} if is_round else {"width": width, "height": height})


def with_number(shape: BaseGeometry, name: str, value: float) -> BaseGeometry:
    old = numbers_of(shape)[name]
    if name in ("x", "y"):
        return affinity.translate(shape, (value - old) * (name == "x"), (value - old) * (name == "y"))
    return affinity.scale(
        shape, 1 if name == "height" else value / old, 1 if name == "width" else value / old
    )


class Placing(QWidget):
    reshaped = Signal(object)

    def __init__(self, shape: BaseGeometry, unit: str) -> None:
        super().__init__()
        self._shape, self.fields, grid = shape, dict[str, NumberField](), QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(4)
        for index, name in enumerate(numbers_of(shape)):
            field = self.fields[name] = NumberField()
            field.setAccessibleName(name)
            field.setToolTip(tip(_HELP[name] + f" In {unit}." * bool(unit)))
            field.editingFinished.connect(partial(self._on_typed, name))
            grid.addWidget(plain_label(name, look="quiet"), index // 2, 2 * (index % 2))
            grid.addWidget(field, index // 2, 2 * (index % 2) + 1)
        self.problem = plain_label(wrap=True, look="problem")
        grid.addWidget(self.problem, 2, 0, 1, 4)
        self._refusal = ""

    def show_shape(self, shape: BaseGeometry, outside: bool) -> None:
        self._shape = shape
        for name, value in numbers_of(shape).items():
            field, text = self.fields[name], f"{round(value, 6) + 0.0:.12g}"
            if not field.isModified() and field.text() != text:
                field.setText(text)
                field.setCursorPosition(0)
        self.problem.setText(self._refusal or "It lies outside the room." * outside)
        self.problem.setVisible(bool(self.problem.text()))

    def _on_typed(self, name: str) -> None:
        if not (field := self.fields[name]).isModified():
            return
        field.setModified(False)
        least, self._refusal = -MAX_COORDINATE if name in ("x", "y") else 1e-6, ""
        try:
            value = float(Parameter(name, 1.0, least, MAX_COORDINATE).parse(field.text()))
        except InputError as error:
            self._refusal = sentence(str(error))
            self.show_shape(self._shape, False)
        else:
            self.reshaped.emit(with_number(self._shape, name, value))
