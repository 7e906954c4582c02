"""A model's parameters, each with a tick and a range."""

from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit

from ...lab.fitting.inference.unknowns import Range, declaration
from ...lab.fitting.problem import Options, usual_ranges
from ...lab.fitting.request import Source
from ...lab.scenario.scenario import Scenario
from ...models.core.errors import InputError, at
from ...models.core.parameters import Parameter
from ..widgets.basics import Scroller, column, plain_label, tip

_NUMBER = Parameter("each end of its range", 0.0)
_USUALLY_FREE = ("speed", "desired_speed", "noise", "time_gap")


class Ranges(Scroller):
    def __init__(self) -> None:
        super().__init__()
        self.rows: dict[str, tuple[QCheckBox, QLineEdit, QLineEdit]] = {}
        self.setMinimumHeight(130)

    def offer(self, scenario: Scenario | None, source: Source | None) -> None:
        self.rows, grid = {}, QGridLayout()
        grid.setVerticalSpacing(2)
        grid.setColumnStretch(0, 1)
        ranges = {}
        if scenario and source:
            ranges = usual_ranges(scenario, source.recording, Options(file_unit=source.choices.unit))
        for place, word in enumerate(("Fit", "From", "To") if ranges else ()):
            grid.addWidget(plain_label(word, look="quiet"), 0, place)
        for line, key in enumerate(sorted(ranges, key=lambda key: key not in _USUALLY_FREE), 1):
            assert scenario
            parameter = declaration(scenario, key)
            tick, ends = QCheckBox(parameter.label), [QLineEdit(f"{end:.10g}") for end in ranges[key]]
            tick.setToolTip(tip(parameter.help + f" Its unit is {parameter.unit}." * bool(parameter.unit)))
            grid.addWidget(tick, line, 0)
            for place, (entry, word) in enumerate(zip(ends, ("from", "to"), strict=True), 1):
                entry.setFixedWidth(66)
                entry.setCursorPosition(0)
                entry.setEnabled(False)
                entry.setAccessibleName(f"{parameter.label} {word}")
                tick.toggled.connect(entry.setEnabled)
                grid.addWidget(entry, line, place)
            tick.setChecked(key in _USUALLY_FREE)
            self.rows[key] = tick, ends[0], ends[1]
        self.fill(column(grid, None))

    def free(self) -> dict[str, Range | None]:
        free: dict[str, Range | None] = {}
        for key, (tick, low, high) in self.rows.items():
            if tick.isChecked():
                with at(tick.text()):
                    free[key] = float(_NUMBER.parse(low.text())), float(_NUMBER.parse(high.text()))
        if not free:
            raise InputError("tick the parameters to fit")
        return free
