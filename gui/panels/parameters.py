"""The parameters that act in a run, in foldable groups."""

from collections.abc import Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QBoxLayout

from ...lab.scenario.scenario import Scenario
from ...models.core.parameters import Parameter, Value
from ..widgets.basics import Choice, Scroller, Section, column, plain_label, row, sentence, tip
from ..widgets.editors import Editor

_OPEN_ROWS = 8  # later groups start folded


class ParameterPanel(Scroller):
    changed = Signal(str, object, object)
    set_chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.editors: dict[str, Editor] = {}
        self._built_for: object = None

    def show_run(self, scenario: Scenario, values: Mapping[str, Value]) -> None:
        acting = [parameter for parameter in scenario.model.declared() if parameter.acts(values)]
        if self._built_for != (scenario.model, scenario.parameter_set, acting):
            self._built_for = scenario.model, scenario.parameter_set, acting
            self._build(scenario, acting)
        for name, editor in self.editors.items():
            editor.show_value(values[name])

    def _build(self, scenario: Scenario, acting: list[Parameter]) -> None:
        layout, defaults = column(margin=8, spacing=4), scenario.defaults()
        if sets := scenario.model.parameter_sets:
            choice = Choice(((item.title, name) for name, item in sets.items()), self.set_chosen.emit)
            choice.choose(scenario.parameter_set)
            choice.setFixedWidth(128)
            choice.setToolTip(tip("Puts every parameter at that set's value, and restarts the run."))
            layout.addLayout(row(plain_label("Parameter set"), None, choice))
        self.editors, groups = {}, dict[str, QBoxLayout]()
        for parameter in acting:
            editor = Editor(parameter, defaults[parameter.name], parameter.unit if scenario.has_units else "")
            editor.changed.connect(self.changed)
            self.editors[parameter.name] = editor
            groups.setdefault(parameter.group, column()).addWidget(editor)
        rows = 0
        typed = [item for item in acting if isinstance(item.default, str) and not item.choices]
        in_use = {item.group for item in typed if scenario.parameters[item.name]}  # a formula, or a file
        for title, group in groups.items():
            title, _, remark = title.partition(" (")
            if remark:
                group.insertWidget(0, plain_label(sentence(remark.rstrip(")")), wrap=True, look="quiet"))
            layout.addWidget(Section(title, group, rows < _OPEN_ROWS or title in in_use))
            rows += group.count()
        layout.addStretch(1)
        self.fill(layout)
