"""Live plots of the chosen metrics, with a curve for each run, and a table of all present values."""

import html
import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QSize, Qt, Signal
from PySide6.QtWidgets import QFormLayout, QLabel, QMenu, QPushButton, QSizePolicy, QTabWidget, QWidget

from ...models.core.quantities import Quantity
from ...render.scenes.scene import Scene
from ..engine.snapshots import Readings
from ..widgets.basics import Scroller, column, holding, plain_label, tip
from ..widgets.graphs import Graphs, pen
from ..widgets.style import theme

MOST_PLOTS = 5
_LEAST_HEIGHT = 95  # pixels for a plot with its title; in fewer the ticks' labels collide


def reading(quantity: Quantity, value: float) -> str:
    if not math.isfinite(value):
        return "–"
    if quantity.labels:
        return quantity.labels[int(value)]
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"


class PlotsPanel(QWidget):
    view_changed = Signal(object)  # new values for the view
    sought = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self.graphs, self.menu, self._table, self.tabs = Graphs(), QMenu(self), Scroller(), QTabWidget()
        self.menu.setToolTipsVisible(True)
        button = QPushButton("Choose")
        button.setMenu(self.menu)
        button.setToolTip(tip("Choose the metrics to plot."))
        self.tabs.setDocumentMode(True)
        self.words = plain_label(wrap=True)
        self.words.setTextFormat(Qt.TextFormat.RichText)
        self.words.setContentsMargins(8, 4, 4, 4)
        page = column(self.words, spacing=0)
        page.addWidget(self.graphs, 1)
        self.graphs.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.tabs.addTab(holding(page), "Plots")
        self.tabs.addTab(self._table, "All values")
        self.tabs.setCornerWidget(button)
        self.setLayout(column(self.tabs))
        self.plots: dict[str, tuple[Any, list[Any]]] = {}
        self.cells: dict[str, QLabel] = {}
        self._titles: dict[str, str] = {}
        self._cursors: list[Any] = []
        self._latest: tuple[list[Readings], float] = [], 0.0
        self.pointed: float | None = None  # the time under the mouse
        surface: Any = self.graphs.scene()
        surface.sigMouseMoved.connect(lambda place: self._point_at(self._time_at(place)))
        surface.sigMouseClicked.connect(self._on_click)
        self.graphs.installEventFilter(self)
        self.graphs.setToolTip(tip("Point to read the values at a moment. Click to go there."))

    def sizeHint(self, /) -> QSize:
        """The side scrolls as soon as this does not fit, so ask for no more than is needed."""
        return self.minimumSizeHint()

    def show_runs(self, scenes: list[Scene]) -> None:
        self._scene, self._metrics = scenes[0], scenes[0].model.quantities("metric")
        names = scenes[0].view.plots
        self._fill_menu()
        form, self.cells = QFormLayout(), {}
        form.setVerticalSpacing(3)
        for name, metric in self._metrics.items():
            label, self.cells[name] = plain_label(self._scene.label(metric), look="quiet"), plain_label()
            label.setToolTip(tip(metric.help))
            self.cells[name].setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            form.addRow(label, self.cells[name])
        self._table.fill(column(form, None, margin=8))
        self.graphs.empty()
        self.plots, self._titles, self._cursors = {}, {}, []
        self._latest, self.pointed = ([], 0.0), None
        drawn = [name for name in names if not self._metrics[name].labels]
        basis = [self._metrics[other] for name in names for other in self._metrics[name].basis]
        self.words.setToolTip(
            tip("\n".join(["A guess, from:", *(f"{item.label}: {item.help}" for item in basis)]))
        )
        self.words.setVisible(len(drawn) < len(names))
        self.graphs.setMinimumHeight(_LEAST_HEIGHT * len(drawn) + 20 + 40 * (len(scenes) > 1))
        for index, name in enumerate(drawn):
            unit = self._scene.unit(self._scene.model.time_unit)
            plot = self.graphs.add_plot(
                index, f"Time ({unit})".replace(" ()", "") if name == drawn[-1] else ""
            )
            plot.getAxis("left").setWidth(42)
            plot.disableAutoRange()
            plot.getAxis("left").setLogMode(self._scene.view.log_scale)
            self._cursors.append(cursor := pg.InfiniteLine(pen=pg.mkPen(theme().faint)))
            cursor.hide()
            plot.addItem(cursor, ignoreBounds=True)
            curves = [pg.PlotCurveItem(pen=pen(slot), antialias=True) for slot in range(len(scenes))]
            for curve in curves:
                plot.addItem(curve)
            self.plots[name] = plot, curves
        if len(scenes) > 1:
            self.graphs.add_legend(len(drawn), [scene.view.caption for scene in scenes])

    def _fill_menu(self) -> None:
        view, model = self._scene.view, self._scene.model
        for inner in self.menu.findChildren(QMenu):
            inner.deleteLater()
        self.menu.clear()
        for name, chart in model.quantities("chart").items():
            self._offer(self.menu, chart, name == view.chart, {"chart": "" if name == view.chart else name})
        if values := model.quantities("value"):
            histograms = self.menu.addMenu("Histogram of")
            for name, value in values.items():
                shown = name == view.histogram
                self._offer(histograms, value, shown, {"histogram": "" if shown else name})
        log = self.menu.addAction(
            "Logarithmic scale", lambda: self._choose({"log_scale": not view.log_scale})
        )
        log.setCheckable(True)
        log.setChecked(view.log_scale)
        self.menu.addSeparator()
        for name, metric in self._metrics.items():
            others = [other for other in view.plots if other != name]
            names = others if name in view.plots else [*others, name][-MOST_PLOTS:]
            self._offer(self.menu, metric, name in view.plots, {"plots": names})

    def _offer(self, menu: QMenu, quantity: Quantity, checked: bool, change: dict[str, Any]) -> None:
        action = menu.addAction(quantity.label, lambda: self._choose(change))
        action.setCheckable(True)
        action.setChecked(checked)
        action.setData(quantity.name)
        action.setToolTip(tip(quantity.help))

    def _choose(self, change: dict[str, Any]) -> None:
        self.tabs.setCurrentIndex(0)
        self.view_changed.emit(change)

    # The cursor.

    def _time_at(self, place: Any) -> float | None:
        for plot, _ in self.plots.values():
            if (box := plot.getViewBox()).sceneBoundingRect().contains(place):
                return min(self._latest[1], max(0.0, box.mapSceneToView(place).x()))
        return None

    def _point_at(self, time: float | None) -> None:
        self.pointed = time
        for cursor in self._cursors:
            cursor.setVisible(time is not None)
            cursor.setValue(time or 0)
        if self._latest[0]:
            self.show_readings(*self._latest)

    def _on_click(self, event: Any) -> None:
        if (time := self._time_at(event.scenePos())) is not None:
            self._point_at(None)
            self.sought.emit(time)

    def eventFilter(self, watched: QObject, event: QEvent, /) -> bool:
        if event.type() == QEvent.Type.Leave:
            self._point_at(None)
        return False

    def show_readings(self, readings: list[Readings], time: float) -> None:
        self._latest, log = (readings, time), self._scene.view.log_scale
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
                    values = np.log10(np.where(values > 0, values, np.nan)) if log else values
                    curve.setData(times, values, pen=pen(slot, values), connect="finite" if log else "all")
                    values = values[np.isfinite(values)]
                    ends += [values.min(), values.max()] if len(values) else []
            low, high = min(ends, default=0.0), max(ends, default=1.0)
            if log:
                low, high = math.floor(low), math.ceil(high)
            elif 0 <= low <= 0.5 * high or 0 <= high - low < 1e-4 * low:
                low = 0.0
            plot.setRange(
                xRange=(0, max(time, self._scene.pace)),
                yRange=(low, high if high > low else low + 1),
                padding=0.04,
            )

    def _values(self, name: str, readings: list[Readings]) -> list[str]:
        return [html.escape(reading(self._metrics[name], self._value(name, run))) for run in readings]

    def _value(self, name: str, run: Readings) -> float:
        if self.pointed is None or name not in self.plots:
            return run.metrics.get(name, math.nan)
        times, values = run.curves.get(name, ([], []))
        return float(np.interp(self.pointed, times, values)) if len(times) else math.nan

    def _headline(self, name: str, readings: list[Readings]) -> str:
        values = zip(self._values(name, readings), theme().series, strict=False)
        shown = " &nbsp;".join(f'<b style="color:{ink}">{value}</b>' for value, ink in values)
        when = f" at {self.pointed:.4g}" if self.pointed is not None and name in self.plots else ""
        return f"{html.escape(self._scene.label(self._metrics[name]))}&nbsp; {shown}{when}"

    def _in_words(self, name: str, readings: list[Readings]) -> str:
        """A label needs no curve. It is shown with the statistics that it rests on."""
        basis = (
            f"{self._metrics[other].label.lower()}&nbsp;{'|'.join(self._values(other, readings))}"
            for other in self._metrics[name].basis
        )
        return f'{self._headline(name, readings)}<br><span style="color:{theme().faint}; font-size:11px">{", ".join(basis)}</span>'
