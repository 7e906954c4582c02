"""The control for one parameter, derived from its declaration."""

import math
import re

from PySide6.QtCore import QEvent, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QFileDialog, QLineEdit, QSizePolicy, QSlider, QWidget

from ...models.core.attachments import path_of
from ...models.core.errors import InputError
from ...models.core.parameters import Parameter, Value
from .basics import Choice, column, icon_button, plain_label, row, sentence, tip

_TICKS = 1000
_GREEK = {"rho": "ρ", "tau": "τ"}


class _Slider(QSlider):
    def wheelEvent(self, e: QWheelEvent, /) -> None:
        e.ignore()  # the wheel scrolls the panel


class NumberField(QLineEdit):
    """No number holds a space, so that key stays with the window, where it plays and pauses."""

    def event(self, event: QEvent, /) -> bool:
        if (
            isinstance(event, QKeyEvent)
            and event.key() == Qt.Key.Key_Space
            and event.type() == QEvent.Type.ShortcutOverride
        ):
            self.editingFinished.emit()
            event.ignore()
            return True
        return super().event(event)


def typeset(symbol: str) -> str:
    """Rich text for a symbol such as k_spread, rho_max or κ1. A mere word is no symbol, and gives nothing."""
    found = re.fullmatch(r"(rho|tau|dt|Δ?\w)(?:_(\w+)|(\d))?", symbol)
    if not found:
        return ""
    letter, index = (_GREEK.get(part, part) for part in (found[1], found[2] or found[3] or ""))
    return f"<i>{letter}</i>" + f"<sub>{index}</sub>" * bool(index)


def shown(value: Value) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)


class Editor(QWidget):
    """Emits `changed(name, value, gesture)`. One drag of the slider is one gesture."""

    changed = Signal(str, object, object)

    def __init__(self, parameter: Parameter, default: Value, unit: str) -> None:
        super().__init__()
        self.parameter, self.value, self._default = parameter, default, default
        self._gesture: object = None
        self._range = parameter.slider or (parameter.low, parameter.high)
        self.check: QCheckBox | None = None
        self.choice: Choice | None = None
        self.entry: QLineEdit | None = None
        self.slider: QSlider | None = None
        self.problem = plain_label(wrap=True, look="problem")
        self.problem.hide()
        self.reset = icon_button("restore", f"Reset to {shown(default)}", lambda: self._commit(default))
        self.reset.setFixedSize(20, 20)
        policy = self.reset.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.reset.setSizePolicy(policy)

        name = plain_label(parameter.label)
        name.setMinimumWidth(40)
        notes = [typeset(parameter.symbol), "" if parameter.live else "restarts the run"]
        note = plain_label(" · ".join(filter(None, notes)), look="quiet")
        note.setTextFormat(Qt.TextFormat.RichText)
        note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        control = self._make_control()
        control.setAccessibleName(parameter.label)
        top = row(name, note, spacing=5)
        top.setStretch(1, 1)
        layout = column(top, spacing=0)
        if self.slider:
            top.addWidget(plain_label(unit, look="quiet"))
            layout.addLayout(row(self.slider, control, self.reset, spacing=4))
        elif self.entry:  # a formula or a file's name needs a whole row
            browse = [icon_button("folder-open", "Choose a file", self._browse)] if parameter.file else []
            layout.addLayout(row(control, *browse, self.reset, spacing=4))
        else:
            top.addWidget(control)
            top.addWidget(self.reset)
        layout.addWidget(self.problem)
        self.setLayout(layout)
        effect = (
            "Acts on the next step."
            if parameter.live
            else "It decides how the run begins, so a change starts the run again."
        )
        self.setToolTip(tip(f"{parameter.help}\n{parameter.name}: {parameter.allowed}. {effect}"))
        self._display(default)

    def show_value(self, value: Value) -> None:
        """Follow the run, unless the user is in the middle of a change."""
        dragging, typing = self.slider and self.slider.isSliderDown(), self.entry and self.entry.isModified()
        if value != self.value and not dragging and not typing:
            self._display(value)

    def _make_control(self) -> QWidget:
        parameter = self.parameter
        if isinstance(parameter.default, bool):
            self.check = QCheckBox()
            self.check.clicked.connect(self._commit)
            return self.check
        if parameter.choices:
            self.choice = Choice(((choice or "any", choice) for choice in parameter.choices), self._commit)
            self.choice.setFixedWidth(104)
            return self.choice
        self.entry = QLineEdit() if isinstance(parameter.default, str) else NumberField()
        self.entry.returnPressed.connect(self._leave_text)
        self.entry.editingFinished.connect(self._on_typed)
        if not isinstance(parameter.default, str):
            self.entry.setFixedWidth(68)
            self.entry.setAlignment(Qt.AlignmentFlag.AlignRight)
            self.slider = _Slider(Qt.Orientation.Horizontal)
            span = self._range[1] - self._range[0]
            whole = isinstance(parameter.default, int) and not parameter.log and span < _TICKS
            self.slider.setRange(0, max(1, int(span)) if whole else _TICKS)
            self.slider.setSingleStep(1 if whole else 10)
            self.slider.setPageStep(max(1, self.slider.maximum() // 10))
            self.slider.setEnabled(0 < span < math.inf)
            self.slider.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            self.slider.setAccessibleName(parameter.label)
            self.slider.setTracking(parameter.live)
            self.slider.sliderPressed.connect(lambda: setattr(self, "_gesture", object()))
            self.slider.sliderMoved.connect(
                lambda tick: self.entry and self.entry.setText(shown(self._value_at(tick)))
            )
            self.slider.valueChanged.connect(self._on_slid)
        return self.entry

    def _ends(self) -> tuple[float, float, bool]:
        low, high = self._range
        if self.parameter.log and high > 0:
            return math.log(low if low > 0 else high / 1e4), math.log(high), True
        return low, high, False

    def _value_at(self, tick: int) -> Value:
        assert self.slider
        low, high, log = self._ends()
        value = low + (high - low) * tick / self.slider.maximum()
        value = float(f"{math.exp(value) if log else value:.3g}") if tick else self._range[0]
        value = min(self.parameter.high, max(self.parameter.low, value))
        return round(value) if isinstance(self.parameter.default, int) else float(value)

    def _on_slid(self, tick: int) -> None:
        self._commit(
            self._value_at(tick), self._gesture if self.slider and self.slider.isSliderDown() else None
        )

    def _leave_text(self) -> None:
        if self.entry and not self.slider:  # else the next Space would be typed into the formula
            self.entry.clearFocus()

    def _browse(self) -> None:
        name = QFileDialog.getOpenFileName(
            self, self.parameter.label, "", f"Data ({self.parameter.file});;All files (*)"
        )[0]
        if name and self.entry:
            self.entry.setText(name)
            self.entry.setModified(True)
            self._on_typed()

    def _on_typed(self) -> None:
        if self.entry and self.entry.isModified():
            self.entry.setModified(False)
            try:
                self._commit(self.parameter.parse(self.entry.text()))
            except InputError as error:
                self._display(self.value)
                self.problem.setText(sentence(str(error)))
                self.problem.show()

    def _commit(self, value: Value, gesture: object = None) -> None:
        is_new = value != self.value
        self._display(value)
        if is_new:
            self.changed.emit(self.parameter.name, value, gesture)

    def _display(self, value: Value) -> None:
        self.value = value
        self.problem.hide()
        self.reset.setVisible(value != self._default)
        if self.check:
            self.check.setChecked(bool(value))
        if self.choice:
            self.choice.choose(value)
        if self.entry:
            self.entry.setText(str(path_of(str(value))) if value and self.parameter.file else shown(value))
            self.entry.setCursorPosition(len(self.entry.text()) if self.parameter.file else 0)
        if self.slider and self.slider.isEnabled() and not self.slider.isSliderDown():
            low, high, log = self._ends()
            place = math.log(max(float(value), 1e-300)) if log else float(value)
            with QSignalBlocker(self.slider):
                self.slider.setValue(
                    round(self.slider.maximum() * min(1, max(0, (place - low) / (high - low))))
                )
