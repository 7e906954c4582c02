"""The right side of the window: the selection, the model's charts and the plots."""

from PySide6.QtCore import Qt, Signal

from ...lab.scenario.events import Add
from ..engine.commands import MeasureAll, Seek
from ..viewer import Viewer
from ..widgets.basics import Scroller, column
from .charts import ChartPanel, SketchPanel
from .inspector import Inspector
from .plots import PlotsPanel


class ReadingsSide(Scroller):
    """It scrolls when more is open than fits, so that no plot is squashed."""

    export_asked = Signal(object)  # a chart

    def __init__(self, viewer: Viewer) -> None:
        super().__init__()
        self._viewer = viewer
        self.inspector, self.sketch, self.plots = Inspector(), SketchPanel(), PlotsPanel()
        self.spectrum, self.probe, self.chart = ChartPanel(), ChartPanel(), ChartPanel(height=190)
        self.histogram = ChartPanel()
        self._charts = self.spectrum, self.probe, self.chart, self.histogram
        layout = column(self.inspector, self.sketch, *self._charts, spacing=0)
        layout.addWidget(self.plots, 1)
        self.fill(layout)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.inspector.edited.connect(viewer.edit)
        self.inspector.copied.connect(self._add_copy)
        self.plots.view_changed.connect(viewer.change_view)
        self.plots.sought.connect(lambda time: viewer.send(Seek(time)))
        for panel in self._charts:
            panel.export_asked.connect(lambda panel=panel: self.export_asked.emit(panel.chart))
        for signal in (self.plots.tabs.currentChanged, viewer.renewed):
            signal.connect(self._measure_what_shows)
        for signal in (viewer.activated, viewer.caught_up):
            signal.connect(self._show_selection)
        viewer.plots_changed.connect(self._show_runs)
        viewer.read.connect(self._show_readings)

    def restyle(self) -> None:
        for panel in self._charts:
            panel.restyle()

    def _add_copy(self, action: Add) -> None:
        self._viewer.edit(action, then=lambda added: added and self._viewer.select(added.item.id))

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
        self.histogram.show_chart(readings.histogram)
        self.sketch.show_marks(readings.sketch)
