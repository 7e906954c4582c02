"""The menus and their shortcuts."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from ..lab.scenario import comparisons
from .dialogs.film import SIZES
from .dialogs.help_pages import about_page, controls_page
from .files.documents import recent_files
from .settings import settings
from .widgets.basics import set_icon, tip

if TYPE_CHECKING:
    from .window import Window

_Key = QKeySequence.StandardKey


class Menus:
    """`actions` holds every action under a plain name."""

    def __init__(self, window: "Window") -> None:
        self._window = window
        self.actions: dict[str, QAction] = {}
        self._need_a_run: list[QAction] = []
        bar = window.menuBar()
        for title, fill in (
            ("&File", self._file), ("&Edit", self._edit), ("&Run", self._run), ("&Lab", self._lab),
            ("&View", self._view), ("&Help", self._help),
        ):  # fmt: skip
            fill(bar.addMenu(title))
        self.enable_for_run(False)

    def enable_for_run(self, running: bool) -> None:
        for action in self._need_a_run:
            action.setEnabled(running)

    def _add(
        self,
        menu: QMenu,
        name: str,
        text: str,
        work: Callable[[], Any],
        *keys: Any,
        icon: str = "",
        always: bool = False,
    ) -> QAction:
        action = self.actions[name] = menu.addAction(text)
        action.setShortcuts(list(dict.fromkeys(QKeySequence(key) for key in keys)))
        action.triggered.connect(lambda: self._window.attempt(work))
        if icon:
            set_icon(action, icon)
            action.setToolTip(tip(f"{action.iconText()} ({action.shortcut().toString()})"))
        if not always:
            self._need_a_run.append(action)
        return action

    def _file(self, menu: QMenu) -> None:
        window, documents, exports, add = (
            self._window,
            self._window.documents,
            self._window.exports,
            self._add,
        )
        add(menu, "gallery", "&Gallery…", window.open_gallery, "Ctrl+G", always=True)
        add(menu, "open", "&Open scenario…", documents.choose_and_open, _Key.Open, always=True)
        self.recent = menu.addMenu("Open &recent")
        self.recent.aboutToShow.connect(self._fill_recent)
        imports = menu.addMenu("&Import")
        add(
            imports, "plan", "Floor &plan (WKT, DXF, image)…", window.imports.open_plan, "Ctrl+I", always=True
        )
        add(
            imports,
            "tracks",
            "&Tracks of people or animals…",
            window.imports.open_tracks,
            "Ctrl+Shift+I",
            always=True,
        )
        add(menu, "plugin", "Load your own &model…", documents.load_plugin, always=True)
        menu.addSeparator()
        add(menu, "save", "&Save scenario", documents.save, _Key.Save)
        add(menu, "save_as", "Save scenario &as…", partial(documents.save, choose=True), "Ctrl+Shift+S")
        self.export = menu.addMenu("&Export")
        add(self.export, "picture", "&Picture (PNG)…", exports.save_picture, "Ctrl+P")
        add(self.export, "film", "&Film (MP4, WebM, GIF, frames)…", exports.film, "Ctrl+M")
        add(self.export, "plots", "P&lots (PNG, SVG)…", exports.save_plots)
        add(self.export, "metrics", "&Metrics (CSV)…", exports.save_metrics, "Ctrl+E")
        add(
            self.export, "trajectories", "&Trajectories (HDF5, SQLite, text, CSV)…", exports.save_trajectories
        )
        add(self.export, "results", "All &results, with trajectories or fields…", exports.save_results)
        menu.addSeparator()
        add(menu, "quit", "&Quit", window.close, "Ctrl+Q", always=True)

    def _fill_recent(self) -> None:
        self.recent.clear()
        for name in recent_files():
            action = self.recent.addAction(name.replace("&", "&&"))
            action.triggered.connect(partial(self._open_recent, name))
        if self.recent.isEmpty():
            self.recent.addAction("Nothing yet").setEnabled(False)

    def _open_recent(self, name: str, *_: object) -> None:
        self._window.attempt(lambda: self._window.documents.open(name))

    def _edit(self, menu: QMenu) -> None:
        window = self._window
        self._add(menu, "undo", "&Undo", partial(window.on_timeline, "undo"), _Key.Undo)
        self._add(menu, "redo", "&Redo", partial(window.on_timeline, "redo"), "Ctrl+Shift+Z", "Ctrl+Y")
        menu.addSeparator()
        self._add(menu, "delete", "&Delete the selected object", window.delete_selected, "Del", "Backspace")
        self._add(menu, "ramp", "Ramp a &parameter…", window.ask_for_ramp)

    def _run(self, menu: QMenu) -> None:
        window, simulation, add = self._window, self._window.simulation, self._add
        add(
            menu,
            "play",
            "&Play",
            lambda: simulation.play(not window.snapshot.playing),
            "Space",
            icon="play",
        )
        add(menu, "step", "&Step", simulation.step, ".", icon="skip-next")
        add(
            menu,
            "back",
            "Step &back",
            lambda: simulation.seek(max(0.0, window.snapshot.time - window.snapshot.runs[0].dt)),
            ",",
        )
        restart = add(menu, "restart", "&Restart", simulation.restart, "Ctrl+R", icon="restart")
        restart.setToolTip(tip("Start again, keeping your layout and parameters (Ctrl+R)."))
        add(
            menu,
            "replay",
            "Repla&y from the start",
            lambda: (simulation.seek(0.0), simulation.play(True)),
            "Ctrl+Shift+R",
        )
        menu.addSeparator()
        set_icon(
            add(menu, "record", "Re&cord", window.exports.toggle_recording, "F9", icon="record"),
            "record",
            "danger",
        )
        sizes = menu.addMenu("Recording si&ze")
        group = QActionGroup(sizes)
        for size in SIZES:
            action = group.addAction(
                add(
                    sizes,
                    size,
                    size,
                    partial(lambda s: settings().setValue("recording_size", s), size),
                    always=True,
                )
            )
            action.setCheckable(True)
            action.setChecked(size == settings().value("recording_size", SIZES[0]))
        add(menu, "recordings", "Recordings &folder…", window.exports.choose_recordings_folder, always=True)

    def _lab(self, menu: QMenu) -> None:
        window, documents, add = self._window, self._window.documents, self._add
        add(menu, "fork", "&Fork this run and compare", documents.fork, "Ctrl+D")
        add(menu, "compare_preset", "Compare with a &preset…", window.compare_with_preset)
        add(menu, "compare_file", "Compare with a f&ile…", window.compare_with_file)
        add(menu, "compare_tracks", "Compare with &tracks…", partial(window.imports.open_tracks, beside=True))
        examples = menu.addMenu("&Example comparisons")
        for title in comparisons.EXAMPLES:
            add(
                examples,
                title,
                title,
                partial(lambda name: documents.open_scenarios(comparisons.example(name)), title),
            )
        add(menu, "single", "&Keep only the framed run", documents.stop_comparing)
        menu.addSeparator()
        add(menu, "sweep", "&Sweep…", window.open_sweep, "Ctrl+L")

    def _view(self, menu: QMenu) -> None:
        window, canvas, add = self._window, self._window.canvas, self._add
        add(menu, "fit", "&Fit", canvas.fit, "F", "Ctrl+0")
        add(menu, "zoom_in", "Zoom &in", partial(canvas.zoom, 1.25), "Ctrl++", "Ctrl+=")
        add(menu, "zoom_out", "Zoom &out", partial(canvas.zoom, 0.8), "Ctrl+-")
        menu.addSeparator()
        add(menu, "light", "&Light theme", window.switch_theme, "Ctrl+T", always=True).setCheckable(True)
        menu.addActions([dock.toggleViewAction() for dock in window.docks])
        add(
            menu,
            "full",
            "Full &screen",
            lambda: window.showNormal() if window.isFullScreen() else window.showFullScreen(),
            "F11",
            always=True,
        )
        add(menu, "layout", "&Reset the layout", window.reset_layout, always=True)

    def _help(self, menu: QMenu) -> None:
        window = self._window
        self._add(menu, "model_page", "This &model", window.show_model_page, "F1")
        self._add(
            menu,
            "controls",
            "Mouse and &keys",
            lambda: window.show_page("Mouse and keys", controls_page()),
            always=True,
        )
        self._add(menu, "about", "&About", lambda: window.show_page("About", about_page()), always=True)
