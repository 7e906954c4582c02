"""Each parameter's interval against the runs done, so that one sees it narrow."""

import html
from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtGui import QColor

from ...lab.fitting.answer import written
from ...lab.fitting.search import DETERMINED, Round
from ..widgets.graphs import Graphs, pen
from ..widgets.style import theme


class Intervals(Graphs):
    def show_rounds(self, rounds: Sequence[Round], runs: int) -> None:
        self.empty()
        for index, last in enumerate(rounds[-1].estimates if rounds else ()):
            unknown, bottom = last.unknown, index == len(rounds[-1].estimates) - 1
            plot = self.add_plot(index, "Runs" * bottom)
            history, done = [item.estimates[index] for item in rounds], [item.runs for item in rounds]
            low = pg.PlotCurveItem([0, *done], [unknown.low, *(item.low for item in history)])
            high = pg.PlotCurveItem([0, *done], [unknown.high, *(item.high for item in history)])
            shade = QColor(theme().series[0])
            shade.setAlpha(80)
            plot.addItem(pg.FillBetweenItem(low, high, brush=shade))
            middle = [item.estimate for item in history]
            plot.plot(
                done,
                middle,
                pen=pen(0),
                symbol="o",
                symbolSize=5,
                symbolPen=None,
                symbolBrush=theme().series[0],
            )
            plot.setRange(xRange=(0, runs), yRange=(unknown.low, unknown.high), padding=0.03)
            plot.getAxis("left").setWidth(44)
            estimate, interval = written(last)
            status = f"; {last.status}" * (last.status != DETERMINED)
            self.set_title(plot, html.escape(f"{unknown.key} = {estimate} (95 %: {interval}){status}"))
