"""The strip under the canvas: how far the run has got, its events, and a handle to rewind with."""

from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QToolTip, QWidget

from ...lab.scenario.events import Event, describe
from ..engine.snapshots import Snapshot
from ..widgets.basics import tip
from ..widgets.style import theme

_LEFT, _RIGHT = 14, 124


class TimelineBar(QWidget):
    sought = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(28)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAccessibleName("Timeline")
        self._time, self._end, self._span, self._dt, self._step = 0.0, 0.0, 1.0, 1.0, 0
        self._dragged: float | None = None
        self._events: list[tuple[Event, ...]] = []
        self._marks: list[tuple[float, str]] = []

    def show_snapshot(self, snapshot: Snapshot) -> None:
        first, events = snapshot.runs[0], [run.scenario.events for run in snapshot.runs]
        self._time, self._dt, self._step = snapshot.time, first.dt, first.frame.step
        self._end = max(run.end_time for run in snapshot.runs)
        if list(map(id, events)) != list(map(id, self._events)):
            self._events, self._marks = events, []
            for run in snapshot.runs:
                for event in run.scenario.events[:: 1 + len(run.scenario.events) // 500]:
                    self._marks.append((event.step * run.dt, describe(event.action)))
        if self._dragged is None:  # the scale grows in jumps, so that marks stay put most of the time
            self._span = 30 * snapshot.pace if any(run.open_ended for run in snapshot.runs) else self._end
            while self._span < max([self._end, *(time for time, _ in self._marks[-1:])]):
                self._span *= 2
        self.update()

    def x_of(self, time: float) -> float:
        return _LEFT + (self.width() - _LEFT - _RIGHT) * min(1.0, time / self._span)

    def paintEvent(self, event: QPaintEvent, /) -> None:
        painter, inks, y = QPainter(self), theme(), self.height() / 2 + 2
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for time, ink in ((self._span, inks.solid), (self._end, inks.faint), (self._time, inks.cool)):
            painter.setPen(QPen(QColor(ink), 4, c=Qt.PenCapStyle.RoundCap))
            painter.drawLine(QPointF(_LEFT, y), QPointF(self.x_of(time), y))
        painter.setPen(QPen(QColor(inks.accent), 2))
        for x in {round(self.x_of(time)) for time, _ in self._marks}:
            painter.drawLine(QPointF(x, y - 11), QPointF(x, y - 5))
        painter.setPen(QColor(inks.faint))
        right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        painter.drawText(self.rect().adjusted(0, 2, -10, 0), right, f"step {self._step:,}")
        painter.setPen(QPen(QColor(inks.cool), 2) if self.hasFocus() else Qt.PenStyle.NoPen)
        painter.setBrush(QColor(inks.plain))
        painter.drawEllipse(
            QPointF(self.x_of(self._time if self._dragged is None else self._dragged), y), 6, 6
        )
        painter.end()

    def mousePressEvent(self, event: QMouseEvent, /) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent, /) -> None:
        share = (event.position().x() - _LEFT) / max(1, self.width() - _LEFT - _RIGHT)
        self._dragged = min(self._end, max(0.0, share * self._span))
        self.sought.emit(self._dragged)
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent, /) -> None:
        self._dragged = None
        self.update()

    def keyPressEvent(self, event: QKeyEvent, /) -> None:
        keys = Qt.Key
        jumps = {
            keys.Key_Left: -self._dt,
            keys.Key_Right: self._dt,
            keys.Key_Home: -self._end,
            keys.Key_End: self._end,
        }
        if (jump := jumps.get(keys(event.key()))) is None:
            super().keyPressEvent(event)
        else:
            self.sought.emit(min(self._end, max(0.0, self._time + jump)))

    def event(self, event: QEvent, /) -> bool:
        if isinstance(event, QHelpEvent):
            near = [
                f"t = {time:g}: {text}"
                for time, text in self._marks
                if abs(self.x_of(time) - event.pos().x()) < 5
            ]
            usual = "Drag to rewind. An edit there goes on from that moment, and replaces your later edits."
            QToolTip.showText(event.globalPos(), tip("\n".join(near[:8]) or usual), self)
            return True
        return super().event(event)
