"""Every preset with its picture, by family and paper, with a search."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import (
    QDialog,
    QLineEdit,
    QListView,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from ...lab.scenario import presets
from ...lab.scenario.presets import Preset
from ..widgets.basics import column, plain_label, row, tip
from .form import dialog_buttons

_FEATURED, _ALL = "Featured", "All"


def _heading(preset: Preset) -> str:
    return f"{preset.family}\n{preset.paper}"


class Gallery(QDialog):
    """After it is accepted, `chosen` is a preset's name."""

    def __init__(self, parent: QWidget, action: str = "Open") -> None:
        super().__init__(parent)
        self.setWindowTitle("Gallery")
        self.resize(1070, 650)
        self.chosen = ""
        self._presets = {preset.name: preset for preset in presets.catalogue()}
        self.search = QLineEdit()
        self.search.setPlaceholderText("Search all presets")
        self.search.setClearButtonEnabled(True)
        self.families = QListWidget()
        self.families.addItems([_FEATURED, *dict.fromkeys(map(_heading, self._presets.values())), _ALL])
        self.families.setFixedWidth(190)
        self.families.setSpacing(3)
        self.grid = QListWidget()
        self.grid.setViewMode(QListView.ViewMode.IconMode)
        self.grid.setResizeMode(QListView.ResizeMode.Adjust)
        self.grid.setMovement(QListView.Movement.Static)
        self.grid.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.grid.setIconSize(QSize(192, 120))
        self.grid.setGridSize(QSize(204, 164))
        self._title, self._watch, self._source = (
            plain_label(wrap=True, look=look) for look in ("heading", "", "quiet")
        )
        self._source.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        self._source.setAlignment(Qt.AlignmentFlag.AlignTop)
        buttons, self._open = dialog_buttons(self, action)
        foot = row(
            column(self._title, self._watch, self._source, spacing=2), column(None, buttons), spacing=16
        )
        foot.setStretch(0, 1)
        layout = column(self.search, row(self.families, self.grid), foot, margin=10)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.search.setFocus()
        self.grid.itemDoubleClicked.connect(self.accept)
        self.grid.currentItemChanged.connect(self._describe)
        self.search.textChanged.connect(self._fill)
        self.families.currentRowChanged.connect(lambda: (self.search.clear(), self._fill()))
        self.families.setCurrentRow(0)

    def _matches(self, preset: Preset) -> bool:
        about = preset.about
        if words := self.search.text().lower().split():
            text = " ".join([preset.name, _heading(preset), about.title, about.watch, about.source]).lower()
            return all(word in text for word in words)
        family = self.families.currentItem().text()
        return about.featured if family == _FEATURED else family in (_ALL, _heading(preset))

    def _fill(self) -> None:
        self.grid.clear()
        for preset in sorted(
            filter(self._matches, self._presets.values()), key=lambda preset: not preset.about.featured
        ):
            picture = QIcon(str(preset.thumbnail))
            picture.addFile(str(preset.thumbnail), mode=QIcon.Mode.Selected)  # no tint
            item = QListWidgetItem(picture, f"{preset.about.title}\n{preset.model}")
            item.setData(Qt.ItemDataRole.UserRole, preset.name)
            item.setToolTip(tip(preset.about.watch))
            item.setSizeHint(QSize(200, 160))
            self.grid.addItem(item)
        self.grid.setCurrentRow(0)
        self._describe()

    def _describe(self) -> None:
        item = self.grid.currentItem() if self.grid.count() else None
        self.chosen = item.data(Qt.ItemDataRole.UserRole) if item else ""
        self._open.setEnabled(bool(item))
        texts = "No preset matches.", "", ""
        if item:
            about = self._presets[self.chosen].about
            source = f"{about.source} · {presets.FIDELITY[about.fidelity]}. {about.caveat}"
            texts = f"{about.title}  ({self.chosen})", about.watch, source
        for label, text in zip((self._title, self._watch, self._source), texts, strict=True):
            label.setText(text)
