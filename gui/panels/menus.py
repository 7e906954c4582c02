"""The menus and their shortcuts."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

from ...lab.scenario import comparisons
from ..dialogs.events import EventsDialog
from ..dialogs.film import SIZES
from ..dialogs.help_pages import Page, about_page, controls_page, model_page
from ..dialogs.ramp import ask_for_ramp
from ..engine.commands import Play, Redo, Restart, Seek, Step, Undo
from ..files.documents import Documents, recent_files
from ..files.exports import Exports
from ..files.imports import Imports
from ..files.own_models import OwnModels
from ..files.recording import FPS, Recording, choose_recordings_folder
from ..settings import settings
from ..viewer import Viewer
from ..widgets.basics import set_icon, tip
from ..widgets.keys import key_name, shortcut
from ..widgets.messages import Messages
from ..widgets.style import theme

_Key = QKeySequence.StandardKey
# On a Mac these move to the application's menu. Qt would otherwise guess from each action's words.
_ROLES = {"quit": QAction.MenuRole.QuitRole, "about": QAction.MenuRole.AboutRole}


class Menus(QObject):
    """`actions` holds every action under a plain name. What concerns other panels goes out as a signal."""

    picture_asked = Signal()
    quit_asked = Signal()
    delete_asked = Signal()
    sweep_asked = Signal()
    stability_asked = Signal()
    fit_asked = Signal()
    theme_asked = Signal()
    full_screen_asked = Signal()
    layout_asked = Signal()

    def __init__(
        self, bar: QMenuBar, viewer: Viewer, messages: Messages, *,
        documents: Documents, imports: Imports, exports: Exports, own_models: OwnModels,
        recording: Recording, panels: list[QAction],
    ) -> None:  # fmt: skip
        """`panels` are the actions that show and hide the window's sides."""
        super().__init__(bar)
        self._parent, self._viewer, self._attempt = bar.window(), viewer, messages.attempt
        self._documents, self._recording = documents, recording
        self.actions: dict[str, QAction] = {}
        self._need_a_run: list[QAction] = []
        self._shown: object = None
        self._file(bar.addMenu("&File"), imports, exports, own_models)
        self._edit(bar.addMenu("&Edit"))
        self._run(bar.addMenu("&Run"))
        self._lab(bar.addMenu("&Lab"), imports)
        self._view(bar.addMenu("&View"), panels)
        self._help(bar.addMenu("&Help"))
        for signal in (viewer.advanced, viewer.activated):
            signal.connect(self._follow_run)

    def _add(
        self, menu: QMenu, name: str, text: str, work: Callable[[], Any], *keys: Any,
        icon: str = "", always: bool = False,
    ) -> QAction:  # fmt: skip
        action = self.actions[name] = menu.addAction(text)
        action.setShortcuts(list(dict.fromkeys(shortcut(key) for key in keys)))
        action.setMenuRole(_ROLES.get(name, QAction.MenuRole.NoRole))
        action.triggered.connect(lambda: self._attempt(work))
        if icon:
            set_icon(action, icon)
            action.setToolTip(tip(f"{action.iconText()} ({key_name(keys[0])})"))
        if not always:
            action.setEnabled(False)
            self._need_a_run.append(action)
        return action

    def _follow_run(self) -> None:
        viewer, actions = self._viewer, self.actions
        run, playing, recording = viewer.run, viewer.snapshot.playing, bool(self._recording.recorder)
        state = playing, recording, run.can_undo, run.can_redo, len(viewer.scenes), run.scenario.model
        if state == self._shown:
            return
        self._shown = state
        while self._need_a_run:
            self._need_a_run.pop().setEnabled(True)
        actions["play"].setText("&Pause" if playing else "&Play")
        set_icon(actions["play"], "pause" if playing else "play")
        actions["record"].setText("Stop re&cording" if recording else "Re&cord")
        actions["record"].setIconText("Stop" if recording else "Record")
        set_icon(actions["record"], "stop" if recording else "record", "danger")
        actions["undo"].setEnabled(run.can_undo)
        actions["redo"].setEnabled(run.can_redo)
        actions["stability"].setEnabled(run.scenario.model.has_spectrum())
        actions["single"].setEnabled(len(viewer.scenes) > 1)

    def _file(self, menu: QMenu, imports: Imports, exports: Exports, own_models: OwnModels) -> None:
        documents, add, always = self._documents, self._add, partial(self._add, always=True)
        always(menu, "gallery", "&Gallery…", documents.open_from_gallery, "Ctrl+G")
        always(menu, "open", "&Open scenario…", documents.choose_and_open, _Key.Open)
        self.recent = menu.addMenu("Open &recent")
        self.recent.aboutToShow.connect(self._fill_recent)
        inner = menu.addMenu("&Import")
        always(inner, "plan", "Floor &plan…", imports.open_plan, "Ctrl+I")
        always(inner, "tracks", "&Tracks of people or animals…", imports.open_tracks, "Ctrl+Shift+I")
        always(menu, "new_model", "&New model…", own_models.start_new)
        always(menu, "plugin", "Load your own &model…", own_models.choose_and_load)
        menu.addSeparator()
        add(menu, "save", "&Save scenario", documents.save, _Key.Save)
        add(menu, "save_as", "Save scenario &as…", partial(documents.save, choose=True), "Ctrl+Shift+S")
        self.export = inner = menu.addMenu("&Export")
        add(inner, "figure", "Fi&gure (PDF, SVG, PNG)…", exports.figure, "Ctrl+Shift+P")
        add(inner, "picture", "&Picture (PNG)…", self.picture_asked.emit, "Ctrl+P")
        add(inner, "film", "&Film (MP4, WebM, GIF, frames)…", exports.film, "Ctrl+M")
        add(inner, "plots", "P&lots (PDF, SVG, PNG)…", partial(exports.figure, plots_alone=True))
        add(inner, "metrics", "&Metrics (CSV)…", exports.save_metrics, "Ctrl+E")
        add(
            inner,
            "trajectories",
            "&Trajectories (HDF5, SQLite, text, CSV, DeepLabCut)…",
            exports.save_trajectories,
        )
        add(inner, "results", "All &results, with trajectories or fields…", exports.save_results)
        menu.addSeparator()
        always(menu, "quit", "&Quit", self.quit_asked.emit, "Ctrl+Q")

    def _fill_recent(self) -> None:
        self.recent.clear()
        for name in recent_files():
            action = self.recent.addAction(name.replace("&", "&&"))
            action.triggered.connect(partial(self._open_recent, name))
        if self.recent.isEmpty():
            self.recent.addAction("Nothing yet").setEnabled(False)

    def _open_recent(self, name: str, *_: object) -> None:
        self._attempt(lambda: self._documents.open(name))

    def _edit(self, menu: QMenu) -> None:
        viewer, add = self._viewer, self._add
        add(menu, "undo", "&Undo", lambda: viewer.send(Undo(viewer.slot)), _Key.Undo)
        add(menu, "redo", "&Redo", lambda: viewer.send(Redo(viewer.slot)), "Ctrl+Shift+Z", "Ctrl+Y")
        menu.addSeparator()
        add(menu, "delete", "&Delete the selected object", self.delete_asked.emit, "Del", "Backspace")
        add(menu, "events", "&Events…", lambda: EventsDialog(self._parent, viewer).show(), "Ctrl+Shift+E")
        add(menu, "ramp", "Ramp a &parameter…", lambda: ask_for_ramp(self._parent, viewer))

    def _run(self, menu: QMenu) -> None:
        viewer, send, add = self._viewer, self._viewer.send, self._add

        def step_back() -> None:
            send(Seek(max(0.0, viewer.snapshot.time - viewer.snapshot.runs[0].dt)))

        def replay() -> None:
            send(Seek(0.0))
            send(Play(True))

        add(menu, "play", "&Play", lambda: send(Play(not viewer.snapshot.playing)), "Space", icon="play")
        add(menu, "step", "&Step", lambda: send(Step()), ".", icon="skip-next")
        add(menu, "back", "Step &back", step_back, ",")
        restart = add(menu, "restart", "&Restart", lambda: send(Restart()), "Ctrl+R", icon="restart")
        restart.setToolTip(tip(f"Start again, keeping your layout and parameters ({key_name('Ctrl+R')})."))
        add(menu, "replay", "Repla&y from the start", replay, "Ctrl+Shift+R")
        menu.addSeparator()
        set_icon(add(menu, "record", "Re&cord", self._record, "F9", icon="record"), "record", "danger")
        self._setting(
            menu.addMenu("Recording si&ze"), "recording_size", {size: size for size in SIZES}, SIZES[0]
        )
        rates = {str(rate): f"{rate} frames a second" for rate in (24, 30, 60)}
        self._setting(menu.addMenu("Recording ra&te"), "recording_rate", rates, str(FPS))
        add(
            menu,
            "recordings",
            "Recordings &folder…",
            lambda: choose_recordings_folder(self._parent),
            always=True,
        )

    def _setting(self, menu: QMenu, key: str, labels: dict[str, str], default: str) -> None:
        group = QActionGroup(menu)
        for value, label in labels.items():
            action = group.addAction(
                self._add(
                    menu, label, label, lambda value=value: settings().setValue(key, value), always=True
                )
            )
            action.setCheckable(True)
            action.setChecked(value == str(settings().value(key, default)))

    def _record(self) -> None:
        self._recording.toggle(self._documents.stem)

    def _lab(self, menu: QMenu, imports: Imports) -> None:
        documents, add = self._documents, self._add
        add(menu, "fork", "&Fork this run and compare", documents.fork, "Ctrl+D")
        add(menu, "compare_preset", "Compare with a &preset…", documents.compare_with_preset)
        add(menu, "compare_file", "Compare with a f&ile…", documents.compare_with_file)
        add(menu, "compare_tracks", "Compare with &tracks…", partial(imports.open_tracks, beside=True))
        examples = menu.addMenu("&Example comparisons")
        for title in comparisons.EXAMPLES:
            add(examples, title, title, partial(self._open_example, title))
        add(menu, "single", "&Keep only the framed run", documents.stop_comparing)
        menu.addSeparator()
        add(menu, "sweep", "&Sweep…", self.sweep_asked.emit, "Ctrl+L")
        add(menu, "fit_tracks", "Fit to t&racks…", self.fit_asked.emit)
        add(menu, "stability", "Steady s&tates…", self.stability_asked.emit)

    def _open_example(self, title: str) -> None:
        self._documents.open_scenarios(comparisons.example(title))

    def _view(self, menu: QMenu, panels: list[QAction]) -> None:
        viewer, add, always = self._viewer, self._add, partial(self._add, always=True)
        add(menu, "fit", "&Fit", viewer.fit, "F", "Ctrl+0")
        add(menu, "zoom_in", "Zoom &in", partial(viewer.zoom, 1.25), "Ctrl++", "Ctrl+=")
        add(menu, "zoom_out", "Zoom &out", partial(viewer.zoom, 0.8), "Ctrl+-")
        menu.addSeparator()
        light = always(menu, "light", "&Light theme", self.theme_asked.emit, "Ctrl+T")
        light.setCheckable(True)
        light.setChecked(theme().name == "light")
        menu.addActions(panels)
        always(menu, "full", "Full &screen", self.full_screen_asked.emit, "F11")
        always(menu, "layout", "&Reset the layout", self.layout_asked.emit)

    def _help(self, menu: QMenu) -> None:
        always = partial(self._add, always=True)
        self._add(menu, "model_page", "This &model", self._show_model_page, "F1")
        always(
            menu, "controls", "Mouse and &keys", lambda: self._show_page("Mouse and keys", controls_page())
        )
        always(menu, "about", "&About", lambda: self._show_page("About", about_page()))

    def _show_model_page(self) -> None:
        scenario = self._viewer.scenario()
        ratio = self._parent.devicePixelRatioF()
        self._show_page(scenario.model.title or scenario.model.name, model_page(scenario, ratio))

    def _show_page(self, title: str, markup: str) -> None:
        Page(self._parent, title, markup).show()
