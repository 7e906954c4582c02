"""Runs a sweep, and shows its results as they arrive."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from PySide6.QtCore import QStandardPaths, QTimer
from PySide6.QtWidgets import QCheckBox, QDialog, QPushButton, QWidget

from ...lab.sweeps.study import STUDY_FILE, Point, Study, load_study
from ...lab.sweeps.table import SweepTable
from ...lab.sweeps.workers import can_go_on_in, open_folder, sweep
from ...models.core.errors import InputError, RunError
from ..dialogs.questions import file_to_save
from ..engine.commands import Play
from ..engine.tasks import StartTask, Task
from ..files.documents import Documents
from ..settings import settings
from ..viewer import Viewer
from ..widgets.basics import Choice, column, holding, icon_button, plain_label, row, sentence
from ..widgets.graphs import PICTURE_FILTER
from ..widgets.messages import Messages
from .form import SweepForm
from .plot import SweepPlot


class SweepDialog(QDialog):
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
            lambda folder: self._attempt(lambda: self._show_study(load_study(folder / STUDY_FILE), folder))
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
            "tray-arrow-down", "Save the plot as PNG or SVG", lambda: self._attempt(self._save_plot)
        )
        self._foot = foot = plain_label(look="quiet")
        self.setLayout(
            row(
                left,
                column(
                    row(plain_label("Show"), self.shown_metric, self.diagram, None, save), self.plot, foot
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
        study = load_study(name) if name else Study(self._viewer.scenario(), {}, seeds=5)
        self._attempt(lambda: self._show_study(study, root / stem))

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
        table, workers, scheduler = (
            self._table_for(study, folder),
            self.form.workers.value(),
            self.form.scheduler.text().strip() or None,
        )
        self._show_table(table)
        self._viewer.send(Play(False))  # the workers need the processor
        self.task = self._start_task(
            "Sweeping",
            lambda report: sweep(table, report, workers, scheduler),
            lambda _: self._messages.saved(Path(self.form.folder.text()).expanduser() / "results.csv"),
        )
        self.task.finished.connect(self._on_finished)
        self._set_running(True)
        self.status.setText("Starting the workers…")

    def _table_for(self, study: Study, folder: Path) -> SweepTable:
        """A folder that holds another sweep is left alone, and the next free name beside it is used."""
        number, first = 1, folder
        while not can_go_on_in(study, folder):
            number += 1
            folder = first.with_name(f"{first.name}-{number}")
        self.form.folder.setText(str(folder))
        return open_folder(study, folder)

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
        sizes = [len(values) for values in table.study.vary.values()]
        self.diagram.setEnabled(len(sizes) == 2)
        self.diagram.setChecked(len(sizes) == 2 and sizes[1] > 3)
        self._draw()
        self._refresh()

    def _refresh(self) -> None:
        if self.table and len(rows := self.table.rows()) != self._drawn:
            self._drawn, failed = len(rows), [row for row in rows if row.error]
            self.status.setText(f"{len(rows):,} of {self.table.study.size:,} runs are done.")
            if failed:
                self.problem.setText(
                    f"{len(failed):,} failed. At {self.table.study.label(failed[0].point)}: {failed[0].error}"
                )
            self._draw()

    def _draw(self) -> None:
        self._foot.setText(
            "A cell is the mean, or the commonest label, over the seeds. Click one to open a run."
            if self.diagram.isChecked()
            else "Bars are 95 % confidence intervals of the mean. Click a point to open that run."
        )
        if self.table and self.shown_metric.currentData():
            self.plot.show_table(self.table, self.shown_metric.currentData(), self.diagram.isChecked())

    def _open_run(self, point: Point) -> None:
        assert self.table
        study = self.table.study
        scenario = study.scenario_at(point)
        about = scenario.about.model_copy(
            update={"title": study.label(point), "watch": "A run of the sweep."}
        )
        self._documents.open_scenarios([replace(scenario, about=about)])
        self.hide()
        self._messages.say("Lab > Sweep (Ctrl+L) brings the plot back.")

    def _save_plot(self) -> None:
        if path := file_to_save(self, "Save the plot", "sweep", PICTURE_FILTER):
            self.plot.save(path)
            self.status.setText(f"Saved {path}")
