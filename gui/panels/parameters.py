"""The parameters that act in a run, the main ones first and the rest in folded groups."""

from collections.abc import Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QBoxLayout

from ...lab.scenario.scenario import Scenario
from ...models.core.parameters import Parameter, Value
from ..widgets.basics import Choice, Scroller, Section, column, plain_label, row, sentence, tip
from ..widgets.editors import Editor

_MAIN = 5  # so many parameters show at first, and the rest are folded away


def main_parameters(origin: Scenario, acting: list[Parameter]) -> list[str]:
    """Those that the scenario's tries and controls change, since its pattern turns on them; then the first."""
    named = [key for item in (*origin.about.tries, *origin.expect.controls) for key in item.set]
    names = [item.name for item in acting if not isinstance(item.default, str) or item.choices]
    return [name for name in dict.fromkeys([*named, *names]) if name in names][
        : _MAIN if len(acting) > 8 else 0
    ]


def reset_values(scenario: Scenario, origin: Scenario) -> Mapping[str, Value]:
    """The values that it was opened with, unless another set or variant has been chosen since."""
    switches = {name for name, _ in scenario.model.variants}
    same = all(scenario.parameters[name] == origin.parameters[name] for name in switches)
    if same and scenario.parameter_set == origin.parameter_set:
        return origin.parameters
    return {**scenario.defaults(), **{name: origin.parameters[name] for name in switches}}


class ParameterPanel(Scroller):
    changed = Signal(str, object, object)
    set_chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.editors: dict[str, Editor] = {}
        self._built_for: object = None

    def show_run(self, scenario: Scenario, values: Mapping[str, Value], origin: Scenario) -> None:
        acting = [parameter for parameter in scenario.model.declared() if parameter.acts(values)]
        if self._built_for != (scenario.model, scenario.parameter_set, acting, origin.parameters):
            self._built_for = scenario.model, scenario.parameter_set, acting, origin.parameters
            self._build(scenario, acting, origin)
        for name, editor in self.editors.items():
            editor.show_value(values[name])

    def _build(self, scenario: Scenario, acting: list[Parameter], origin: Scenario) -> None:
        layout, defaults = column(margin=8, spacing=4), reset_values(scenario, origin)
        main = main_parameters(origin, acting)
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
            if parameter.name not in main:
                groups.setdefault(parameter.group, column()).addWidget(editor)
        layout.addLayout(column(*(self.editors[name] for name in main)))
        typed = [item for item in acting if isinstance(item.default, str) and not item.choices]
        in_use = {item.group for item in typed if scenario.parameters[item.name]}  # a formula, or a file
        for title, group in groups.items():
            title, _, remark = title.partition(" (")
            if remark:
                group.insertWidget(0, plain_label(sentence(remark.rstrip(")")), wrap=True, look="quiet"))
            layout.addWidget(Section(title, group, not main or title in in_use))
        layout.addStretch(1)
        self.fill(layout)
