"""The main window: lays the panels out, and turns what is done in them into commands."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QIcon, QKeyEvent
from PySide6.QtWidgets import QAbstractButton, QDockWidget, QMainWindow, QSizePolicy, QTabWidget, QWidget

from ..lab.running.session import Session
from ..lab.scenario.events import Action, Remove, Set
from ..lab.scenario.file import load_scenario
from ..lab.scenario.scenario import Scenario
from ..models.core.errors import InputError, RunError
from .canvas import Canvas
from .dialogs.gallery import Gallery
from .dialogs.help_pages import Page, model_page
from .dialogs.questions import accepted, file_to_open
from .dialogs.ramp import RampDialog, rampable
from .engine.engine import Simulation
from .engine.snapshots import Snapshot
from .files.documents import Documents
from .files.exports import Exports
from .files.imports import Imports
from .menus import Menus
from .panels.charts import ChartPanel, SketchPanel
from .panels.chooser import Chooser
from .panels.inspector import Inspector
from .panels.layers import LayersPanel
from .panels.parameters import ParameterPanel
from .panels.plots import PlotsPanel
from .panels.task_bar import TaskBar
from .panels.timeline import TimelineBar
from .presenter import Presenter
from .settings import settings
from .tools.toolbar import Toolbar
from .widgets.banner import Banner
from .widgets.basics import column, holding, plain_label, recolour_icons, sentence
from .widgets.style import apply_theme, theme


class Window(QMainWindow):
    snapshot: Snapshot  # the newest, once the canvas has scenes

    def __init__(self) -> None:
        super().__init__()
        apply_theme("light" if settings().value("theme") == "light" else "dark")
        self.setWindowIcon(QIcon(str(Path(__file__).with_name("swarmscope.png"))))
        self.simulation, self.canvas, self.tasks = Simulation(), Canvas(), TaskBar()
        for part in (self.simulation, self.canvas):
            part.setParent(self)  # else their connections would keep a closed window and its runs alive
        self.documents, self.imports, self.exports = Documents(self), Imports(self), Exports(self)
        self.sweeps: Any = None  # its dialog, once opened
        self.presenter = Presenter(self)
        self._quitting = self.closed = False
        self._lay_out()
        self.menus = Menus(self)
        actions = self.menus.actions
        actions["light"].setChecked(theme().name == "light")
        self.toolbar.assemble(
            [actions[name] for name in ("play", "step", "restart")], actions["record"], self.menus.export
        )
        self._connect()
        self.reset_layout()
        if (geometry := settings().value("geometry")) and (state := settings().value("layout")):
            self.restoreGeometry(geometry)
            self.restoreState(state)
        self.simulation.start()

    def _lay_out(self) -> None:
        self.toolbar, self.timeline = Toolbar(self.canvas), TimelineBar()
        self.addToolBar(self.toolbar)
        self.setCentralWidget(holding(column(self.canvas.widget, self.timeline, spacing=0)))
        self.banner = Banner(self.canvas.widget)
        self.chooser, self.parameters, self.layers, self.tabs = (
            Chooser(),
            ParameterPanel(),
            LayersPanel(),
            QTabWidget(),
        )
        self.tabs.setDocumentMode(True)
        self.tabs.addTab(self.parameters, "Parameters")
        self.tabs.addTab(self.layers, "Layers")
        self.inspector, self.sketch, self.plots = Inspector(), SketchPanel(), PlotsPanel()
        self.spectrum, self.probe = ChartPanel(), ChartPanel()
        readings = column(self.inspector, self.sketch, self.spectrum, self.probe, spacing=0)
        readings.addWidget(self.plots, 1)
        self.docks = []
        for title, layout in (
            ("Model panel", column(self.chooser, self.tabs, spacing=0)),
            ("Readings panel", readings),
        ):
            dock = QDockWidget(title, self)
            dock.setObjectName(title)
            dock.setTitleBarWidget(QWidget())
            dock.setWidget(holding(layout))
            dock.setMinimumWidth(250)
            self.docks.append(dock)
        self.hint, self._place, self.state = (
            plain_label(),
            plain_label(look="quiet"),
            plain_label(look="quiet"),
        )
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.hint.setIndent(6)
        self.statusBar().addWidget(self.hint, 1)
        for widget in (self.tasks, self._place, self.state):
            self.statusBar().addPermanentWidget(widget)

    def _connect(self) -> None:
        simulation, canvas = self.simulation, self.canvas
        simulation.published.connect(self.presenter.show_snapshot)
        for source in (simulation, canvas, self.tasks):
            source.failed.connect(self.complain)
            source.said.connect(self.say)
        canvas.edit_asked.connect(self.edit)
        canvas.observed.connect(lambda details: simulation.observe(canvas.slot, **details))
        canvas.activated.connect(self.presenter.show_active_run)
        canvas.escaped.connect(lambda: (self.banner.hide(), self.toolbar.choose_first()))
        canvas.pointed.connect(self._place.setText)
        self.toolbar.hinted.connect(lambda hint: (self.hint.setText(hint), self.statusBar().clearMessage()))
        self.toolbar.speed_chosen.connect(simulation.set_speed)
        self.toolbar.seed_chosen.connect(simulation.restart)
        self.timeline.sought.connect(simulation.seek)
        self.chooser.chosen.connect(lambda name: self.attempt(lambda: self.documents.open(name)))
        self.chooser.gallery_asked.connect(self.menus.actions["gallery"].trigger)
        self.chooser.page_asked.connect(self.menus.actions["model_page"].trigger)
        self.parameters.changed.connect(lambda name, value, gesture: self.edit(Set({name: value}), gesture))
        self.parameters.set_chosen.connect(lambda name: self.on_timeline("restart", parameter_set=name))
        self.inspector.edited.connect(self.edit)
        self.layers.changed.connect(self.change_view)
        self.plots.chosen.connect(lambda names: self.change_view({"plots": names}))
        self.plots.table_shown.connect(self.observe_all_metrics)
        for panel in (self.spectrum, self.probe):
            panel.export_asked.connect(
                lambda panel=panel: self.attempt(lambda: self.exports.save_chart(panel))
            )
        self._ticker = QTimer(self, interval=250)
        self._ticker.timeout.connect(self.presenter.show_state)
        self._ticker.start()

    # Messages.

    def say(self, text: str) -> None:
        self.statusBar().showMessage(text, 8000)

    def complain(self, text: str) -> None:
        self.banner.tell(sentence(text), problem=True)

    def attempt(self, work: Callable[[], Any]) -> None:
        try:
            work()
        except (InputError, RunError) as error:
            self.complain(str(error))

    def show_page(self, title: str, markup: str) -> None:
        page = Page(self, title, markup)
        page.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        page.show()

    # Commands.

    def scenario(self, slot: int) -> Scenario:
        """A run as it would be saved, with the present camera and layers."""
        scene = self.canvas.scenes[slot]
        camera = scene.camera
        details = {
            "camera": None if camera.fitted else list(camera.box),
            "orbit": list(camera.orbit or scene.view.orbit),
        }
        return replace(self.snapshot.runs[slot].scenario, view=scene.view.model_copy(update=details))

    def edit(self, action: Action, gesture: object = None, then: Callable[[Any], None] | None = None) -> None:
        self.banner.hide()
        self.simulation.edit(self.canvas.slot, self.canvas.scene.model, action, gesture, then)

    def on_timeline(self, method: str, **arguments: Any) -> None:
        slot = self.canvas.slot

        def work(session: Session) -> None:
            if slot < len(session.timelines):
                getattr(session.timelines[slot], method)(**arguments)
                session.align(slot)

        self.simulation.send(work)

    def delete_selected(self) -> None:
        if item := self.canvas.selected:
            self.canvas.tool.cancel()
            self.edit(Remove(item.id))

    def ask_for_ramp(self) -> None:
        run = self.snapshot.runs[self.canvas.slot]
        if not rampable(run):
            raise InputError("this model has no parameter that can change gradually")
        if accepted(dialog := RampDialog(self, run, self.snapshot.pace)):
            self.edit(dialog.answer)

    def change_view(self, changes: dict[str, Any]) -> None:
        """Layers apply to every run of the active run's model; the theme and plots to all."""
        for slot, scene in enumerate(self.canvas.scenes):
            own = dict(changes)
            if "plots" in changes:
                own["plots"] = [name for name in changes["plots"] if name in scene.model.quantities("metric")]
            if scene.model is self.canvas.scene.model or changes.keys() <= {"theme", "plots"}:
                scene.view = scene.view.model_copy(update=own)
                self.simulation.set_view(slot, scene.view, self.snapshot.generation)
        if self.canvas.scenes and changes.keys() & {"theme", "plots"}:
            self.plots.show_runs(self.canvas.scenes)
        self.canvas.widget.update()

    def switch_theme(self) -> None:
        name = "light" if theme().name == "dark" else "dark"
        settings().setValue("theme", name)
        apply_theme(name)
        recolour_icons(self)
        self.spectrum.restyle()
        self.probe.restyle()
        self.change_view({"theme": name})

    def reset_layout(self) -> None:
        areas = Qt.DockWidgetArea.LeftDockWidgetArea, Qt.DockWidgetArea.RightDockWidgetArea
        for dock, area in zip(self.docks, areas, strict=True):
            self.addDockWidget(area, dock)
            dock.show()
        room = self.screen().availableSize()
        if not self.isMaximized():
            self.resize(min(room.width(), 1500), min(room.height() - 30, 900))
        self.resizeDocks(self.docks, [280, 260], Qt.Orientation.Horizontal)

    def open_gallery(self) -> None:
        if accepted(gallery := Gallery(self)):
            self.documents.open(gallery.chosen)

    def compare_with_preset(self) -> None:
        if accepted(gallery := Gallery(self, "Compare")):
            self.documents.compare_with(load_scenario(gallery.chosen), gallery.chosen)

    def compare_with_file(self) -> None:
        if path := file_to_open(self, "Compare with", "Scenario (*.toml)"):
            self.documents.compare_with(load_scenario(path), str(path))

    def open_sweep(self) -> None:
        from .sweep.dialog import SweepDialog

        self.sweeps = self.sweeps or SweepDialog(self)
        self.sweeps.bring_up()

    def show_model_page(self) -> None:
        scenario = self.scenario(self.canvas.slot)
        self.show_page(scenario.model.title or scenario.model.name, model_page(scenario))

    def observe_all_metrics(self, shown: bool) -> None:
        for slot in range(2):
            self.simulation.observe(slot, all_metrics=shown)

    def event(self, event: QEvent, /) -> bool:
        """Space plays and pauses, except on a check box or button, which the keyboard must reach too."""
        on_space = isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Space
        if (
            on_space
            and event.type() == QEvent.Type.ShortcutOverride
            and isinstance(self.focusWidget(), QAbstractButton)
        ):
            event.accept()
            return True
        return super().event(event)

    # Closing.

    def quit_now(self) -> None:
        """Close without questions, as on a signal. Unsaved work is offered at the next launch."""
        self._quitting = True
        self.close()

    def closeEvent(self, event: QCloseEvent, /) -> None:
        if self.closed:
            return
        allowed = [self._quitting]
        if not self._quitting:
            self.attempt(lambda: allowed.append(self.tasks.may_stop() and self.documents.may_discard()))
        if not allowed[-1]:
            event.ignore()
            return
        self.closed = True
        settings().setValue("geometry", self.saveGeometry())
        settings().setValue("layout", self.saveState())
        self._ticker.stop()
        self.documents.close(keep_autosave=self._quitting)
        self.exports.close()
        self.hide()  # a kernel that is being compiled cannot be interrupted, so the wait may be long
        self.tasks.stop_all()
        self.simulation.stop()
        self.canvas.close()
