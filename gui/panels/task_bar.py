"""Starts long tasks, and shows a progress bar and a cancel button for each in the status line."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QHBoxLayout, QMessageBox, QWidget

from ..dialogs.questions import ask
from ..engine.tasks import Report, Task
from ..widgets.basics import icon_button, plain_label
from ..widgets.busy import BusyBar
from ..widgets.messages import Messages


class TaskBar(QWidget):
    def __init__(self, messages: Messages) -> None:
        super().__init__()
        self._messages = messages
        self._layout = QHBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self.running: dict[Task, tuple[str, QWidget, Callable[[Any], object]]] = {}

    def start(self, label: str, work: Callable[[Report], Any], then: Callable[[Any], object]) -> Task:
        task, row, bar = Task(work), QWidget(), BusyBar()
        layout = QHBoxLayout(row)
        layout.setContentsMargins(0, 0, 0, 0)
        cancel = icon_button("close", "Cancel", task.cancel)
        cancel.setFixedHeight(self.fontMetrics().height())  # a taller status bar would shift the canvas
        for widget in (plain_label(label), bar, cancel):
            layout.addWidget(widget)
        self._layout.addWidget(row)
        self.running[task] = label, row, then
        task.progressed.connect(self._on_progress)
        task.finished.connect(self._on_finished)
        task.start()
        return task

    def may_stop(self) -> bool:
        if not self.running:
            return True
        labels = ", ".join(dict.fromkeys(label.lower() for label, _, _ in self.running.values()))
        buttons = QMessageBox.StandardButton
        question = f"Swarmscope is still {labels}. Stop that, and quit?"
        return ask(self, question, buttons.Yes | buttons.No) == buttons.Yes

    def stop_all(self) -> None:
        for task in self.running:
            task.cancel()
        while self.running:
            self.running.popitem()[0].wait()

    def _on_progress(self, percent: int) -> None:
        task: Any = self.sender()
        if task in self.running and (bar := self.running[task][1].findChild(BusyBar)):
            bar.show_progress(percent)

    def _on_finished(self) -> None:
        task: Any = self.sender()
        if task not in self.running:
            return
        task.wait()
        label, row, then = self.running.pop(task)
        row.hide()
        row.deleteLater()
        if task.error:
            self._messages.complain(task.error)
        elif task.cancelled:
            self._messages.say(f"{label}: cancelled.")
        else:
            then(task.result)
