"""Everything that leaves the window as a file, apart from scenarios and live recordings."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QApplication, QWidget

from ...lab.files.protection import spare_inputs
from ...lab.files.units import PIXELS
from ...lab.running.run import Run
from ...lab.scenario.file import save_scenario
from ...lab.scenario.scenario import Scenario
from ...models.core.errors import InputError
from ...models.core.frame import Array, Chart
from ...render.output.movie import check_target
from ...render.output.stills import save_still
from ..dialogs.film import FilmDialog
from ..dialogs.questions import accepted, file_to_save
from ..engine.commands import Play
from ..engine.tasks import Report, StartTask, run_command
from ..viewer import Viewer
from ..widgets.messages import Messages
from .documents import Documents

if TYPE_CHECKING:
    from ...render.figures.saving import Draw
    from ..dialogs.figure import RunContent

_FIGURE_HEIGHT = 1800
_MOST_SAMPLES = 10_000_000  # of trajectories; a longer run is thinned out


class Exports:
    def __init__(
        self, parent: QWidget, viewer: Viewer, documents: Documents, start: StartTask, messages: Messages
    ) -> None:
        self._parent, self._viewer, self._documents = parent, viewer, documents
        self._start, self._saved = start, messages.saved

    def _ask(self, title: str, suffix: str, filters: str) -> Path | None:
        if path := file_to_save(self._parent, title, self._documents.stem + suffix, filters):
            spare_inputs(path, self._documents.inputs())
        return path

    # Pictures and films.

    def save_picture(self, picture: Callable[[tuple[int, int]], Array], width: int, height: int) -> None:
        """`picture` draws the canvas at any size. The file keeps the canvas's proportions."""
        scale = min(_FIGURE_HEIGHT / height, 4096 / width)
        pixels = picture((round(scale * width), round(scale * height)))
        if path := self._ask("Save picture", "", "PNG image (*.png)"):
            self._start("Saving", lambda _: save_still(pixels, path), lambda _: self._saved(path))

    def film(self) -> None:
        viewer = self._viewer
        dialog = FilmDialog(self._parent, viewer.snapshot, viewer.scenes[0])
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
        scenarios = [viewer.scenario(slot) for slot in range(len(viewer.scenes))]

        def work(report: Report) -> None:
            with tempfile.TemporaryDirectory() as folder:
                files = [Path(folder) / f"{slot}.toml" for slot in range(len(scenarios))]
                for scenario, file in zip(scenarios, files, strict=True):
                    save_scenario(scenario, file)
                beside = [f"--beside={file}" for file in files[1:]]
                run_command(["record", str(files[0]), f"--out={path}", *beside, *options], report)

        self._start("Filming", work, lambda _: self._saved(path))

    # Figures. Their library is slow to load, so it waits until one is wanted.

    def figure(self, plots_alone: bool = False) -> None:
        from ..dialogs.figure import RunContent

        viewer = self._viewer
        viewer.send(Play(False))
        now = viewer.snapshot.time
        scenarios = [viewer.scenario(slot) for slot in range(len(viewer.scenes))]
        if now:  # the plots end where those on screen do
            scenarios = [replace(scenario, steps=None, time=now) for scenario in scenarios]
        self.save_figure(
            RunContent(scenarios, None if plots_alone else now), "-plots" if plots_alone else "-figure"
        )

    def save_chart(self, chart: Chart) -> None:
        from ...render.figures.charts import draw_chart

        self.save_figure(partial(draw_chart, chart=chart, scenario=self._viewer.scenario()), "-chart")

    def save_figure(self, content: "RunContent | Draw", suffix: str) -> None:
        from ...render.figures import saving
        from ..dialogs.figure import FigureDialog

        dialog = FigureDialog(QApplication.activeWindow() or self._parent, content, self._start)
        filters = ";;".join(f"{name} (*{ending})" for ending, name in saving.FORMATS.items())
        if accepted(dialog) and (path := self._ask("Save figure", suffix, filters)):
            saving.check_target(path, self._documents.inputs())
            prepare, style = dialog.answer
            self._start(
                "Drawing",
                lambda report: saving.save_figure(prepare(report), style, path),
                lambda _: self._saved(path),
            )

    # Numbers. The run is replayed for them, so they equal those of `swarmscope run`.

    def _until_now(self) -> Scenario:
        inputs = tuple(self._documents.inputs())
        return replace(self._viewer.scenario(), steps=self._viewer.frame.step, time=None, files=inputs)

    def save_metrics(self) -> None:
        from ...lab.output.results import run_to_end

        scenario = self._until_now()
        if path := self._ask("Export metrics", "-metrics", "CSV table (*.csv)"):
            self._start(
                "Measuring",
                lambda report: run_to_end(Run(scenario), report, stop_at_stall=False).write_csv(path),
                lambda _: self._saved(path),
            )

    def save_trajectories(self) -> None:
        from ...lab.output.results import Wanted, write_run
        from ...lab.tracks.reading import read_tracks
        from ...lab.tracks.replay import REPLAYS, tracks_of
        from ...lab.tracks.writing import FORMATS, write_tracks

        scenario, frame = self._until_now(), self._viewer.frame
        if not scenario.model.quantities("value"):
            raise InputError("this model has no individuals; use Export > All results for its fields")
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
                names = (
                    tracks_of(SimpleNamespace(**scenario.parameters)).names
                    if scenario.model.name in REPLAYS
                    else {}
                )
                write_tracks(
                    replace(tracks, in_metres=scenario.model.length_unit != PIXELS, names=names), path
                )

        self._start("Exporting", work, lambda _: self._saved(path))

    def save_results(self) -> None:
        from ...lab.output.results import Wanted, write_run

        scenario = self._until_now()
        if path := self._ask("Export all results", "-results", "Folder (*)"):
            wanted = Wanted(trajectories=True, every=1 + (scenario.steps or 0) // 2000)
            self._start(
                "Exporting",
                lambda report: write_run(scenario, path, wanted, report, stop_at_stall=False),
                lambda _: self._saved(path),
            )
