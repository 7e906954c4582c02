"""What is drawn. Only what the model can show is offered."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QSlider

from ...lab.scenario.schema import View
from ...models.bases.model import Model
from ...models.core.frame import Frame
from ...models.core.quantities import Quantity
from ..widgets.basics import Choice, Scroller, column, tip


class LayersPanel(Scroller):
    changed = Signal(object)  # a dict of the view's changed keys

    def __init__(self) -> None:
        super().__init__()
        self.choices: dict[str, Choice] = {}
        self.checks: dict[str, QCheckBox] = {}

    def show_run(self, model: type[Model], view: View, frame: Frame) -> None:
        self._view, self._form, self._boxes = view, QFormLayout(), column()
        self.choices, self.checks = {}, {}
        values, fields = list(model.quantities("value").values()), list(model.quantities("field").values())
        self._overlays = model.quantities("overlay")
        if frame.dimensions > 1:
            self._choice("colour", "Colour by", values, "One colour")
            self._choice("field", "Field", fields, "None")
            self._choice("arrows", "Arrows", [field for field in fields if field.vector], "None")
            if any(field.isolines for field in fields):
                self._check("isolines", "Isolines", "Lines of equal value on the field.")
            if values:
                self._size_slider()
                self._check("trails", "Trails", "The recent paths of up to 500 agents.")
            if frame.world.outline is None and (values or frame.torus):
                self._check("follow", "Follow the group", "The picture moves with the animals.")
            for name, overlay in self._overlays.items():
                box = self._box(name, overlay.label, overlay.help, name in view.overlays)
                box.clicked.connect(self._on_overlay)
        elif values:
            self._check("tracks", "Each animal's track", "Paths in place of the density.")
        self._check("clock", "Clock", "")
        self._check("scale_bar", "Scale bar" if frame.dimensions > 1 else "Axes and profiles", "")
        self._check("colour_bar", "Colour bars", "")
        self._check("notices", "Notices", "The model's remarks on its present state.")
        self.fill(column(self._form, self._boxes, None, margin=8, spacing=10))

    def _choice(self, key: str, label: str, options: list[Quantity], nothing: str) -> None:
        if not options:
            return
        items = [
            (option.label + (" (hue)" if option.vector and key == "field" else ""), option.name)
            for option in options
        ]
        choice = self.choices[key] = Choice(
            [*items, (nothing, "")], lambda name: self.changed.emit({key: name})
        )
        for index, option in enumerate(options):
            choice.setItemData(index, tip(option.help), Qt.ItemDataRole.ToolTipRole)
        choice.choose(getattr(self._view, key))
        self._form.addRow(label, choice)

    def _size_slider(self) -> None:
        slider = QSlider(Qt.Orientation.Horizontal)
        slider.setRange(3, 30)
        slider.setValue(round(10 * self._view.agent_scale))
        slider.valueChanged.connect(lambda tenths: self.changed.emit({"agent_scale": tenths / 10}))
        self._form.addRow("Agent size", slider)

    def _box(self, key: str, label: str, help_text: str, checked: bool) -> QCheckBox:
        box = self.checks[key] = QCheckBox(label)
        box.setChecked(checked)
        box.setToolTip(tip(help_text))
        self._boxes.addWidget(box)
        return box

    def _check(self, key: str, label: str, help_text: str) -> None:
        self._box(key, label, help_text, getattr(self._view, key)).toggled.connect(
            lambda on: self.changed.emit({key: on})
        )

    def _on_overlay(self) -> None:
        self.changed.emit({"overlays": [name for name in self._overlays if self.checks[name].isChecked()]})
