"""Small widgets that several panels use."""

import html
from collections.abc import Callable, Iterable
from typing import Any

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QWheelEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)  # fmt: skip

from .style import icon


def plain_label(text: str = "", *, wrap: bool = False, look: str = "") -> QLabel:
    """A label that never reads its text as markup. `look` is quiet, problem or heading."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    if look:
        label.setProperty(look, True)
    return label


def tip(text: str) -> str:
    """A tooltip that wraps, and shows the text as it is."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def sentence(text: str) -> str:
    """A message for display. A first word that is a file's or a parameter's name keeps its case."""
    first = text.split(" ", 1)[0]
    return (text[:1].upper() + text[1:] if first.isalpha() else text) + (
        "" if text.endswith((".", "?")) else "."
    )


def set_icon(target: QAbstractButton | QAction, name: str, ink: str = "plain") -> None:
    """Give it an icon that follows the theme."""
    target.setProperty("icon_name", f"{name} {ink}")
    target.setIcon(icon(name, ink))


def recolour_icons(root: QObject) -> None:
    for target in [*root.findChildren(QAbstractButton), *root.findChildren(QAction)]:
        if name := target.property("icon_name"):
            target.setIcon(icon(*name.split()))


def icon_button(name: str, text: str, action: Callable[[], Any] | None = None) -> QToolButton:
    button = QToolButton()
    button.setAutoRaise(True)
    button.setToolTip(tip(text))
    button.setAccessibleName(text)
    set_icon(button, name)
    if action:
        button.clicked.connect(lambda: action())
    return button


def _boxed(
    layout: QBoxLayout, items: Iterable[QWidget | QLayout | None], margin: int, spacing: int
) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)
    return layout


def row(*items: QWidget | QLayout | None, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    """`None` stands for empty space that stretches."""
    return _boxed(QHBoxLayout(), items, margin, spacing)


def column(*items: QWidget | QLayout | None, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    return _boxed(QVBoxLayout(), items, margin, spacing)


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


class Choice(QComboBox):
    """A drop-down of (text, data) that does not widen its panel, nor catch the wheel in passing."""

    def __init__(
        self, items: Iterable[tuple[str, Any]] = (), on_choice: Callable[[Any], Any] | None = None
    ) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.setMaxVisibleItems(30)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.offer(items)
        if on_choice:
            self.activated.connect(lambda _: on_choice(self.currentData()))

    def offer(self, items: Iterable[tuple[str, Any]]) -> None:
        self.clear()
        for text, data in items:
            self.addItem(text, data)

    def choose(self, data: Any) -> None:
        self.setCurrentIndex(self.findData(data))

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 36)
        super().showPopup()

    def wheelEvent(self, e: QWheelEvent, /) -> None:
        e.ignore()


class Scroller(QScrollArea):
    def __init__(self) -> None:
        super().__init__()
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def fill(self, layout: QLayout) -> None:
        if old := self.takeWidget():
            old.deleteLater()  # one of its own signals may be what led here
        self.setWidget(holding(layout))


class Section(QWidget):
    """A heading that folds away what is under it."""

    def __init__(self, title: str, body: QLayout, is_open: bool = True) -> None:
        super().__init__()
        self._body, self._head = holding(body), QPushButton(title.replace("&", "&&"))
        self._head.setProperty("heading", True)
        self._head.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._head.setCheckable(True)
        self._head.setChecked(is_open)
        self._head.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._head.toggled.connect(self._fold)
        self.setLayout(column(self._head, self._body, spacing=2))
        self._fold(is_open)

    def _fold(self, is_open: bool) -> None:
        self._body.setVisible(is_open)
        set_icon(self._head, "chevron-down" if is_open else "chevron-right")
