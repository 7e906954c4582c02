"""A small progress bar for the status line."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar


class BusyBar(QProgressBar):
    """Until it is told of progress, it fills again and again, in four steps a second.

    Qt's own animation redraws the window so often that, with software drawing, the awaited work takes five times as long.
    """

    def __init__(self) -> None:
        super().__init__()
        self.setFixedSize(110, 14)
        self.setTextVisible(False)
        self.setValue(0)
        self._ticker = QTimer(self, interval=250)
        self._ticker.timeout.connect(self._tick)
        self._ticker.start()

    def show_progress(self, percent: int) -> None:
        self._ticker.stop()
        self.setTextVisible(True)
        self.setValue(percent)

    def _tick(self) -> None:
        self.setValue((self.value() + 10) % 110 if self.isVisible() else 0)
