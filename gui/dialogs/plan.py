"""Previews a floor plan, and asks for what its file leaves open: layers, unit and head count."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import shapely
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QFormLayout, QLineEdit, QSpinBox, QWidget

from ...lab.files.units import METRES
from ...lab.plans.drawing import ROLES, Drawing
from ...lab.plans.formats import image
from ...lab.plans.plan import Plan, assemble, extent, likely_unit, plan_scenario, usual_head_count
from ...lab.plans.reading import drawing_of
from ...lab.plans.sheet import Sheet
from ...lab.scenario.scenario import Scenario
from ...models.core.errors import InputError
from ...models.core.parameters import Parameter
from ..engine.tasks import StartTask
from ..widgets.basics import Choice, Scroller, column, holding, plain_label, row, sentence
from ..widgets.style import theme
from .form import FormDialog

_WIDTH = Parameter("the floor's width", 10.0, 1, 10_000)
_MOST_LAYERS = 200


class Preview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plan: Plan | None = None
        self.setMinimumSize(520, 400)

    def paintEvent(self, event: QPaintEvent, /) -> None:
        painter, inks = QPainter(self), theme()
        painter.fillRect(self.rect(), QColor(inks.solid if self.plan else inks.ground))
        if self.plan:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            left, bottom, right, top = self.plan.floor.bounds
            scale = min((self.width() - 24) / (right - left), (self.height() - 24) / (top - bottom))
            looks = {"floor": inks.wall, "obstacle": inks.wall, "exit": inks.good, "start": inks.cool}
            for kind, shape in [
                ("floor", self.plan.floor),
                *((item.kind, item.shape) for item in self.plan.objects),
            ]:
                path, fill = QPainterPath(), QColor(looks[kind])
                for line in shapely.get_parts(shape.boundary if shape.area else shape):
                    points = (shapely.get_coordinates(line) - [(left + right) / 2, (bottom + top) / 2]) * [
                        scale,
                        -scale,
                    ]
                    path.addPolygon(
                        QPolygonF(
                            [QPointF(x + self.width() / 2, y + self.height() / 2) for x, y in points.tolist()]
                        )
                    )
                fill.setAlpha(50 if shape.area else 0)
                painter.setPen(QPen(QColor(looks[kind]), 3 if kind == "exit" else 1))
                painter.setBrush(QColor(inks.floor) if kind == "floor" else fill)
                painter.drawPath(path)
        painter.end()


class PlanDialog(FormDialog):
    """Its answer is the scenario."""

    def __init__(self, parent: QWidget, start: StartTask, path: Path, source: Drawing | Sheet) -> None:
        super().__init__(parent, f"Import {path.name}", "Import", self._scenario)
        self._start, self._path, self._source, self._asked = start, path, source, 0
        self.preview, self.summary, self.notes = (
            Preview(),
            plain_label(wrap=True),
            plain_label(wrap=True, look="quiet"),
        )
        self.unit = Choice(
            [("Choose…", ""), *((name, name) for name in METRES if name not in ("um", "nm"))],
            lambda _: self.refresh(),
        )
        self.floor_width, self.agents = QLineEdit(), QSpinBox()
        self._is_image = path.suffix.lower() in image.SUFFIXES
        self.floor_width.setPlaceholderText("from left to right")
        self.floor_width.textChanged.connect(self.refresh)
        self.agents.setRange(0, 200_000)
        self._suggested = 0
        form, layers = QFormLayout(), QFormLayout()
        if not self._is_image:
            form.addRow("Unit", self.unit)
        form.addRow("Floor's width (m)" if self._is_image else "or width (m)", self.floor_width)
        form.addRow("People", self.agents)
        self.roles: dict[str, Choice] = {}
        if not isinstance(source, Drawing):
            layers.addRow(plain_label("Layers", look="heading"))
            usual = source.usual_roles
            for layer, count in sorted(
                source.layers.items(), key=lambda item: (item[0] not in usual, -item[1])
            )[:_MOST_LAYERS]:
                self.roles[layer] = Choice(
                    [("Leave out", "none"), *((role.capitalize(), role) for role in ROLES)],
                    lambda _: self.refresh(),
                )
                self.roles[layer].choose(usual.get(layer, "none"))
                layers.addRow(plain_label(f"{layer[:22]} ({count})"), self.roles[layer])
        side = Scroller()
        side.fill(column(form, self.summary, layers, self.notes, None, spacing=10))
        side.setFixedWidth(310)
        self.notes.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.body.addWidget(holding(row(self.preview, side, spacing=12)), 1)
        self.resize(940, 540)
        self.refresh()

    def refresh(self) -> None:
        """Build the plan anew, off the GUI thread. Only the latest request's answer counts."""
        self._asked += 1
        self._plan: Plan | None = None
        asked, source, roles = (
            self._asked,
            self._source,
            {layer: choice.currentData() for layer, choice in self.roles.items()},
        )
        unit, width, is_image = self.unit.currentData(), self.floor_width.text(), self._is_image

        def work(_: object) -> tuple[Plan | None, str, str]:
            if roles and not {"floor", "obstacles"} & set(roles.values()):
                return (
                    None,
                    "",
                    "Choose the layer that outlines the floor, or mark the walls' layer as Obstacles.",
                )
            try:
                drawing = drawing_of(source, roles)
                chosen, doubt = (unit, "") if unit else likely_unit(drawing)
                if is_image or width.strip():
                    chosen = str(float(_WIDTH.parse(width)) / extent(drawing)[0]) if width.strip() else ""
                    doubt = "" if chosen else "An image has no scale: enter how wide the floor is."
                return assemble(drawing, chosen or str(30 / max(extent(drawing)))), chosen, doubt
            except InputError as error:
                return None, "", sentence(str(error))

        self._start("Preparing the plan", work, lambda result: asked == self._asked and self._show(*result))

    def _show(self, plan: Plan | None, unit: str, doubt: str) -> None:
        self.preview.plan, self._plan = plan, plan if unit else None
        self.preview.update()
        self.problem.setText(doubt)
        self.notes.setText("\n\n".join(plan.notes) if plan else "")
        self.summary.clear()
        if plan and unit:
            self.unit.choose(unit if unit in METRES else "")
            if self.agents.value() == self._suggested:  # else the user has chosen
                self._suggested = usual_head_count(plan)
                self.agents.setValue(self._suggested)
                if self.agents.hasFocus():
                    self.agents.selectAll()
            self.summary.setText(" ".join(plan.understood()))

    def _scenario(self) -> Scenario:
        if self._plan is None:
            raise InputError(self.problem.text() or "the plan is still being prepared")
        return replace(plan_scenario(self._plan, self._path.stem, self.agents.value()), files=(self._path,))

    def done(self, result: Any, /) -> None:
        self._asked += 1  # an answer that is still under way must not touch a closed dialog
        super().done(result)
