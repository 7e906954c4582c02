"""A sweep's results as curves with confidence intervals, or as a phase diagram."""

import html
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtGui import QColor

from ...lab.sweeps.study import Point
from ...lab.sweeps.table import Cell, SweepTable
from ...models.core.parameters import Value
from ...models.core.quantities import Quantity
from ...render.visuals.theme import CATEGORIES, colour_map
from ..widgets.editors import shown
from ..widgets.graphs import Graphs
from ..widgets.style import theme

_GRIP = 14  # pixels


class SweepPlot(Graphs):
    picked = Signal(object)  # the point of a run

    def __init__(self) -> None:
        super().__init__()
        self.plot: Any = None
        self.targets: list[tuple[float, float, Point]] = []
        self._is_diagram = False
        self.ci.setContentsMargins(6, 12, 12, 4)
        self.empty()
        surface: Any = self.scene()
        surface.sigMouseClicked.connect(self._on_click)

    def show_table(self, table: SweepTable, name: str, diagram: bool) -> None:
        study, metric = table.study, table.study.scenario.model.quantities("metric")[name]
        keys, cells = (
            [key if "." in key else study.scenario.adjustable(key).label for key in study.vary],
            table.cells(name),
        )
        axes = list(study.vary.values())
        self.empty()
        self.targets, self._is_diagram = [], diagram and len(keys) == 2
        if not keys:
            self.ci.addLabel("Choose what to vary, or a ready study, and press Start.", color=theme().faint)
            return
        self.plot = self.add_plot(0, keys[0], keys[1] if self._is_diagram else metric.label)
        for side in ("top", "right"):
            self.plot.hideAxis(side)
        if self._is_diagram:
            self._diagram(cells, axes, metric)
        else:
            self._curves(cells, keys, axes, metric)

    def _name_ticks(self, side: str, names: tuple[Value, ...]) -> None:
        self.plot.getAxis(side).setTicks(
            [[(index, shown(name)) for index, name in enumerate(names)][:: 1 + len(names) // 16]]
        )

    def _legend(self, entries: list[tuple[QColor, str]]) -> None:
        lines = (
            f'<span style="color:{colour.name()}">■</span> {html.escape(text)}' for colour, text in entries
        )
        self.ci.addLabel("<br>".join(lines), row=0, col=1, color=theme().plain, size="12px")

    def _curves(
        self, cells: list[Cell], keys: list[str], axes: list[tuple[Value, ...]], metric: Quantity
    ) -> None:
        numeric = all(not isinstance(value, bool | str) and np.isfinite(value) for value in axes[0])
        if not numeric:
            self._name_ticks("bottom", axes[0])
        if metric.labels:
            self._name_ticks("left", metric.labels)
        series: dict[tuple[Value, ...], list[Cell]] = {}
        for cell in cells:
            series.setdefault(cell.values[1:], []).append(cell)
        legend = []
        for index, (rest, group) in enumerate(series.items()):
            colour = QColor(theme().series[index % len(theme().series)])
            firsts = [cell.values[0] for cell in group]
            x = np.array([value if numeric else axes[0].index(value) for value in firsts], float)
            mean, margin = np.array([[cell.mean, cell.margin] for cell in group]).T
            runs = [
                (at, figure, point)
                for at, cell in zip(x, group, strict=True)
                for figure, point in zip(cell.figures, cell.points, strict=True)
            ]
            self.targets += runs + [
                (at, cell.mean, cell.points[0]) for at, cell in zip(x, group, strict=True)
            ]
            faint = QColor(colour.red(), colour.green(), colour.blue(), 90)
            self.plot.addItem(
                pg.ScatterPlotItem(
                    [run[0] for run in runs], [run[1] for run in runs], size=5, pen=None, brush=faint
                )
            )
            self.plot.addItem(
                pg.ErrorBarItem(
                    x=x, y=mean, height=2 * margin, beam=0.012 * np.ptp(x), pen=pg.mkPen(colour, width=1.5)
                )
            )
            order = np.argsort(x)
            line = None if metric.labels or not numeric else pg.mkPen(colour, width=1.5)
            self.plot.plot(
                x[order],
                mean[order],
                pen=line,
                symbol="o",
                symbolSize=8,
                symbolBrush=colour,
                symbolPen=None,
                antialias=True,
            )
            legend.append(
                (
                    colour,
                    ", ".join(f"{key} = {shown(value)}" for key, value in zip(keys[1:], rest, strict=True)),
                )
            )
        if len(keys) > 1:
            self._legend(legend[:25])

    def _diagram(self, cells: list[Cell], axes: list[tuple[Value, ...]], metric: Quantity) -> None:
        self._name_ticks("bottom", axes[0])
        self._name_ticks("left", axes[1])
        self.plot.setRange(xRange=(-0.5, len(axes[0]) - 0.5), yRange=(-0.5, len(axes[1]) - 0.5), padding=0)
        if not cells:
            return
        x, y = (
            np.array([axis.index(cell.values[index]) for cell in cells]) for index, axis in enumerate(axes)
        )
        means = np.array([cell.mean for cell in cells])
        self.targets = [
            (i, j, cell.points[int(np.abs(cell.figures - cell.mean).argmin())])
            for i, j, cell in zip(x, y, cells, strict=True)
        ]
        colours = colour_map(theme().name, "agents", "categories" if metric.labels else "sequential")
        if metric.labels:
            shades = (256 * (1.5 + means % CATEGORIES) / (CATEGORIES + 1)).astype(int)
            present = sorted(set(zip(means.astype(int).tolist(), shades.tolist(), strict=True)))
            self._legend(
                [(QColor(*colours[shade].tolist()), metric.labels[index]) for index, shade in present]
            )
        else:
            low, span = means.min(), np.ptp(means) or 1.0
            shades = (255 * (means - low) / span).astype(int)
            bar: Any = pg.ColorBarItem(
                (low, low + span), width=12, interactive=False, colorMap=pg.ColorMap(None, colours)
            )
            bar.axis.setTextPen(theme().faint)
            bar.getAxis("left").setLabel(html.escape(metric.label), color=theme().plain)
            bar.layout.setContentsMargins(0, 12, 0, 44)
            self.ci.addItem(bar, row=0, col=1)
        brushes = [tuple(colours[shade]) for shade in shades]
        self.plot.addItem(
            pg.BarGraphItem(x=x, y=y, width=1, height=1, brushes=brushes, pen=pg.mkPen(theme().ground))
        )

    def _on_click(self, event: Any) -> None:
        if not self.targets:
            return
        view = self.plot.getViewBox()
        here = view.mapSceneToView(event.scenePos())
        offsets = np.array([target[:2] for target in self.targets], float) - [here.x(), here.y()]
        gaps = (
            np.abs(offsets).max(axis=1) / 0.5
            if self._is_diagram
            else np.hypot(*(offsets / view.viewPixelSize()).T) / _GRIP
        )
        if gaps.min() <= 1:
            self.picked.emit(self.targets[int(gaps.argmin())][2])
