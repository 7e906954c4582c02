"""The right side of the window: the selection, the model's charts and the plots."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ..engine.commands import MeasureAll
from ..viewer import Viewer
from ..widgets.basics import column
from ..widgets.graphs import Graphs
from .charts import ChartPanel, SketchPanel
from .inspector import Inspector
from .plots import PlotsPanel


class ReadingsSide(QWidget):
    export_asked = Signal(object, object)  # a chart, and the graphs that show it

    def __init__(self, viewer: Viewer) -> None:
        super().__init__()
        self._viewer = viewer
        self.inspector, self.sketch, self.plots = Inspector(), SketchPanel(), PlotsPanel()
        self.spectrum, self.probe, self.chart = ChartPanel(), ChartPanel(), ChartPanel(height=190)
        layout = column(self.inspector, self.sketch, self.spectrum, self.probe, self.chart, spacing=0)
        layout.addWidget(self.plots, 1)
        self.setLayout(layout)
        self.inspector.edited.connect(viewer.edit)
        self.plots.chosen.connect(lambda names: viewer.change_view({"plots": names}))
        self.plots.chart_chosen.connect(lambda name: viewer.change_view({"chart": name}))
        for panel in (self.spectrum, self.probe, self.chart):
            panel.export_asked.connect(lambda panel=panel: self.export_asked.emit(panel.chart, panel.graphs))
        for signal in (self.plots.tabs.currentChanged, viewer.renewed):
            signal.connect(self._measure_what_shows)
        for signal in (viewer.activated, viewer.caught_up):
            signal.connect(self._show_selection)
        viewer.plots_changed.connect(self._show_runs)
        viewer.read.connect(self._show_readings)

    def plots_in_front(self) -> Graphs:
        self.plots.tabs.setCurrentIndex(0)
        return self.plots.graphs

    def restyle(self) -> None:
        for panel in (self.spectrum, self.probe, self.chart):
            panel.restyle()

    def _measure_what_shows(self) -> None:
        self._viewer.send(MeasureAll(self.plots.tabs.currentIndex() == 1))

    def _show_runs(self) -> None:
        self.plots.show_runs(self._viewer.scenes)

    def _show_selection(self) -> None:
        viewer = self._viewer
        self.inspector.show_selection(viewer.scene, viewer.frame, viewer.selected)

    def _show_readings(self) -> None:
        viewer = self._viewer
        self.plots.show_readings(
            [viewer.readings[slot] for slot in sorted(viewer.readings)], viewer.snapshot.time
        )
        readings = viewer.readings[viewer.slot]
        self.spectrum.show_chart(None if readings.probe else readings.spectrum)
        self.probe.show_chart(readings.probe)
        self.chart.show_chart(readings.chart)
        self.sketch.show_marks(readings.sketch)
