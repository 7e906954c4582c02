"""The list of a run's events, in which one can be retimed, changed or deleted."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QAbstractListModel, Qt
from PySide6.QtWidgets import QDialog, QFormLayout, QLineEdit, QListView, QPushButton, QWidget

from ...lab.scenario.events import Event, describe
from ...lab.scenario.file import action_text, parse_action
from ...lab.scenario.schema import MAX_STEPS
from ...models.core.errors import InputError
from ...models.core.parameters import Parameter
from ..engine.commands import Rewrite
from ..viewer import Viewer
from ..widgets.basics import column, plain_label, row, sentence, tip


class _Rows(QAbstractListModel):
    events: tuple[Event, ...] = ()
    dt = 1.0

    def rowCount(self, parent: Any = None, /) -> int:
        return len(self.events)

    def data(self, index: Any, /, role: int = Qt.ItemDataRole.DisplayRole) -> str | None:
        event = self.events[index.row()]
        text = f"t = {event.step * self.dt:.8g}:  {describe(event.action)}"
        return text if role == Qt.ItemDataRole.DisplayRole else None


class EventsDialog(QDialog):
    def __init__(self, parent: QWidget | None, viewer: Viewer) -> None:
        super().__init__(parent)
        self.setWindowTitle("Events")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(620, 420)
        self._viewer, self._rows, self.list = viewer, _Rows(self), QListView()
        self.list.setUniformItemSizes(True)
        self.list.setModel(self._rows)
        self.list.selectionModel().currentChanged.connect(self._show_event)
        self.time, self.action = QLineEdit(), QLineEdit()
        self.action.setToolTip(tip("Written as in a scenario file."))
        self.apply, self.delete = QPushButton("&Apply"), QPushButton("&Delete")
        self.apply.setDefault(True)
        self.apply.clicked.connect(self._apply)
        self.delete.clicked.connect(lambda: self._send(None))
        self._intro, self.problem, form = (
            plain_label(wrap=True, look="quiet"),
            plain_label(wrap=True, look="problem"),
            QFormLayout(),
        )
        form.addRow("&Time", self.time)
        form.addRow("&What happens", self.action)
        self.setLayout(
            column(self._intro, self.list, form, self.problem, row(None, self.delete, self.apply), margin=12)
        )
        for signal in (viewer.caught_up, viewer.activated):
            signal.connect(self._follow_run)
        self._follow_run()
        self._show_event()

    @property
    def _event(self) -> Event | None:
        index = self.list.currentIndex()
        return self._rows.events[index.row()] if index.isValid() else None

    def _follow_run(self) -> None:
        run, rows = self._viewer.run, self._rows
        self._intro.setText(
            "After a change, the run is played again up to the present moment."
            if run.scenario.events
            else "This run has no events yet. Each edit that you make while it runs becomes one."
        )
        if run.scenario.events is not rows.events:
            place = min(max(0, self.list.currentIndex().row()), len(run.scenario.events) - 1)
            rows.beginResetModel()
            rows.events, rows.dt = run.scenario.events, run.dt
            rows.endResetModel()
            self.list.setCurrentIndex(rows.index(place))
            self._show_event()

    def _show_event(self, *_: object) -> None:
        event = self._event
        self.time.setText(f"{event.step * self._rows.dt:.10g}" if event else "")
        self.action.setText(action_text(event.action) if event else "")
        self.action.setCursorPosition(0)
        self.problem.clear()
        for widget in (self.time, self.action, self.apply, self.delete):
            widget.setEnabled(event is not None)

    def _apply(self) -> None:
        if not (event := self._event):
            return
        try:
            time = float(Parameter("the time", 0.0, 0, MAX_STEPS * self._rows.dt).parse(self.time.text()))
            if self.action.text() != action_text(event.action)[: self.action.maxLength()]:
                event = replace(event, action=parse_action(self._viewer.scene.model, self.action.text()))
        except InputError as error:
            self.problem.setText(sentence(str(error)))
        else:  # a time that was typed stays through a restart, which an improvised one does not
            step = round(time / self._rows.dt)
            self._send(event if step == event.step else Event(step, event.action))

    def _send(self, new: Event | None) -> None:
        if old := self._event:
            self._viewer.send(Rewrite(self._viewer.slot, old, new))
