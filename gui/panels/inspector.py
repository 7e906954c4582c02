"""The selected object's options, or the selected agent's values."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QLabel, QLayout, QWidget

from ...lab.scenario.events import Change, Remove, kind_named
from ...models.core.frame import Frame, Inspection
from ...models.core.world import WorldObject
from ...render.scenes.scene import Scene
from ..widgets.basics import column, holding, icon_button, plain_label, row, tip
from ..widgets.editors import Editor


class Inspector(QWidget):
    edited = Signal(object, object)  # action, gesture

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
            self._show_object(scene, item)
        elif frame.inspection:
            self._show_agent(scene, frame.inspection)
        self.setVisible(bool(item or frame.inspection))

    def _replace(self, subject: object, layout: QLayout) -> None:
        self._body.hide()
        self._body.deleteLater()
        self._subject, self._body = subject, holding(layout)
        self._layout.addWidget(self._body)

    def _show_object(self, scene: Scene, item: WorldObject) -> None:
        if self._subject != (scene.model, item.id, item.kind):
            delete = icon_button(
                "delete-outline", "Delete (Del)", lambda: self.edited.emit(Remove(item.id), None)
            )
            self._place, self.editors = plain_label(wrap=True, look="quiet"), {}
            title = plain_label(item.id, look="heading")
            title.setMinimumWidth(40)
            layout = column(row(title, None, delete), self._place, spacing=3)
            for option in kind_named(scene.model, item.kind).options:
                editor = self.editors[option.name] = Editor(option, option.default, scene.unit(option.unit))
                editor.changed.connect(
                    lambda key, value, gesture: self.edited.emit(
                        Change(item.id, options={key: value}), gesture
                    )
                )
                layout.addWidget(editor)
            self._replace((scene.model, item.id, item.kind), layout)
        shape, unit = item.shape, scene.unit(scene.model.length_unit)
        left, bottom, right, top = shape.bounds
        size = f", {right - left:.3g} × {top - bottom:.3g}" if shape.area else f", length {shape.length:.3g}"
        self._place.setText(
            f"At ({shape.centroid.x:.2f}, {shape.centroid.y:.2f}){size if shape.length else ''} {unit}"
        )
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
            self.values[name].setText(f"{value:.4g}")
