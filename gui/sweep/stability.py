"""The bifurcation diagram: a model's steady states against one parameter, and whether each is stable."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QLineEdit, QPushButton, QWidget

from ...lab.scenario.scenario import Scenario
from ...lab.stability import Analysis, analyse
from ...lab.sweeps.study import parse_values
from ...models.core.errors import InputError
from ...models.core.parameters import find
from ..engine.snapshots import RunState
from ..engine.tasks import Report, StartTask
from ..panels.charts import ChartPanel
from ..widgets.basics import Choice, column, plain_label, row, sentence, tip

_VALUES = 81


class StabilityDialog(QDialog):
    export_asked = Signal(object)  # the chart

    def __init__(self, parent: QWidget | None, run: RunState, start: StartTask) -> None:
        super().__init__(parent)
        self.setWindowTitle("Steady states")
        self.resize(720, 520)
        self._scenario: Scenario = replace(run.scenario, parameters=dict(run.values), events=())
        self._start, self._asked = start, 0
        numbers = [item for item in run.scenario.model.declared() if type(item.default) in (int, float)]
        self._numbers = [item for item in numbers if item.acts(run.values)]
        self.choice = Choice(((item.label, item.name) for item in self._numbers), self._on_choice)
        self.values, self.panel = QLineEdit(), ChartPanel(height=380)
        self.values.setToolTip(tip("START:STOP:COUNT, or A, B, C"))
        self.problem, draw = plain_label(wrap=True, look="problem"), QPushButton("Draw")
        draw.clicked.connect(self.draw)
        self.panel.export_asked.connect(lambda: self.panel.chart and self.export_asked.emit(self.panel.chart))
        intro = plain_label(
            "Each dot is a steady state. Its colour says whether small disturbances grow.", look="quiet"
        )
        choices = row(plain_label("Vary"), self.choice, self.values, draw)
        self.setLayout(column(choices, intro, self.panel, self.problem, None, margin=12))
        names = [item.name for item in self._numbers]
        self.choice.choose(first := "alignment" if "alignment" in names else names[0])
        self._on_choice(first)

    def _on_choice(self, name: str) -> None:
        parameter = find(self._numbers, name)
        low, high = parameter.slider or (parameter.low, parameter.high)
        self.values.setText(f"{low:g}:{high:g}:{_VALUES}")
        self.draw()

    def draw(self) -> None:
        self._asked += 1
        asked, name, text, scenario = (
            self._asked,
            self.choice.currentData(),
            self.values.text(),
            self._scenario,
        )

        def work(report: Report) -> Analysis | str:
            try:
                return analyse(scenario, {name: parse_values(find(self._numbers, name), text)}, report)
            except InputError as error:
                return sentence(str(error))

        self._start("Finding steady states", work, lambda found: asked == self._asked and self._show(found))

    def _show(self, found: Analysis | str) -> None:
        self.problem.setText(found if isinstance(found, str) else "")
        if not isinstance(found, str):
            self.panel.show_chart(found.diagram())

    def done(self, result: int, /) -> None:
        self._asked += 1  # an answer that is still under way must not touch a closed dialog
        super().done(result)
