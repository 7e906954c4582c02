"""Asks for a parameter to change gradually."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from ...lab.scenario.events import Ramp
from ...models.core.errors import InputError
from ...models.core.parameters import Parameter, find
from ..engine.snapshots import RunState
from ..viewer import Viewer
from ..widgets.basics import Choice, plain_label
from ..widgets.editors import shown
from .form import FormDialog, NumberEntry
from .questions import accepted


def rampable(run: RunState) -> list[Parameter]:
    smooth = [item for item in run.scenario.model.declared() if item.live and isinstance(item.default, float)]
    return [item for item in smooth if item.acts(run.values)]


class RampDialog(FormDialog):
    def __init__(self, parent: QWidget | None, run: RunState, pace: float) -> None:
        super().__init__(
            parent,
            "Ramp a parameter",
            "Ramp",
            self._ramp,
            "The parameter moves steadily to its new value, starting now.",
        )
        self._run, parameters = run, rampable(run)
        self.choice, self._now = (
            Choice(((item.label, item.name) for item in parameters), self._on_choice),
            plain_label(),
        )
        self.target = NumberEntry(parameters[0])
        self.duration = NumberEntry(Parameter("the duration", 10 * pace, run.dt, 1e8 * run.dt))
        for label, widget in (
            ("Parameter", self.choice),
            ("From", self._now),
            ("To", self.target),
            ("Over model time", self.duration),
        ):
            self.form.addRow(label, widget)
        self._on_choice(parameters[0].name)

    def _on_choice(self, name: str) -> None:
        parameter = find(rampable(self._run), name)
        self.target.parameter = replace(parameter, infinite=False)
        self.target.setText(shown(float((parameter.slider or (0, parameter.high))[1])))
        self._now.setText(f"{shown(self._run.values[name])} {parameter.unit * self._run.scenario.has_units}")

    def _ramp(self) -> Ramp:
        return Ramp(
            self.choice.currentData(), self.target.value(), round(self.duration.value() / self._run.dt)
        )


def ask_for_ramp(parent: QWidget, viewer: Viewer) -> None:
    if not rampable(viewer.run):
        raise InputError("this model has no parameter that can change gradually")
    if accepted(dialog := RampDialog(parent, viewer.run, viewer.snapshot.pace)):
        viewer.edit(dialog.answer)
