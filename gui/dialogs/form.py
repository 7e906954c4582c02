"""A dialog that asks for a few values, and stays open until they make sense."""

from collections.abc import Callable
from typing import Any

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QPushButton,
    QWidget,
)

from ...models.core.errors import InputError
from ...models.core.parameters import Parameter
from ..widgets.basics import column, plain_label, sentence, tip
from ..widgets.editors import shown


def dialog_buttons(dialog: QDialog, action: str) -> tuple[QDialogButtonBox, QPushButton]:
    """The action and Cancel. Enter always means the action."""
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, dialog)
    buttons.button(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
    button = buttons.addButton(action, QDialogButtonBox.ButtonRole.AcceptRole)
    button.setDefault(True)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons, button


class NumberEntry(QLineEdit):
    def __init__(self, parameter: Parameter) -> None:
        super().__init__(shown(parameter.default))
        self.parameter = parameter
        self.setToolTip(tip(parameter.help))

    def value(self) -> Any:
        return self.parameter.parse(self.text())


class FormDialog(QDialog):
    """Stays open, and shows the cause, for as long as `read` refuses the entries. `answer` is its result."""

    def __init__(
        self, parent: QWidget | None, title: str, action: str, read: Callable[[], Any], intro: str = ""
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(420)
        self._read = read
        self.answer: Any = None
        self.form, self.problem = QFormLayout(), plain_label(wrap=True, look="problem")
        buttons, _ = dialog_buttons(self, action)
        self.body = column(*([plain_label(intro, wrap=True)] if intro else []), self.form, spacing=10)
        self.setLayout(column(self.body, self.problem, buttons, margin=12))

    def showEvent(self, event: QShowEvent, /) -> None:
        super().showEvent(event)
        needed = (entry for entry in self.findChildren(NumberEntry) if not entry.text())
        if first := next(needed, None) or self.findChild(QLineEdit):
            first.setFocus()

    def accept(self) -> None:
        try:
            self.answer = self._read()
        except InputError as error:
            self.problem.setText(sentence(str(error)))
        else:
            super().accept()
