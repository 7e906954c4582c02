"""Runs a sweep, and shows its results as they arrive."""

from collections import Counter
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QStandardPaths, QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QDialog, QPushButton, QWidget

from ...lab.output.folder import STUDY, TABLE
from ...lab.scenario.scenario import Scenario
from ...lab.sweeps.folder import check_folder, open_folder
from ...lab.sweeps.study import Point, Study, load_study
from ...lab.sweeps.table import SweepTable, reasons
from ...lab.sweeps.workers import sweep
from ...models.core.errors import InputError, RunError
from ..engine.commands import Play
from ..engine.tasks import Report, StartTask, Task
from ..files.documents import Documents
from ..settings import settings
from ..viewer import Viewer
from ..widgets.basics import Choice, column, holding, icon_button, plain_label, row, sentence
from ..widgets.keys import key_name
from ..widgets.messages import Messages
from .form import SweepForm
from .plot import SweepPlot


class SweepDialog(QDialog):
    figure_asked = Signal(object)  # what draws it

    def __init__(
        self,
        parent: QWidget | None,
        viewer: Viewer,
        documents: Documents,
        start: StartTask,
        messages: Messages,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Sweep")
        self.resize(1060, 600)
        self._viewer, self._documents, self._start_task, self._messages = viewer, documents, start, messages
        self._drawn = 0
        self.table: SweepTable | None = None
        self.task: Task | None = None
        self._opened: list[SweepTable] = []  # the task puts its table here, once it holds the folder's lock
        self._lay_out()
        self._timer = QTimer(self, interval=500)
        self._timer.timeout.connect(self._refresh)

    def bring_up(self) -> None:
        """Results stay until another study is chosen. Without any, it starts from the window's scenario."""
        if not (self.task or self._drawn):
            self.form.studies.choose("")
            self._choose_study("")
        self.show()
        self.raise_()

    def _lay_out(self) -> None:
        self.form, self.start = SweepForm(), QPushButton("Start")
        self.form.study_chosen.connect(self._choose_study)
        self.form.folder_opened.connect(
            lambda folder: self._attempt(lambda: self._show_study(load_study(folder / STUDY), folder))
        )
        self.start.setDefault(True)
        self.start.clicked.connect(lambda: self.task.cancel() if self.task else self._attempt(self._start))
        self.status, self.problem = plain_label(wrap=True), plain_label(wrap=True, look="problem")
        left = holding(column(self.form, self.start, self.status, self.problem, None))
        left.setFixedWidth(350)

        self.plot, self.shown_metric, self.diagram = (
            SweepPlot(),
            Choice(on_choice=lambda _: self._draw()),
            QCheckBox("Phase diagram"),
        )
        self.shown_metric.setMinimumWidth(190)
        self.diagram.clicked.connect(self._draw)
        self.plot.picked.connect(lambda point: self._attempt(lambda: self._open_run(point)))
        save = icon_button(
            "tray-arrow-down", "Export as a figure, with its data", lambda: self._attempt(self._save_plot)
        )
        self._foot = foot = plain_label(wrap=True, look="quiet")
        self.left_out = plain_label(wrap=True, look="problem")
        self.setLayout(
            row(
                left,
                column(
                    row(plain_label("Show"), self.shown_metric, self.diagram, None, save),
                    self.plot,
                    self.left_out,
                    foot,
                ),
                margin=10,
            )
        )

    def _attempt(self, work: Any) -> None:
        self.problem.clear()
        try:
            work()
        except (InputError, RunError) as error:
            self.problem.setText(sentence(str(error)))

    # Setting up.

    def _choose_study(self, name: str) -> None:
        documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        root = Path(str(settings().value("sweeps", str(Path(documents) / "Swarmscope"))))
        stem = name.removeprefix("study/") or f"{self._documents.stem}-sweep-{datetime.now():%Y-%m-%d-%H%M%S}"
        study = load_study(name) if name else Study(self._whole_run(), {}, seeds=5)
        self._attempt(lambda: self._show_study(study, root / stem))

    def _whole_run(self) -> Scenario:
        """The window's scenario at its own length. A saved one ends where its edits did, which is no guide."""
        scenario, run = self._viewer.scenario(), self._viewer.run
        if not (edits := [event.step for event in scenario.events if event.by_hand and event.step]):
            return scenario
        steps = round(run.length / run.dt)
        if not all(event.improvised for event in scenario.events if event.by_hand):
            steps = max(steps, scenario.model.default_steps)
        return replace(scenario, steps=steps if steps > max(edits) else max(edits) + steps, time=None)

    def _show_study(self, study: Study, folder: Path) -> None:
        self.form.show_study(study, folder)
        scenario = study.scenario
        self.shown_metric.offer(
            (metric.label, name) for name, metric in scenario.model.quantities("metric").items()
        )
        self.shown_metric.choose(
            study.metric or next(iter(scenario.view.plots), self.shown_metric.itemData(0))
        )
        self.status.clear()
        self._show_table(SweepTable(study, folder))

    # Running.

    def _start(self) -> None:
        if not self.form.folder.text().strip():
            raise InputError("choose a folder for the results")
        study, folder = (
            self.form.study(self.shown_metric.currentData()),
            Path(self.form.folder.text()).expanduser(),
        )
        folder, tables = self._free_folder(study, folder), []
        workers, scheduler = self.form.workers.value(), self.form.scheduler.text().strip() or None

        def work(report: Report) -> None:
            with open_folder(study, folder) as table:
                tables.append(table)
                sweep(table, report, workers, scheduler)

        self._show_table(SweepTable(study, folder))
        self._opened = tables
        self._viewer.send(Play(False))  # the workers need the processor
        self.task = self._start_task("Sweeping", work, lambda _: self._messages.saved(folder / TABLE))
        self.task.finished.connect(self._on_finished)
        self._set_running(True)
        self.status.setText("Starting the workers…")

    def _free_folder(self, study: Study, first: Path) -> Path:
        """A folder whose files would be lost is left alone, and the next free name beside it is used."""
        folder, number = first, 1
        while True:
            try:
                check_folder(study, folder)
                break
            except InputError as error:
                if number == 1:
                    self.problem.setText(
                        sentence(f"{str(error).rpartition('; ')[0]}; so the next free name is used")
                    )
                number += 1
                folder = first.absolute().with_name(f"{first.absolute().name}-{number}")
        self.form.folder.setText(str(folder))
        return folder

    def _set_running(self, running: bool) -> None:
        self.form.setEnabled(not running)
        self.start.setText("Stop" if running else "Start")
        self._timer.start() if running else self._timer.stop()

    def _on_finished(self) -> None:
        task, self.task = self.task, None
        self._set_running(False)
        self._refresh()
        if task and task.error:
            self.problem.setText(sentence(task.error))

    def _show_table(self, table: SweepTable) -> None:
        self.table, self._drawn = table, 0
        self.diagram.setEnabled(len(table.study.vary) == 2)
        self.diagram.setChecked(table.study.suits_a_diagram)
        self._draw()
        self._refresh()

    def _refresh(self) -> None:
        if self._opened:
            self.table = self._opened.pop()
        if self.table and len(rows := self.table.rows()) != self._drawn:
            self._drawn, failed = len(rows), [row for row in rows if row.error]
            self.status.setText(
                f"{len(rows):,} of {self.table.study.size:,} runs are done. {self.table.notice()}"
            )
            if failed:
                self.problem.setText(
                    f"{len(failed):,} failed. At {self.table.study.label(failed[0].point)}: {failed[0].error}"
                )
            self._draw()

    def _draw(self) -> None:
        if not (self.table and (metric := self.shown_metric.currentData())):
            return
        study, cells, diagram = self.table.study, self.table.cells(metric), self.diagram.isChecked()
        self.plot.show_cells(study, cells, metric, diagram)
        left_out = sum((cell.left_out for cell in cells), Counter[str]())
        self.left_out.setVisible(bool(study.vary and self._drawn and left_out))
        self.left_out.setText(
            f"{left_out.total():,} of {study.size:,} runs have no value here, and are in no mean: {reasons(left_out)}."
            + " More steps would let them finish." * any("unfinished" in reason for reason in left_out)
        )
        what = (
            "A cell is the mean, or the commonest label, of"
            if diagram
            else "Bars are 95 % confidence intervals of the mean of"
        )
        self._foot.setText(
            f"{what} {study.seeds:,} run{'s' * (study.seeds > 1)}, or of as many as is written there. "
            "Point at one for the reason, or click to open a run."
        )

    def _open_run(self, point: Point) -> None:
        assert self.table
        study = self.table.study
        scenario = study.scenario_at(point)
        about = scenario.about.model_copy(
            update={"title": study.label(point), "watch": "A run of the sweep."}
        )
        self._documents.open_scenarios([replace(scenario, about=about)])
        self.hide()
        self._messages.say(f"Lab > Sweep ({key_name('Ctrl+L')}) brings the plot back.")

    def _save_plot(self) -> None:
        from ...render.figures.charts import draw_sweep

        if self.table:
            name, diagram = self.shown_metric.currentData(), self.diagram.isChecked()
            cells = self.table.cells(name)
            self.figure_asked.emit(
                partial(draw_sweep, study=self.table.study, cells=cells, name=name, diagram=diagram)
            )
