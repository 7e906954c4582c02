"""A message that floats over the canvas."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtWidgets import (
    QFrame,
    QPushButton,
    QWidget,
)  # fmt: skip

from .basics import icon_button, plain_label, row


class Banner(QFrame):
    """A message that floats over the foot of its parent for a while; a problem stays until it is closed."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("banner")
        self.label, self._button = plain_label(wrap=True), QPushButton()
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._action: Callable[[], Any] | None = None
        self._button.clicked.connect(lambda: self._action and self._action())
        layout = row(self.label, self._button, icon_button("close", "Close", self.hide), margin=6)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.setCursor(Qt.CursorShape.ArrowCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self._parent, self._expiry = parent, QTimer(self, singleShot=True, interval=20_000)
        self._expiry.timeout.connect(self.hide)
        parent.installEventFilter(self)
        self.hide()

    def tell(
        self, text: str, problem: bool = False, action: tuple[str, Callable[[], Any]] | None = None
    ) -> None:
        self.label.setText(text[:1200])
        self.setProperty("problem", problem)
        self.style().polish(self)
        self._button.setVisible(action is not None)
        if action:
            self._button.setText(action[0])
            self._action = action[1]
        self._place()
        self.show()
        self._expiry.stop() if problem else self._expiry.start()

    def _place(self) -> None:
        needed = self.label.fontMetrics().horizontalAdvance(self.label.text()) + 64
        needed += 0 if self._button.isHidden() else self._button.sizeHint().width()
        width = min(needed, self._parent.width() - 40)
        height = max(self.heightForWidth(width), 36)
        self.setGeometry(
            (self._parent.width() - width) // 2, self._parent.height() - height - 46, width, height
        )

    def eventFilter(self, watched: QObject, event: QEvent, /) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._place()
        return False
