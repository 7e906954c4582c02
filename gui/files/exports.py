"""Everything that leaves the window as a file, apart from scenarios."""

import tempfile
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QStandardPaths, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog

from ...lab.files.units import PIXELS
from ...lab.files.writing import write_csv
from ...lab.running.run import Run
from ...lab.scenario.file import save_scenario
from ...lab.scenario.scenario import Scenario
from ...models.core.errors import InputError
from ...render.output.movie import check_target, parse_size, save_still
from ..dialogs.film import FilmDialog
from ..dialogs.questions import accepted, file_to_save
from ..engine.tasks import Report, run_command
from ..panels.charts import ChartPanel
from ..settings import settings
from ..widgets.graphs import PICTURE_FILTER
from .recorder import FPS, Recorder

if TYPE_CHECKING:
    from ..window import Window

_FIGURE_HEIGHT = 1800
_MOST_SAMPLES = 10_000_000  # of trajectories; a longer run is thinned out


def recordings_folder() -> Path:
    videos = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.MoviesLocation)
    return Path(str(settings().value("recordings", str(Path(videos) / "Swarmscope"))))


class Exports(QObject):
    def __init__(self, window: "Window") -> None:
        super().__init__(window)
        self._window = window
        self.recorder: Recorder | None = None
        self.frames = 0  # handed to recorders
        self._stopping = False

    def saved(self, path: Path, what: str = "") -> None:
        folder = QUrl.fromLocalFile(str((path if path.is_dir() else path.parent).resolve()))
        self._window.banner.tell(
            f"Saved {what}{path}", action=("Show folder", lambda: QDesktopServices.openUrl(folder))
        )

    def _ask(self, title: str, suffix: str, filters: str) -> Path | None:
        return file_to_save(self._window, title, self._window.documents.stem + suffix, filters)

    # Recording.

    def toggle_recording(self) -> None:
        if self.recorder:
            self.stop_recording()
            return
        stem = f"{self._window.documents.stem}-{datetime.now():%Y-%m-%d-%H%M%S}"
        path = recordings_folder() / f"{stem}.mp4"
        while path.exists():
            path = path.with_stem(f"{path.stem}-2")
        self.recorder = Recorder(path, parse_size(str(settings().value("recording_size", "1280x720"))))
        self._stopping = False
        self.recorder.finished.connect(self._on_recorded)
        self.recorder.start()
        self._window.simulation.set_movie(self.recorder.clock)
        self._window.simulation.play(True)
        self._window.banner.hide()

    def stop_recording(self) -> None:
        """The recorder ends once the frames that are already on their way have reached it."""
        if (recorder := self.recorder) and not self._stopping:
            self._stopping = True
            self._window.simulation.set_movie(None, lambda _: recorder.finish())

    def add_frame(self) -> None:
        if self.recorder:
            self.frames += 1
            self.recorder.add(self._window.canvas.picture(self.recorder.size))

    def choose_recordings_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(
            self._window, "Folder for recordings", str(recordings_folder())
        ):
            settings().setValue("recordings", name)

    def close(self) -> None:
        if recorder := self.recorder:
            self.recorder = None
            recorder.finish()
            recorder.wait()

    def _on_recorded(self) -> None:
        if not (recorder := self.recorder):
            return
        self.close()
        self._window.simulation.set_movie(None)
        if recorder.error:
            self._window.complain(recorder.error)
        elif recorder.movie.frames:
            self.saved(recorder.movie.path, f"{recorder.movie.frames / FPS:.1f} s as ")

    # Pictures and films.

    def save_picture(self) -> None:
        widget = self._window.canvas.widget
        scale = min(_FIGURE_HEIGHT / widget.height(), 4096 / widget.width())
        pixels = self._window.canvas.picture((round(scale * widget.width()), round(scale * widget.height())))
        if path := self._ask("Save picture", "", "PNG image (*.png)"):
            self._window.tasks.start("Saving", lambda _: save_still(pixels, path), lambda _: self.saved(path))

    def film(self) -> None:
        window = self._window
        dialog = FilmDialog(window, window.snapshot, window.canvas.scenes[0])
        if not accepted(dialog):
            return
        options, fps, kind, suffix = (
            dialog.answer,
            dialog.fps.value(),
            dialog.kind.currentText(),
            dialog.kind.currentData(),
        )
        if not (path := self._ask("Film", "", f"{kind} (*{suffix})")):
            return
        check_target(path, fps)
        scenarios = [window.scenario(slot) for slot in range(len(window.canvas.scenes))]

        def work(report: Report) -> None:
            with tempfile.TemporaryDirectory() as folder:
                files = [Path(folder) / f"{slot}.toml" for slot in range(len(scenarios))]
                for scenario, file in zip(scenarios, files, strict=True):
                    save_scenario(scenario, file)
                beside = [f"--beside={file}" for file in files[1:]]
                run_command(["record", str(files[0]), f"--out={path}", *beside, *options], report)

        window.tasks.start("Filming", work, lambda _: self.saved(path))

    def save_plots(self) -> None:
        self._window.plots.tabs.setCurrentIndex(0)
        if path := self._ask("Save plots", "-plots", PICTURE_FILTER):
            self._window.plots.graphs.save(path)
            self.saved(path)

    def save_chart(self, panel: ChartPanel) -> None:
        chart = panel.chart
        if not (
            chart
            and (path := self._ask(f"Export {chart.title}", "-chart", f"CSV table (*.csv);;{PICTURE_FILTER}"))
        ):
            return
        if path.suffix.lower() == ".csv":
            rows = (
                [curve.label, x, y]
                for curve in chart.curves
                for x, y in zip(curve.x.tolist(), curve.y.tolist(), strict=True)
            )
            write_csv(path, ["curve", chart.x_label, chart.y_label], rows)
        else:
            panel.graphs.save(path)
        self.saved(path)

    # Numbers. The run is replayed for them, so they equal those of `swarmscope run`.

    def _until_now(self) -> Scenario:
        window = self._window
        return replace(window.scenario(window.canvas.slot), steps=window.canvas.frame.step, time=None)

    def save_metrics(self) -> None:
        from ...lab.output.results import run_to_end

        scenario = self._until_now()
        if path := self._ask("Export metrics", "-metrics", "CSV table (*.csv)"):
            self._window.tasks.start(
                "Measuring",
                lambda report: run_to_end(Run(scenario), report, stop_at_stall=False).write_csv(path),
                lambda _: self.saved(path),
            )

    def save_trajectories(self) -> None:
        from ...lab.output.results import Wanted, write_run
        from ...lab.tracks.reading import read_tracks
        from ...lab.tracks.writing import FORMATS, write_tracks

        scenario, frame = self._until_now(), self._window.canvas.frame
        if frame.dimensions == 3 or not scenario.model.quantities("value"):
            raise InputError("these formats hold agents on a plane; use Export > All results instead")
        filters = ";;".join(f"{name} (*{suffix})" for suffix, name in FORMATS.items())
        if not (path := self._ask("Export trajectories", "-trajectories", filters)):
            return
        every = (
            1 + frame.step * max(len(frame.id), int(scenario.parameters.get("agents", 0))) // _MOST_SAMPLES
        )

        def work(report: Report) -> None:
            with tempfile.TemporaryDirectory() as name:
                write_run(
                    scenario, Path(name), Wanted(trajectories=True, every=every), report, stop_at_stall=False
                )
                tracks = read_tracks(Path(name) / "trajectories.h5")
                write_tracks(replace(tracks, in_metres=scenario.model.length_unit != PIXELS), path)

        self._window.tasks.start("Exporting", work, lambda _: self.saved(path))

    def save_results(self) -> None:
        from ...lab.output.results import Wanted, write_run

        scenario = self._until_now()
        if path := self._ask("Export all results", "-results", "Folder (*)"):
            wanted = Wanted(trajectories=True, every=1 + (scenario.steps or 0) // 2000)
            self._window.tasks.start(
                "Exporting",
                lambda report: write_run(scenario, path, wanted, report, stop_at_stall=False),
                lambda _: self.saved(path),
            )
