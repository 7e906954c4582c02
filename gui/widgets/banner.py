"""A message that floats over the canvas."""

from collections.abc import Callable, Mapping
from itertools import zip_longest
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
        self.label, self.buttons = plain_label(wrap=True), [QPushButton() for _ in range(3)]
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._actions: list[Callable[[], Any]] = []
        for index, button in enumerate(self.buttons):
            button.clicked.connect(lambda _=False, index=index: self._actions[index]())
        layout = row(self.label, *self.buttons, icon_button("close", "Close", self.hide), margin=6)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.setCursor(Qt.CursorShape.ArrowCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self._parent, self._expiry = parent, QTimer(self, singleShot=True, interval=20_000)
        self._expiry.timeout.connect(self.hide)
        parent.installEventFilter(self)
        self.hide()

    def tell(
        self,
        text: str,
        problem: bool = False,
        actions: Mapping[str, Callable[[], Any]] | None = None,
        lasting: bool = False,
    ) -> None:
        self.label.setText(text[:1200])
        self.setProperty("problem", problem)
        self.style().polish(self)
        self._actions = list((actions or {}).values())
        for button, label in zip_longest(self.buttons, actions or (), fillvalue=""):
            assert isinstance(button, QPushButton)
            button.setText(str(label))
            button.setVisible(bool(label))
        self._place()
        self.show()
        self._expiry.stop() if problem or lasting else self._expiry.start()

    def _place(self) -> None:
        needed = max(map(self.label.fontMetrics().horizontalAdvance, self.label.text().split("\n"))) + 64
        needed += sum(button.sizeHint().width() + 6 for button in self.buttons if not button.isHidden())
        width = min(needed, self._parent.width() - 40)
        height = max(self.heightForWidth(width), 36)
        self.setGeometry(
            (self._parent.width() - width) // 2, self._parent.height() - height - 46, width, height
        )

    def eventFilter(self, watched: QObject, event: QEvent, /) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._place()
        return False
