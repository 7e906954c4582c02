"""Live plots of the chosen metrics, with a curve for each run, and a table of all present values."""

import html
import math
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFormLayout, QLabel, QMenu, QPushButton, QTabWidget, QWidget

from ...models.core.quantities import Quantity
from ...render.scenes.scene import Scene
from ..engine.snapshots import Readings
from ..widgets.basics import Scroller, column, holding, plain_label, tip
from ..widgets.graphs import Graphs, pen
from ..widgets.style import theme

MOST_PLOTS = 5


def reading(quantity: Quantity, value: float) -> str:
    if not math.isfinite(value):
        return "–"
    if quantity.labels:
        return quantity.labels[int(value)]
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"


class PlotsPanel(QWidget):
    chosen = Signal(object)  # names to plot
    chart_chosen = Signal(str)  # empty for none

    def __init__(self) -> None:
        super().__init__()
        self.graphs, self.menu, self._table, self.tabs = Graphs(), QMenu(self), Scroller(), QTabWidget()
        self.menu.setToolTipsVisible(True)
        self.menu.triggered.connect(self._on_menu)
        button = QPushButton("Choose")
        button.setMenu(self.menu)
        button.setToolTip(tip("Choose the metrics to plot."))
        self.tabs.setDocumentMode(True)
        self.words = plain_label(wrap=True)
        self.words.setTextFormat(Qt.TextFormat.RichText)
        self.words.setContentsMargins(8, 4, 4, 4)
        page = column(self.words, spacing=0)
        page.addWidget(self.graphs, 1)
        self.tabs.addTab(holding(page), "Plots")
        self.tabs.addTab(self._table, "All values")
        self.tabs.setCornerWidget(button)
        self.setLayout(column(self.tabs))
        self.plots: dict[str, tuple[Any, list[Any]]] = {}
        self.cells: dict[str, QLabel] = {}
        self._titles: dict[str, str] = {}

    def show_runs(self, scenes: list[Scene]) -> None:
        self._scene, self._metrics = scenes[0], scenes[0].model.quantities("metric")
        names = scenes[0].view.plots
        self.menu.clear()
        for name, chart in self._scene.model.quantities("chart").items():
            self._offer(chart, name == self._scene.view.chart)
        self.menu.addSeparator()
        form, self.cells = QFormLayout(), {}
        form.setVerticalSpacing(3)
        for name, metric in self._metrics.items():
            self._offer(metric, name in names)
            label, self.cells[name] = plain_label(self._scene.label(metric), look="quiet"), plain_label()
            label.setToolTip(tip(metric.help))
            self.cells[name].setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            form.addRow(label, self.cells[name])
        self._table.fill(column(form, None, margin=8))
        self.graphs.empty()
        self.plots, self._titles = {}, {}
        drawn = [name for name in names if not self._metrics[name].labels]
        basis = [self._metrics[other] for name in names for other in self._metrics[name].basis]
        self.words.setToolTip(
            tip("\n".join(["A guess, from:", *(f"{item.label}: {item.help}" for item in basis)]))
        )
        self.words.setVisible(len(drawn) < len(names))
        for index, name in enumerate(drawn):
            unit = self._scene.unit(self._scene.model.time_unit)
            plot = self.graphs.add_plot(
                index, f"Time ({unit})".replace(" ()", "") if name == drawn[-1] else ""
            )
            plot.getAxis("left").setWidth(42)
            plot.disableAutoRange()
            curves = [pg.PlotCurveItem(pen=pen(slot), antialias=True) for slot in range(len(scenes))]
            for curve in curves:
                plot.addItem(curve)
            self.plots[name] = plot, curves
        if len(scenes) > 1:
            self.graphs.add_legend(len(drawn), [scene.view.caption for scene in scenes])

    def _offer(self, quantity: Quantity, checked: bool) -> None:
        action = self.menu.addAction(quantity.label)
        action.setCheckable(True)
        action.setChecked(checked)
        action.setData(quantity.name)
        action.setToolTip(tip(quantity.help))

    def show_readings(self, readings: list[Readings], time: float) -> None:
        if self.tabs.currentIndex() == 1:
            for name, cell in self.cells.items():
                cell.setText(
                    "  |  ".join(
                        reading(self._metrics[name], run.metrics.get(name, math.nan)) for run in readings
                    )
                )
            return
        self.words.setText(
            "<br>".join(
                self._in_words(name, readings) for name in self._scene.view.plots if name not in self.plots
            )
        )
        for name, (plot, curves) in self.plots.items():
            if (title := self._headline(name, readings)) != self._titles.get(name):
                self._titles[name] = title
                self.graphs.set_title(plot, title)
            ends = []
            for slot, (curve, run) in enumerate(zip(curves, readings, strict=False)):
                if name in run.curves:
                    times, values = run.curves[name]
                    curve.setData(times, values, pen=pen(slot, values))
                    ends += [values.min(), values.max()] if len(values) else []
            low, high = min(ends, default=0.0), max(ends, default=1.0)
            low = 0.0 if 0 <= low <= 0.5 * high or 0 <= high - low < 1e-4 * low else low
            plot.setRange(
                xRange=(0, max(time, self._scene.pace)),
                yRange=(low, high if high > low else low + 1),
                padding=0.04,
            )

    def _values(self, name: str, readings: list[Readings]) -> list[str]:
        return [
            html.escape(reading(self._metrics[name], run.metrics.get(name, math.nan))) for run in readings
        ]

    def _headline(self, name: str, readings: list[Readings]) -> str:
        values = zip(self._values(name, readings), theme().series, strict=False)
        shown = " &nbsp;".join(f'<b style="color:{ink}">{value}</b>' for value, ink in values)
        return f"{html.escape(self._scene.label(self._metrics[name]))}&nbsp; {shown}"

    def _in_words(self, name: str, readings: list[Readings]) -> str:
        """A label needs no curve. It is shown with the statistics that it rests on."""
        basis = (
            f"{self._metrics[other].label.lower()}&nbsp;{'|'.join(self._values(other, readings))}"
            for other in self._metrics[name].basis
        )
        return f'{self._headline(name, readings)}<br><span style="color:{theme().faint}; font-size:11px">{", ".join(basis)}</span>'

    def _on_menu(self, action: Any) -> None:
        name, names = action.data(), self._scene.view.plots
        if name not in self._metrics:
            self.chart_chosen.emit("" if name == self._scene.view.chart else name)
            return
        self.tabs.setCurrentIndex(0)
        self.chosen.emit(
            [other for other in names if other != name] if name in names else [*names, name][-MOST_PLOTS:]
        )
