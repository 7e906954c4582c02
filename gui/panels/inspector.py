"""The selected object's options, or the selected agent's values."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QLabel, QLayout, QWidget
from shapely import affinity

from ...lab.scenario.events import Add, Change, Remove, kind_named
from ...models.core.frame import Frame, Inspection
from ...models.core.parameters import Parameter
from ...models.core.world import World, WorldObject
from ...render.scenes.scene import Scene
from ..widgets.basics import column, holding, icon_button, plain_label, row, tip
from ..widgets.editors import Editor
from .placing import Placing, numbers_of


def _with_ids(option: Parameter, world: World, item: WorldObject) -> Parameter:
    """An optional text that is named after a kind of object, such as an entrance's `exit`, offers those objects."""
    if option.default != "" or option.choices or not (others := world.of_kind(option.name)):
        return option
    ids = ["", *(other.id for other in others), str(item.options[option.name])]
    return replace(option, choices=tuple(dict.fromkeys(ids)))


class Inspector(QWidget):
    edited = Signal(object, object)  # action, gesture
    copied = Signal(object)  # the action that adds a copy

    def __init__(self) -> None:
        super().__init__()
        self._layout, self._body = column(margin=8), QWidget()
        self._layout.addWidget(self._body)
        self.setLayout(self._layout)
        self._subject: object = None
        self.editors: dict[str, Editor] = {}
        self.values: dict[str, QLabel] = {}
        self.hide()

    def show_selection(self, scene: Scene, frame: Frame, item: WorldObject | None) -> None:
        if item:
            self._show_object(scene, frame, item)
        elif frame.inspection:
            self._show_agent(scene, frame.inspection)
        self.setVisible(bool(item or frame.inspection))

    def _replace(self, subject: object, layout: QLayout) -> None:
        self._body.hide()
        self._body.deleteLater()
        self._subject, self._body = subject, holding(layout)
        self._layout.addWidget(self._body)

    def _copy(self) -> None:
        """Put it beside the original: a line further along itself, and anything else to the right."""
        shape = self._item.shape
        left, bottom, right, top = shape.bounds
        shift = np.array([right - left or self._spacing, 0])
        if shape.geom_type == "LineString":
            shift = np.subtract(shape.coords[-1], shape.coords[0])
        places = [affinity.translate(shape, *(sign * 1.25 * shift)) for sign in (1, -1)]
        shape = next((place for place in places if not self._world.misses(place.centroid)), places[0])
        self.copied.emit(Add(replace(self._item, id="", shape=shape)))

    def _show_object(self, scene: Scene, frame: Frame, item: WorldObject) -> None:
        self._item, self._world, self._spacing = item, frame.world, (frame.box[2] - frame.box[0]) / 20
        options = [
            _with_ids(option, frame.world, item) for option in kind_named(scene.model, item.kind).options
        ]
        subject = scene.model, item.id, item.kind, list(numbers_of(item.shape)), options
        if self._subject != subject:
            delete = icon_button(
                "delete-outline", "Delete (Del)", lambda: self.edited.emit(Remove(item.id), None)
            )
            self.duplicate = icon_button("content-copy", "Duplicate", self._copy)
            self.placing, self.editors = Placing(item.shape, scene.unit(scene.model.length_unit)), {}
            self.placing.reshaped.connect(lambda shape: self.edited.emit(Change(item.id, shape), None))
            title = plain_label(item.id, look="heading")
            title.setMinimumWidth(40)
            layout = column(row(title, None, self.duplicate, delete), self.placing, spacing=3)
            for option in options:
                editor = self.editors[option.name] = Editor(option, option.default, scene.unit(option.unit))
                editor.changed.connect(
                    lambda key, value, gesture: self.edited.emit(
                        Change(item.id, options={key: value}), gesture
                    )
                )
                layout.addWidget(editor)
            self._replace(subject, layout)
        self.placing.show_shape(item.shape, frame.world.misses(item.shape))
        for name, editor in self.editors.items():
            editor.show_value(item.options[name])

    def _show_agent(self, scene: Scene, agent: Inspection) -> None:
        if self._subject != (scene.model, agent.id):
            form, self.values = QFormLayout(), {"": plain_label()}
            form.setVerticalSpacing(1)
            form.setHorizontalSpacing(12)
            form.addRow(plain_label("Position", look="quiet"), self.values[""])
            for name, quantity in scene.model.quantities("value").items():
                label, self.values[name] = plain_label(scene.label(quantity), look="quiet"), plain_label()
                label.setToolTip(tip(quantity.help))
                form.addRow(label, self.values[name])
            self._replace(
                (scene.model, agent.id),
                column(plain_label(f"Agent {agent.id}", look="heading"), form, spacing=3),
            )
        self.values[""].setText(", ".join(f"{value:.2f}" for value in agent.position))
        for name, value in agent.values.items():
            self.values[name].setText(value if isinstance(value, str) else f"{value:.4g}")
