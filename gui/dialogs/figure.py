"""Sets up a figure for print, beside a preview that follows every change."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QLabel, QLineEdit, QListWidget, QListWidgetItem, QWidget

from ...lab.scenario.scenario import Scenario
from ...models.core.errors import InputError, RunError
from ...render.figures.moments import Take, parse_times, takes_of
from ...render.figures.runs import draw_runs
from ...render.figures.saving import Draw, preview
from ...render.figures.sheet import DPI, POINTS, WIDTH, Style
from ..engine.tasks import Report, StartTask, Task
from ..settings import settings
from ..widgets.basics import Choice, column, plain_label, row, sentence, tip
from .form import FormDialog, NumberEntry

Prepare = Callable[[Report], Draw]  # the slow part, for a task's thread
_PREVIEW = 560, 500
_KEPT = {"width": WIDTH, "points": POINTS, "dpi": DPI}  # a paper's figures all want the same


class RunContent:
    """Which moments and plots of the runs to show. They are replayed only when that choice changes."""

    def __init__(self, scenarios: Sequence[Scenario], time: float | None) -> None:
        self._scenarios, self._kept = scenarios, dict[object, list[Take]]()
        self.times, self.plots = QLineEdit("" if time is None else f"{time:.6g}"), QListWidget()
        self.times.setPlaceholderText("None: plots alone")
        self.times.setToolTip(tip("Model times, such as 2, 5, 10. Each gets a lettered panel."))
        self.plots.setFixedHeight(150)
        for name, metric in scenarios[0].model.quantities("metric").items():
            if not metric.labels and all(name in other.model.quantities("metric") for other in scenarios):
                item = QListWidgetItem(metric.label, self.plots)
                item.setData(Qt.ItemDataRole.UserRole, name)
                item.setToolTip(tip(metric.help))
                chosen = time is None and name in scenarios[0].view.plots
                item.setCheckState(Qt.CheckState.Checked if chosen else Qt.CheckState.Unchecked)

    def prepare(self) -> Prepare:
        items = map(self.plots.item, range(self.plots.count()))
        plots = tuple(
            item.data(Qt.ItemDataRole.UserRole)
            for item in items
            if item.checkState() == Qt.CheckState.Checked
        )
        times = parse_times(self.times.text())
        if not (times or plots):
            raise InputError("give a moment, or choose a plot")

        def work(report: Report) -> Draw:
            takes = self._kept.get((times, plots)) or takes_of(self._scenarios, times, plots, report)
            self._kept = {(times, plots): takes}
            return partial(draw_runs, takes=takes)

        return work


class FigureDialog(FormDialog):
    """Its `answer` is what prepares the drawing, and the style."""

    def __init__(self, parent: QWidget, content: RunContent | Draw, start: StartTask) -> None:
        super().__init__(parent, "Figure", "Save…", self._chosen)
        self._content, self._start = content, start
        self._task: Task | None = None
        self._wait = QTimer(self, singleShot=True, interval=350)
        self._wait.timeout.connect(self._draw)
        self.entries = {name: NumberEntry(parameter) for name, parameter in _KEPT.items()}
        self.title, self.theme = QLineEdit(), Choice([("Light", "light"), ("Dark", "dark")], self._changed)
        if isinstance(content, RunContent):
            self.form.addRow("&Moments", content.times)
            self.form.addRow("&Plots", content.plots)
            content.times.textChanged.connect(self._changed)
            content.plots.itemChanged.connect(self._changed)
        self.form.addRow("&Title", self.title)
        self.title.textChanged.connect(self._changed)
        for (name, entry), label in zip(
            self.entries.items(), ("&Width", "T&ype", "&Resolution"), strict=True
        ):
            entry.setText(str(settings().value(f"figure_{name}", entry.text())))
            entry.textChanged.connect(self._changed)
            self.form.addRow(f"{label} ({entry.parameter.unit})", entry)
        self.form.addRow("&Colours", self.theme)
        self.picture, self.facts = QLabel(), plain_label(wrap=True, look="quiet")
        self.picture.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.picture.setMinimumSize(*_PREVIEW)
        self.body.removeItem(self.form)
        self.body.addLayout(row(column(self.form, self.facts, None), self.picture, spacing=14))
        self.title.setMinimumWidth(190)
        self._draw()

    def _chosen(self) -> tuple[Prepare, Style]:
        content, numbers = self._content, {name: entry.value() for name, entry in self.entries.items()}
        style = Style(**numbers, theme=self.theme.currentData(), title=self.title.text()).checked()
        return content.prepare() if isinstance(content, RunContent) else lambda _: content, style

    def _changed(self, *_: object) -> None:
        self._wait.start()

    def _draw(self) -> None:
        self._stop()
        try:
            prepare, style = self._chosen()
        except InputError as error:
            self.problem.setText(sentence(str(error)))
            return
        ratio = self.devicePixelRatioF()
        pixels = round(ratio * _PREVIEW[0]), round(ratio * _PREVIEW[1])

        def work(report: Report) -> Any:
            try:
                return preview(prepare(report), style, pixels)
            except (InputError, RunError) as error:
                return sentence(str(error))

        self.facts.setText("Drawing…")
        self._task = self._start("Drawing", work, lambda drawn: self._show(drawn, style, ratio))

    def _show(self, drawn: Any, style: Style, ratio: float) -> None:
        self._task = None
        self.problem.setText(drawn if isinstance(drawn, str) else "")
        self.facts.clear()
        if not isinstance(drawn, str):
            (file, height, account), pixmap = drawn, QPixmap()
            pixmap.loadFromData(file)
            pixmap.setDevicePixelRatio(ratio)
            self.picture.setPixmap(pixmap)
            size = f"{style.width:g} × {height:.0f} mm. The caption and the data are saved beside it."
            self.facts.setText("\n".join([size, *account.notes[:3]]))

    def _stop(self) -> None:
        self._wait.stop()
        if self._task:
            self._task.cancel()
            self._task = None

    def done(self, result: int, /) -> None:
        self._stop()
        if result:
            for name, entry in self.entries.items():
                settings().setValue(f"figure_{name}", entry.text())
        super().done(result)
