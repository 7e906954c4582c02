"""The main window. It builds the parts and joins their signals; no part knows of it."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QCloseEvent, QIcon, QKeyEvent
from PySide6.QtWidgets import QAbstractButton, QDockWidget, QMainWindow, QWidget

from .engine.commands import Seek
from .engine.engine import Engine
from .engine.garbage import Collector
from .engine.snapshots import Snapshot
from .files.autosave import Autosave
from .files.documents import Documents
from .files.exports import Exports
from .files.imports import Imports
from .files.own_models import OwnModels
from .files.recording import Recording
from .guide import Guide
from .panels.canvas import Canvas
from .panels.menus import Menus
from .panels.model_side import ModelSide
from .panels.readings_side import ReadingsSide
from .panels.status_line import StatusLine
from .panels.task_bar import TaskBar
from .panels.timeline import TimelineBar
from .settings import settings
from .tools.toolbar import Toolbar
from .viewer import Viewer
from .widgets.banner import Banner
from .widgets.basics import column, holding, recolour_icons
from .widgets.icons import APP_ICON
from .widgets.messages import Messages
from .widgets.style import apply_theme, theme

if TYPE_CHECKING:
    from .fit.dialog import FitDialog
    from .sweep.dialog import SweepDialog


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        apply_theme("light" if settings().value("theme") == "light" else "dark")
        self.setWindowIcon(QIcon(str(APP_ICON)))
        self._quitting = self.closed = self._skipped = self._was_playing = False
        self.sweeps: SweepDialog | None = None
        self.fits: FitDialog | None = None
        self._about: object = None
        self._collector = Collector(self)
        self._build()
        self._connect()
        self.reset_layout()
        if (geometry := settings().value("geometry")) and (state := settings().value("layout")):
            self.restoreGeometry(geometry)
            self.restoreState(state)
        self.engine.start()

    def _build(self) -> None:
        # Every part has a parent: else its connections would keep a closed window and its runs alive.
        viewer, messages = self.viewer, self.messages = Viewer(self), Messages(self)
        self.engine, self.canvas, self.tasks = Engine(), Canvas(viewer, messages), TaskBar(messages)
        self.engine.setParent(self)
        self.documents = Documents(self, viewer, messages)
        self.autosave = Autosave(self, viewer, self.documents)
        self.own_models = OwnModels(self, viewer, self.documents, messages)
        self.imports = Imports(self, self.documents, self.tasks.start, messages)
        self.exports = Exports(self, viewer, self.documents, self.tasks.start, messages)
        self.recording = Recording(viewer, messages, self.canvas.picture)

        self.toolbar, self.timeline = Toolbar(viewer, messages), TimelineBar()
        self.left, self.right = ModelSide(viewer, messages), ReadingsSide(viewer)
        self.status = StatusLine(viewer, self.engine, self.recording, self.tasks)
        self.banner = Banner(self.canvas.widget)
        self.addToolBar(self.toolbar)
        self.setCentralWidget(holding(column(self.canvas.widget, self.timeline, spacing=0)))
        self.setStatusBar(self.status)
        self.docks = [self._dock("Model panel", self.left), self._dock("Readings panel", self.right)]
        self.menus = Menus(
            self.menuBar(), viewer, messages, documents=self.documents, imports=self.imports, own_models=self.own_models,
            exports=self.exports, recording=self.recording, panels=[dock.toggleViewAction() for dock in self.docks],
        )  # fmt: skip
        actions = self.menus.actions
        transport = [actions[name] for name in ("play", "step", "restart")]
        self.toolbar.assemble(transport, actions["record"], self.menus.export)
        self.guide = Guide(viewer, self.banner, self.documents, self.toolbar, self.menus)

    def _dock(self, title: str, side: QWidget) -> QDockWidget:
        dock = QDockWidget(title, self)
        dock.setObjectName(title)
        dock.setTitleBarWidget(QWidget())
        dock.setWidget(side)
        dock.setMinimumWidth(250)
        return dock

    def _connect(self) -> None:
        viewer, canvas, menus, attempt = self.viewer, self.canvas, self.menus, self.messages.attempt
        viewer.commanded.connect(self.engine.send)
        self.engine.published.connect(self.show_snapshot)

        self.engine.failed.connect(self.messages.complain)
        self.engine.said.connect(self.messages.say)
        self.messages.said.connect(self.status.say)
        self.messages.told.connect(self.banner.tell)
        for signal in (viewer.edited, canvas.escaped, self.recording.started, self.messages.withdrawn):
            signal.connect(self.banner.hide)
        viewer.renewed.connect(self._collector.hand_back)
        for signal in (viewer.activated, self.documents.changed):
            signal.connect(self._show_source)

        self.toolbar.tool_chosen.connect(canvas.use)
        self.toolbar.tool_chosen.connect(lambda tool: self.status.show_hint(tool.hint))
        canvas.escaped.connect(self.toolbar.choose_first)
        canvas.pointed.connect(self.status.place.setText)
        self.status.state_shown.connect(canvas.show_waiting)
        self.timeline.sought.connect(lambda time: viewer.send(Seek(time)))
        self.left.chooser.chosen.connect(lambda name: attempt(lambda: self.documents.open(name)))
        self.left.chooser.gallery_asked.connect(menus.actions["gallery"].trigger)
        self.left.chooser.page_asked.connect(menus.actions["model_page"].trigger)
        self.right.export_asked.connect(lambda chart: attempt(lambda: self.exports.save_chart(chart)))

        menus.picture_asked.connect(lambda: attempt(self._save_picture))
        menus.quit_asked.connect(self.close)
        menus.delete_asked.connect(canvas.delete_selected)
        menus.sweep_asked.connect(lambda: attempt(self._open_sweep))
        menus.fit_asked.connect(lambda: attempt(self._open_fit))
        menus.stability_asked.connect(lambda: attempt(self._open_stability))
        menus.theme_asked.connect(self._switch_theme)
        menus.full_screen_asked.connect(
            lambda: self.showNormal() if self.isFullScreen() else self.showFullScreen()
        )
        menus.layout_asked.connect(self.reset_layout)

    # What comes from the engine.

    def show_snapshot(self, snapshot: Snapshot) -> None:
        if self.closed:
            return
        self.engine.ready_for_more()
        self.viewer.show(snapshot, outdated=snapshot.commands_done != self.engine.commands_sent)
        # A recording that cannot keep up gets most of the drawing time.
        lagging = snapshot.for_movie and snapshot.speed < 0.99 * self.toolbar.speed.currentData()
        # Drawing a picture that an edit has already outdated would only hold up the one that shows it.
        self._skipped = snapshot.commands_done != self.engine.commands_sent and not self._skipped
        if not (self._skipped or (lagging and self.recording.frames % 3)):
            self.canvas.widget.update()
        self.timeline.show_snapshot(snapshot)
        if self.viewer.run.scenario.about is not self._about:  # an edit can change the label
            self._show_source()
        self.setWindowModified(bool(self.documents.unsaved()))
        if snapshot.playing and not self._was_playing and self.banner.label.text().startswith("Paused"):
            self.banner.hide()
        self._was_playing = snapshot.playing

    def _show_source(self) -> None:
        if self.viewer.scenes:
            scenario, document = self.viewer.run.scenario, self.documents.current
            self._about = scenario.about
            self.left.chooser.show_scenario(scenario, document.name)
            name = document.path.name if document.path else scenario.about.title or scenario.model.name
            self.setWindowTitle(f"{name.replace('[*]', '')}[*] – Swarmscope")
            self.setWindowModified(bool(self.documents.unsaved()))

    # What concerns several parts.

    def _save_picture(self) -> None:
        widget = self.canvas.widget
        self.exports.save_picture(self.canvas.picture, widget.width(), widget.height())

    def _open_sweep(self) -> None:
        from .sweep.dialog import SweepDialog

        if not self.sweeps:
            self.sweeps = SweepDialog(self, self.viewer, self.documents, self.tasks.start, self.messages)
            self.sweeps.figure_asked.connect(
                lambda draw: self.messages.attempt(lambda: self.exports.save_figure(draw, "-sweep"))
            )
        self.sweeps.bring_up()

    def _open_fit(self) -> None:
        from .fit.dialog import FitDialog

        self.fits = self.fits or FitDialog(self, self.viewer, self.documents, self.tasks.start, self.messages)
        self.fits.bring_up()

    def _open_stability(self) -> None:
        from .sweep.stability import StabilityDialog

        dialog = StabilityDialog(self, self.viewer.run, self.tasks.start)
        dialog.export_asked.connect(self.right.export_asked)
        dialog.finished.connect(dialog.deleteLater)
        dialog.show()

    def _switch_theme(self) -> None:
        name = "light" if theme().name == "dark" else "dark"
        settings().setValue("theme", name)
        apply_theme(name)
        recolour_icons(self)
        self.right.restyle()
        self.viewer.change_view({"theme": name})

    def reset_layout(self) -> None:
        areas = Qt.DockWidgetArea.LeftDockWidgetArea, Qt.DockWidgetArea.RightDockWidgetArea
        for dock, area in zip(self.docks, areas, strict=True):
            self.addDockWidget(area, dock)
            dock.show()
        room = self.screen().availableSize()
        if not self.isMaximized():
            self.resize(min(room.width(), 1500), min(room.height() - 30, 900))
        self.resizeDocks(self.docks, [280, 260], Qt.Orientation.Horizontal)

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
            self.messages.attempt(
                lambda: allowed.append(self.tasks.may_stop() and self.documents.may_discard())
            )
        if not allowed[-1]:
            event.ignore()
            return
        self.closed = True
        settings().setValue("geometry", self.saveGeometry())
        settings().setValue("layout", self.saveState())
        self.status.ticker.stop()
        self.own_models.timer.stop()
        self.autosave.close(keep=self._quitting)
        self.recording.close()
        self.hide()  # a kernel that is being compiled cannot be interrupted, so the wait may be long
        self.tasks.stop_all()
        self.engine.stop()
        self.canvas.close()
        self._collector.close()
