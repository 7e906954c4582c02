"""A pyqtgraph surface in the window's colours."""

import html
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QFont, QGuiApplication

from ...models.core.frame import Array
from .style import theme


def pen(index: int, values: Array | None = None) -> Any:
    """A jagged curve of `values` gets a line of one device pixel: Qt strokes a wider one fifty times slower."""
    series, width = theme().series, QGuiApplication.primaryScreen().devicePixelRatio()
    if values is not None and len(values) and np.abs(np.diff(values)).sum() > 8 * np.ptp(values):
        width = 1
    return pg.mkPen(series[index % len(series)], width=width)


class Graphs(pg.GraphicsLayoutWidget):
    def __init__(self) -> None:
        super().__init__()
        self.ci.setContentsMargins(0, 2, 8, 0)
        self.ci.setSpacing(2)
        self.setAntialiasing(True)
        self.setBackground(theme().ground)

    def empty(self) -> None:
        for item in list(self.ci.items):
            self.ci.removeItem(item)
            if isinstance(item, pg.PlotItem):
                item.getViewBox().unregister()
            item.deleteLater()
        self.setBackground(theme().ground)

    def add_plot(self, index: int, x_label: str = "", y_label: str = "") -> Any:
        plot: Any = self.ci.addPlot(row=index, col=0, enableMenu=False)
        font = QFont()
        font.setPixelSize(11)
        plot.hideButtons()
        plot.getViewBox().setMouseEnabled(False, False)
        for side, label in (("bottom", x_label), ("left", y_label)):
            axis = plot.getAxis(side)
            axis.setPen(theme().faint)
            axis.setTextPen(theme().faint)
            axis.setStyle(tickFont=font, maxTickLevel=0, tickLength=3)
            axis.enableAutoSIPrefix(False)
            if label:
                axis.setLabel(html.escape(label), color=theme().plain, **{"font-size": "11px"})
        return plot

    def add_legend(self, index: int, names: list[str]) -> None:
        lines = (
            f'<span style="color:{ink}">— {html.escape(name if len(name) < 36 else name[:34] + "…")}</span>'
            for name, ink in zip(names, theme().series, strict=False)
        )
        self.ci.addLabel("<br>".join(lines), row=index, col=0, size="11px")

    @staticmethod
    def set_title(plot: Any, markup: str) -> None:
        plot.setTitle(markup, color=theme().plain, size="12px", justify="left")
        plot.titleLabel.setMinimumWidth(0)  # a long title must not push the plot out of view
        plot.titleLabel.updateMin = lambda: None
        plot.titleLabel._sizeHint = {}
