"""A sweep's results as curves with confidence intervals, or as a phase diagram."""

import html
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtGui import QColor

from ...lab.sweeps.study import Point, Study
from ...lab.sweeps.table import Cell
from ...models.core.parameters import Value
from ...models.core.quantities import Quantity
from ...render.visuals.theme import CATEGORIES, colour_map
from ..widgets.editors import shown
from ..widgets.graphs import Graphs
from ..widgets.style import theme

_GRIP = 14  # pixels
_MOST_COUNTS = 400


class SweepPlot(Graphs):
    picked = Signal(object)  # the point of a run

    def __init__(self) -> None:
        super().__init__()
        self.plot: Any = None
        self.targets: list[tuple[float, float, Point]] = []
        self.marked: list[tuple[float, float, Cell]] = []  # where each cell is drawn
        self._is_diagram = False
        self.ci.setContentsMargins(6, 12, 12, 4)
        self.empty()
        surface: Any = self.scene()
        surface.sigMouseClicked.connect(self._on_click)
        surface.sigMouseMoved.connect(self._on_hover)

    def show_cells(self, study: Study, cells: list[Cell], name: str, diagram: bool) -> None:
        metric = study.scenario.model.quantities("metric")[name]
        keys = [key if "." in key else study.scenario.adjustable(key).label for key in study.vary]
        self.marked = []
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
        # A point that awaits its first run needs no count.
        short = [
            item
            for item in self.marked
            if item[2].left_out.keys() - {"not run yet"} or item[2].left_out and item[2].points
        ]
        for x, y, cell in short[:_MOST_COUNTS]:
            anchor = (0.5, 0.5) if self._is_diagram else (0.5, 1.3)
            backing = QColor(theme().ground)
            backing.setAlpha(200)
            text = pg.TextItem(
                f"{len(cell.points)}/{study.seeds}", theme().danger, anchor=anchor, fill=backing
            )
            text.setPos(x, y)
            self.plot.addItem(text)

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
        legend, floor = [], min((cell.figures.min() for cell in cells if cell.points), default=0.0)
        for index, (rest, group) in enumerate(series.items()):
            colour = QColor(theme().series[index % len(theme().series)])
            firsts = [cell.values[0] for cell in group]
            x = np.array([value if numeric else axes[0].index(value) for value in firsts], float)
            self.marked += [
                (at, cell.mean if cell.points else floor, cell) for at, cell in zip(x, group, strict=True)
            ]
            mean, margin = np.array([[cell.mean, cell.margin] for cell in group]).T
            runs = [
                (at, figure, point)
                for at, cell in zip(x, group, strict=True)
                for figure, point in zip(cell.figures, cell.points, strict=True)
            ]
            self.targets += runs + [
                (at, cell.mean, cell.points[0]) for at, cell in zip(x, group, strict=True) if cell.points
            ]
            faint = QColor(colour.red(), colour.green(), colour.blue(), 90)
            self.plot.addItem(
                pg.ScatterPlotItem(
                    [run[0] for run in runs], [run[1] for run in runs], size=5, pen=None, brush=faint
                )
            )
            known = np.isfinite(mean)
            self.plot.addItem(
                pg.ErrorBarItem(
                    x=x[known],
                    y=mean[known],
                    height=2 * margin[known],
                    beam=0.012 * np.ptp(x),
                    pen=pg.mkPen(colour, width=1.5),
                )
            )
            if known.any():
                order = np.argsort(x)  # the line breaks where a mean is missing
                if numeric and not metric.labels:
                    self.plot.plot(
                        x[order],
                        mean[order],
                        pen=pg.mkPen(colour, width=1.5),
                        connect="finite",
                        antialias=True,
                    )
                self.plot.addItem(pg.ScatterPlotItem(x[known], mean[known], size=8, pen=None, brush=colour))
            legend.append(
                (
                    colour,
                    ", ".join(f"{key} = {shown(value)}" for key, value in zip(keys[1:], rest, strict=True)),
                )
            )
        across = [x for x, _, _ in self.marked]
        self.plot.setXRange(min(across), max(across), padding=0.05)
        if len(keys) > 1:
            self._legend(legend[:25])

    def _diagram(self, cells: list[Cell], axes: list[tuple[Value, ...]], metric: Quantity) -> None:
        self._name_ticks("bottom", axes[0])
        self._name_ticks("left", axes[1])
        self.plot.setRange(xRange=(-0.5, len(axes[0]) - 0.5), yRange=(-0.5, len(axes[1]) - 0.5), padding=0)
        self.marked = [(axes[0].index(cell.values[0]), axes[1].index(cell.values[1]), cell) for cell in cells]
        if not (cells := [cell for cell in cells if cell.points]):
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

    def _under(self, place: Any, items: list[Any]) -> Any:
        """What belongs to the nearest of some (x, y, thing), if the mouse is on it."""
        if not items:
            return None
        view = self.plot.getViewBox()
        here = view.mapSceneToView(place)
        offsets = np.array([item[:2] for item in items], float) - [here.x(), here.y()]
        gaps = (
            np.abs(offsets).max(axis=1) / 0.5
            if self._is_diagram
            else np.hypot(*(offsets / view.viewPixelSize()).T) / _GRIP
        )
        return items[int(gaps.argmin())][2] if gaps.min() <= 1 else None

    def _on_click(self, event: Any) -> None:
        if point := self._under(event.scenePos(), self.targets):
            self.picked.emit(point)

    def _on_hover(self, place: Any) -> None:
        cell = self._under(place, self.marked)
        self.setToolTip(cell.basis if cell else "")
