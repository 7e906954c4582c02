"""Runs a fit, shows its intervals as they narrow, and opens the result beside the recording."""

from collections.abc import Callable
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

from PySide6.QtCore import QStandardPaths, QTimer, QUrl
from PySide6.QtGui import QDesktopServices, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QProgressBar, QPushButton, QWidget

from ...api.fitting import carry_out
from ...lab import plugins
from ...lab.fitting.answer import Answer
from ...lab.fitting.folder import REPORT, journal_in
from ...lab.fitting.request import EXAMPLE, Request, Source, read_source, request
from ...lab.fitting.search import Round
from ...lab.fitting.showing import side_by_side
from ...lab.fitting.staging.arena import is_for_people
from ...lab.scenario.file import load_scenario
from ...lab.scenario.presets import FIRST
from ...lab.scenario.scenario import Scenario
from ...lab.tracks.preview import preview_of, without_flags
from ...lab.tracks.reading import SUFFIXES, read_tracks
from ...lab.tracks.replay import REPLAYS, files_named
from ...lab.tracks.samples import Choices
from ...models.bases.agents import AgentModel
from ...models.core.errors import InputError
from ...models.registry import added, families, model_named
from ..dialogs.questions import accepted, files_to_open
from ..dialogs.tracks import TrackDialog
from ..engine.commands import Play
from ..engine.tasks import Report, StartTask, Task
from ..files.documents import Documents
from ..settings import settings
from ..viewer import Viewer
from ..widgets.basics import column, holding, plain_label, row, sentence
from ..widgets.messages import Messages
from .form import FitForm
from .intervals import Intervals

_FIRST_TRY = {True: "crowd", False: "couzin"}  # by whether the tracks are of people


class FitDialog(QDialog):
    def __init__(
        self,
        parent: QWidget | None,
        viewer: Viewer,
        documents: Documents,
        start: StartTask,
        messages: Messages,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Fit to tracks")
        self.setAcceptDrops(True)
        self.resize(1060, 640)
        self._viewer, self._documents, self._start_task, self._messages = viewer, documents, start, messages
        self.source: Source | None = None
        self.task: Task | None = None
        self.answers: list[Answer] = []  # for these tracks, the latest last
        self._models: dict[str, Scenario] = {}  # those that no name stands for
        self.rounds: list[Round] = []  # the task adds to these two
        self._folders: list[Path] = []
        self._drawn = 0
        self._lay_out()
        self._timer = QTimer(self, interval=300)
        self._timer.timeout.connect(self._refresh)

    def _lay_out(self) -> None:
        self.form, self.start, self.bar = FitForm(), QPushButton("Start"), QProgressBar()
        self.form.file_asked.connect(self._choose_file)
        self.form.example_asked.connect(lambda: self.read([Path(EXAMPLE)], Choices()))
        self.form.model_chosen.connect(lambda: self._attempt(self._offer_ranges))
        self.start.setDefault(True)
        self.start.clicked.connect(lambda: self.task.cancel() if self.task else self._attempt(self._start))
        self.bar.hide()
        self.problem = plain_label(wrap=True, look="problem")
        left = column(self.form, self.start, self.bar, self.problem)
        left.setStretchFactor(self.form, 1)
        side = holding(left)
        side.setFixedWidth(360)
        self.plot, self.findings = Intervals(), QPlainTextEdit(readOnly=True)
        self.findings.setPlaceholderText(
            "The intervals narrow above as the runs come in. Where the model fails is then said here."
        )
        self.watch, self.report = QPushButton("Play side by side"), QPushButton("Open the report")
        self.watch.clicked.connect(lambda: self._attempt(self._watch))
        self.report.clicked.connect(
            lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(str(self._folders[-1] / REPORT)))
        )
        right = column(self.plot, self.findings, row(None, self.report, self.watch))
        right.setStretch(0, 3)
        right.setStretch(1, 2)
        self.setLayout(row(side, right, margin=10))
        self._show_answer(None)

    def bring_up(self) -> None:
        """It starts from what is on screen: tracks, a model, or both. Results stay until the next fit."""
        if not self.task:
            scenarios = [self._viewer.scenario(slot) for slot in range(len(self._viewer.snapshot.runs))]
            self._offer_models(scenarios)
            for item in scenarios:
                if item.model.name in REPLAYS:
                    p: Any = item.parameters
                    files = files_named(p["file"])
                    if not self.source or files != [path.resolve() for path in self.source.paths]:
                        self.read(files, Choices(p["unit"], p["fps"], p["columns"], p["dates"], settled=True))
                    break
        self.show()
        self.raise_()

    def _attempt(self, work: Callable[[], object]) -> None:
        self.problem.clear()
        try:
            work()
        except Exception as error:  # a user's model may raise anything
            self._complain(plugins.explain(error))

    def _complain(self, text: str) -> None:
        self.problem.setText(sentence(without_flags(text)))

    def _in_background(self, label: str, work: Callable[[], Any], then: Callable[[Any], object]) -> None:
        def attempted(_: Report) -> Any:
            try:
                return work()
            except InputError as error:
                return error

        self._start_task(
            label, attempted,
            lambda found: self._complain(str(found)) if isinstance(found, InputError) else self._attempt(lambda: then(found)),
        )  # fmt: skip

    # The tracks.

    def dragEnterEvent(self, event: QDragEnterEvent, /) -> None:
        if not self.task and (urls := event.mimeData().urls()) and urls[0].isLocalFile():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent, /) -> None:
        event.acceptProposedAction()
        self._open(sorted(Path(url.toLocalFile()) for url in event.mimeData().urls()))

    def _choose_file(self) -> None:
        patterns = " ".join(f"*{suffix}" for suffix in SUFFIXES)
        if files := files_to_open(self, "Tracks to fit", f"Tracks ({patterns});;All files (*)"):
            self._open(files)

    def _open(self, files: list[Path]) -> None:
        """A file that does not speak for itself is asked about."""

        def doubtful() -> Any:
            try:
                read_tracks(files)
            except InputError:
                return preview_of(files)

        def go_on(preview: Any) -> None:
            if preview is None:
                self.read(files, Choices())
            elif accepted(dialog := TrackDialog(self, self._start_task, files, preview)):
                self.read(files, dialog.answer)

        self._in_background("Reading tracks", doubtful, go_on)

    def read(self, files: list[Path], choices: Choices) -> None:
        self._in_background("Reading tracks", lambda: read_source(files, choices), self._take)

    def _take(self, source: Source) -> None:
        if self.task:
            return
        self.source, self.answers, self.rounds, recording = source, [], [], source.recording
        self.form.tracks.setText(
            f"{recording.name}: {len(recording.present(0)):,} individuals at first, {recording.frames:,} frames."
        )
        documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        root = Path(str(settings().value("sweeps", str(Path(documents) / "Swarmscope"))))
        self.form.folder.setText(
            str(root / f"{Path(recording.name).stem}-fit-{datetime.now():%Y-%m-%d-%H%M%S}")
        )
        self._show_answer(None)
        self._refresh()
        self.findings.setPlainText("\n".join(map(without_flags, source.understood)))
        tracks = recording.tracks
        if not tracks.are_people if is_for_people(self._scenario()) else tracks.kind == "people":
            self.form.models.choose(_FIRST_TRY[tracks.are_people])
        self._offer_ranges()

    # The model.

    def _offer_models(self, on_screen: list[Scenario]) -> None:
        """The choice stays once there are tracks, since its ranges may have been edited."""
        chosen = self.form.models.currentData() if self.source else None
        usable = [
            item
            for item in on_screen
            if issubclass(item.model, AgentModel) and item.model.name not in REPLAYS
        ]
        if usable and chosen != "":
            self._models[""] = usable[0]
        named = [(name, model_named(name)) for name in (*added(), *families())]
        items = [
            (f"From the window: {item.about.title or item.model.name}", "") for item in self._models.values()
        ]
        self.form.models.offer(
            items + [(model.title or name, name) for name, model in named if issubclass(model, AgentModel)]
        )
        picked = (
            self._models and self._documents.current.name != FIRST
        )  # and not merely what the window opens with
        self.form.models.choose(chosen if chosen is not None else "" if picked else _FIRST_TRY[False])

    def _scenario(self) -> Scenario:
        return load_scenario(name) if (name := self.form.models.currentData()) else self._models[""]

    def _offer_ranges(self) -> None:
        self.form.ranges.offer(None, None)
        self.form.ranges.offer(self._scenario(), self.source)

    # Running.

    def _start(self) -> None:
        if not (source := self.source):
            raise InputError("choose the tracks first")
        if not self.form.folder.text().strip():
            raise InputError("choose a folder for the results")
        form, scenario = self.form, self._scenario()
        free, options, first = (
            form.ranges.free(),
            form.options(),
            Path(form.folder.text()).expanduser().absolute(),
        )
        scheduler = form.scheduler.text().strip() or None
        workers, rounds, folders = None if scheduler else form.workers.value(), list[Round](), list[Path]()

        def work(report: Report) -> Answer:
            asked = request(source, [(scenario.model.name, scenario)], free, options)
            folders.append(_free_folder(asked, first))
            found = carry_out(
                asked, folders[0], report, workers, scheduler, lambda _, item: rounds.append(item), apart=True
            )
            return found[1][0]

        self.rounds, self._folders, self._drawn = rounds, folders, -1
        self._show_answer(None)
        self._viewer.send(Play(False))  # the workers need the processor
        self.task = self._start_task("Fitting", work, self._show_answer)
        self.task.progressed.connect(self.bar.setValue)
        self.task.finished.connect(self._on_finished)
        self._set_running(True)

    def _set_running(self, running: bool) -> None:
        self.form.setEnabled(not running)
        self.start.setText("Stop" if running else "Start")
        self.bar.setVisible(running)
        self.bar.setValue(0)
        self._timer.start() if running else self._timer.stop()
        self._refresh()

    def _on_finished(self) -> None:
        task, self.task = self.task, None
        self._set_running(False)
        if task and task.error:
            self._complain(task.error)
        elif task and task.cancelled:
            self.findings.setPlainText("Stopped. Start again to go on from here.")

    def _refresh(self) -> None:
        if self._folders and self.task:
            self.form.folder.setText(str(self._folders[0]))
        if len(rounds := list(self.rounds)) != self._drawn:
            self._drawn = len(rounds)
            self.plot.show_rounds(rounds, self.form.runs.value())

    def _show_answer(self, answer: Answer | None) -> None:
        for button in (self.watch, self.report):
            button.setEnabled(bool(answer))
        self.findings.clear()
        if answer:
            self.answers.append(answer)
            misses = sorted(
                (item.miss, k, item) for k, item in enumerate(self.answers, 1) if item.miss is not None
            )
            ranking = "; ".join(f"fit {k}, {item.name}: {miss:.3f}" for miss, k, item in misses)
            lines = [answer.headline, *answer.warnings, *answer.findings]
            lines += [f"The miss in the time kept out, best first: {ranking}."] * (len(misses) > 1)
            self.findings.setPlainText("\n".join([*lines, "", *answer.notes]))
            self._messages.saved(self._folders[-1] / REPORT)

    def _watch(self) -> None:
        assert self.source
        answer, source = self.answers[-1], self.source

        def show(scenarios: list[Scenario]) -> None:
            self._documents.open_scenarios(scenarios)
            self.hide()
            hunted = any(kind.look == "predator" for kind in scenarios[1].model.objects)
            self._messages.tell(
                "A is the recording, and B the fitted model."
                + " Put a predator into B with its tool." * hunted
            )

        self._in_background("Opening the fit", lambda: side_by_side(answer, source), show)


def _free_folder(asked: Request, first: Path) -> Path:
    """A folder whose files would be lost is left alone, and the next free name beside it is used."""
    for number in count(1):
        try:
            journal_in(
                folder := first.with_name(first.name + f"-{number}" * (number > 1)),
                list(asked.problems.values()),
                asked.inputs,
            )
        except InputError:
            continue
        return folder
    raise AssertionError
