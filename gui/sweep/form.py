"""The entries that describe a sweep."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFileDialog, QFormLayout, QLineEdit, QSpinBox, QWidget

from ...lab.scenario.events import kind_named
from ...lab.scenario.presets import study_titles
from ...lab.scenario.scenario import Scenario
from ...lab.sweeps.study import MAX_RUNS, Study, parse_values
from ...models.core.errors import InputError, at
from ...models.core.parameters import Parameter, Value
from ...models.numerics.threads import available
from ...render.visuals.scales import ticks
from ..dialogs.form import NumberEntry
from ..widgets.basics import Choice, column, icon_button, row, tip

_AXES = 3


def _keys(scenario: Scenario) -> list[tuple[str, str]]:
    keys = [
        (parameter.label, parameter.name)
        for parameter in scenario.model.declared()
        if parameter.acts(scenario.parameters)
    ]
    for item in scenario.world.objects[:100]:
        options = [option.name for option in kind_named(scenario.model, item.kind).options]
        keys += [
            (f"{item.id}: {part}", f"{item.id}.{part}")
            for part in ("x", "y", *["size"] * bool(item.shape.length), *options)
        ]
    return keys


def _suggestion(scenario: Scenario, key: str) -> str:
    parameter, (name, _, part) = scenario.adjustable(key), key.rpartition(".")
    if isinstance(parameter.default, bool | str):
        return ", ".join(parameter.choices) or "false, true"
    low, high = parameter.slider or (parameter.low, parameter.high)
    if name and part in ("x", "y", "size"):
        shape = scenario.world.get(name).shape
        size = max(shape.bounds[2] - shape.bounds[0], shape.bounds[3] - shape.bounds[1])
        low, high = (
            (size / 2, 2 * size)
            if part == "size"
            else (getattr(shape.centroid, part) + way for way in (-1, 1))
        )
    values = ticks(low, high, 10) if high > low else ()
    return f"{values[0]:.10g}:{values[-1]:.10g}:{len(values)}" if len(values) > 1 else f"{low:.10g}"


def _as_text(values: tuple[Value, ...]) -> str:
    return ", ".join(str(value).lower().removesuffix(".0") for value in values)


class SweepForm(QWidget):
    study_chosen = Signal(str)  # a ready study's name, or nothing for the window's scenario
    folder_opened = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.studies = Choice(
            [("The scenario in the window", ""), *((title, name) for name, title in study_titles().items())],
            self.study_chosen.emit,
        )
        self.axes = [
            (Choice(on_choice=lambda _, axis=axis: self._suggest(axis)), QLineEdit()) for axis in range(_AXES)
        ]
        self.seeds, self.workers, self.scheduler, self.folder = (
            QSpinBox(),
            QSpinBox(),
            QLineEdit(),
            QLineEdit(),
        )
        self.seeds.setRange(1, MAX_RUNS)
        self.workers.setRange(1, 256)
        self.workers.setValue(available())
        self.length = NumberEntry(Parameter("the length", 1, 0, 10**9, help="Steps in each run."))
        self.length.setPlaceholderText("The scenario's own length")
        self.average = Choice(
            [("Final values", 0.0), ("Mean of the last quarter", 0.25), ("Mean of the last half", 0.5)]
        )
        self.scheduler.setPlaceholderText("Empty: this computer")
        self.scheduler.setToolTip(tip("The address of a Dask scheduler, such as tcp://host:8786."))
        self.folder.setToolTip(
            tip("Results are saved here as they arrive. Start again with the same folder to resume.")
        )
        form = QFormLayout()
        form.addRow(
            "Study",
            row(
                self.studies,
                icon_button("folder-open-outline", "Open an earlier sweep's folder", self._open_earlier),
            ),
        )
        for axis, (choice, values) in enumerate(self.axes):
            values.setPlaceholderText("START:STOP:COUNT or A, B, C")
            values.setToolTip(tip("A range as START:STOP:COUNT, or values with commas between them."))
            form.addRow("and" if axis else "Vary", column(choice, values, spacing=2))
        rows = {
            "Seeds": self.seeds,
            "Steps": self.length,
            "Keep": self.average,
            "Workers": self.workers,
            "Scheduler": self.scheduler,
        }
        for label, widget in rows.items():
            form.addRow(label, widget)
        form.addRow(
            "Folder",
            row(self.folder, icon_button("dots-horizontal", "Choose a folder", self._choose_folder)),
        )
        self.setLayout(form)

    def show_study(self, study: Study, folder: Path) -> None:
        if len(study.vary) > _AXES:
            raise InputError(
                f"this sweep varies more than {_AXES} things; go on with it from the command line"
            )
        self._study, scenario, varied = study, study.scenario, list(study.vary.items())
        for axis, (choice, values) in enumerate(self.axes):
            choice.offer([("Nothing", ""), *_keys(scenario)])
            choice.choose(varied[axis][0] if axis < len(varied) else "")
            values.setText(_as_text(varied[axis][1]) if axis < len(varied) else "")
            values.setEnabled(axis < len(varied))
        self.seeds.setValue(study.seeds)
        self.length.setText(str(scenario.steps or ""))
        if self.average.findData(study.average) < 0:
            self.average.addItem(f"Mean of the last {study.average:.0%}", study.average)
        self.average.choose(study.average)
        self.folder.setText(str(folder))

    def study(self, metric: str) -> Study:
        scenario, vary = self._study.scenario, {}
        if self.length.text().strip():
            scenario = scenario.changed(steps=self.length.value())
        for choice, values in self.axes:
            if key := choice.currentData():
                with at(choice.currentText()):
                    if key in vary:
                        raise InputError("it is varied twice")
                    vary[key] = parse_values(scenario.adjustable(key), values.text())
        if not vary:
            raise InputError("choose something to vary")
        details = {
            "seeds": self.seeds.value(),
            "average": self.average.currentData(),
            "metric": metric,
        }
        return replace(self._study, scenario=scenario, vary=vary, **details).checked()

    def _suggest(self, axis: int) -> None:
        choice, values = self.axes[axis]
        values.setEnabled(bool(key := choice.currentData()))
        values.setText(_suggestion(self._study.scenario, key) if key else "")

    def _choose_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(
            self, "Folder for the results", str(Path(self.folder.text()).parent)
        ):
            self.folder.setText(name)

    def _open_earlier(self) -> None:
        if name := QFileDialog.getExistingDirectory(
            self, "A sweep's folder", str(Path(self.folder.text()).parent)
        ):
            self.folder_opened.emit(Path(name))
