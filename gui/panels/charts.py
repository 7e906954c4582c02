"""A model's own charts: those that it publishes, its spectrum, a probe's reading, and a sketch of its rules."""

import html
import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from ...models.core.frame import Chart, Mark
from ..widgets.basics import column, icon_button, plain_label, row, tip
from ..widgets.graphs import Graphs, pen
from ..widgets.style import theme


class ChartPanel(QWidget):
    export_asked = Signal()

    def __init__(self, height: int = 135) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self.graphs, self._title, self._notes = (
            Graphs(),
            plain_label(look="heading", wrap=True),
            plain_label(wrap=True, look="quiet"),
        )
        self._notes.setTextFormat(Qt.TextFormat.RichText)
        self._notes.setStyleSheet("font-size: 11px")
        self.graphs.setFixedHeight(height)
        head = row(
            self._title,
            icon_button("tray-arrow-down", "Export as a figure, with its data", self.export_asked.emit),
        )
        for inner in (head, notes := row(self._notes)):
            inner.setContentsMargins(8, 0, 4, 2)
        self.setLayout(column(head, self.graphs, notes, spacing=1))
        self._axes: object = None
        self.hide()

    def show_chart(self, chart: Chart | None) -> None:
        self.setVisible(chart is not None)
        if chart is None or (chart is self.chart and self._axes):
            self.chart = chart
            return
        self.chart, axes = chart, (chart.x_label, chart.y_label, theme())
        if axes != self._axes:
            self._axes = axes
            self.graphs.empty()
            self._plot = self.graphs.add_plot(0, chart.x_label, chart.y_label)
        self._plot.clear()
        self._plot.addItem(
            pg.InfiniteLine(0, angle=0, pen=pg.mkPen(theme().faint, style=Qt.PenStyle.DotLine))
        )
        keys = []
        for index, curve in enumerate(chart.curves):
            colour = pen(index).color()
            if curve.dots:
                self._plot.addItem(pg.ScatterPlotItem(curve.x, curve.y, size=4, pen=None, brush=colour))
            else:
                self._plot.addItem(
                    pg.PlotCurveItem(curve.x, curve.y, pen=pen(index), antialias=True, connect="finite")
                )
            keys.append(f'<span style="color:{colour.name()}">{html.escape(curve.label)}</span>')
        self._title.setText(chart.title)
        # With one note per curve, the notes only repeat the legend at length.
        notes = [html.escape(note) for note in chart.notes[: 1 if len(chart.notes) > 3 else 3]]
        self._notes.setText("<br>".join(filter(None, [" · ".join(keys if len(keys) > 1 else ()), *notes])))
        self._notes.setToolTip(tip("\n".join(chart.notes)))

    def restyle(self) -> None:
        self._axes = None
        self.show_chart(self.chart)


class SketchPanel(QWidget):
    """Draws marks that lie within x 0..4 and y 0..1.5."""

    def __init__(self) -> None:
        super().__init__()
        self._marks: list[Mark] = []
        self.setFixedHeight(104)
        self.hide()

    def show_marks(self, marks: list[Mark]) -> None:
        self._marks = marks
        self.setVisible(bool(marks))
        self.update()

    def paintEvent(self, event: QPaintEvent, /) -> None:
        painter, font = QPainter(self), self.font()
        font.setPixelSize(11)
        painter.setFont(font)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        scale = np.array([(self.width() - 12) / 4, -(self.height() - 8) / 1.5])
        for mark in self._marks:
            painter.setPen(QPen(QColor(getattr(theme(), mark.ink)), 1.6))
            points = (np.array([6, self.height() - 4]) + scale * mark.points).reshape(-1, 2).tolist()
            if mark.form in ("text", "crosses"):
                for x, y in points:
                    painter.drawText(
                        QRectF(x - 200, y - 20, 400, 40), Qt.AlignmentFlag.AlignCenter, mark.text or "×"
                    )
                continue
            for tail, head in zip(points[::2], points[1::2], strict=True):
                painter.drawLine(QLineF(*tail, *head))
                back = math.atan2(tail[1] - head[1], tail[0] - head[0])
                for turn in (-0.5, 0.5) if mark.form == "arrows" else ():
                    painter.drawLine(
                        QPointF(*head),
                        QPointF(*head) + QPointF(math.cos(back + turn), math.sin(back + turn)) * 6,
                    )
        painter.end()
