"""The left side of the window: which scenario runs, its parameters and its layers."""

from PySide6.QtWidgets import QTabWidget, QWidget

from ...lab.scenario.events import Set
from ..engine.commands import UseParameterSet
from ..viewer import Viewer
from ..widgets.basics import column
from ..widgets.messages import Messages
from .chooser import Chooser
from .layers import LayersPanel
from .parameters import ParameterPanel
from .tries import Tries


class ModelSide(QWidget):
    def __init__(self, viewer: Viewer, messages: Messages) -> None:
        super().__init__()
        self._viewer = viewer
        self.chooser, self.parameters, self.layers = Chooser(), ParameterPanel(), LayersPanel()
        self.tries, self._tabs = Tries(viewer, messages), QTabWidget()
        self._tabs.setDocumentMode(True)
        self._tabs.addTab(self.parameters, "Parameters")
        self._tabs.addTab(self.layers, "Layers")
        self.setLayout(column(self.chooser, self.tries, self._tabs, spacing=0))
        self.parameters.changed.connect(lambda name, value, gesture: viewer.edit(Set({name: value}), gesture))
        self.parameters.set_chosen.connect(lambda name: viewer.send(UseParameterSet(viewer.slot, name)))
        self.layers.changed.connect(viewer.change_view)
        viewer.activated.connect(self._show_run)
        viewer.caught_up.connect(self._show_values)

    def _show_run(self) -> None:
        viewer = self._viewer
        self.layers.show_run(viewer.scene.model, viewer.scene.view, viewer.frame)
        self._tabs.setTabText(0, "Parameters" + f" of {'AB'[viewer.slot]}" * (len(viewer.scenes) > 1))
        self._show_values()

    def _show_values(self) -> None:
        run = self._viewer.run
        self.parameters.show_run(run.scenario, run.values, run.origin)
