"""Asking for a file, or for a yes or no."""

from pathlib import Path

from PySide6.QtCore import QStandardPaths, Qt
from PySide6.QtWidgets import (
    QDialog,
    QFileDialog,
    QMessageBox,
    QWidget,
)

from ..settings import settings


def _last_folder() -> Path:
    return Path(
        str(
            settings().value(
                "folder", QStandardPaths.writableLocation(QStandardPaths.StandardLocation.HomeLocation)
            )
        )
    )


def file_to_open(parent: QWidget, title: str, filters: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(_last_folder()), filters)
    if name:
        settings().setValue("folder", str(Path(name).parent))
    return Path(name) if name else None


def files_to_open(parent: QWidget, title: str, filters: str) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, title, str(_last_folder()), filters)
    if names:
        settings().setValue("folder", str(Path(names[0]).parent))
    return sorted(map(Path, names))


def file_to_save(parent: QWidget, title: str, stem: str, filters: str) -> Path | None:
    """`filters` reads "Name (*.a);;Name (*.b)". A name without one of those suffixes gets the chosen filter's."""
    suffixes = {item: item[item.rindex("*") + 1 : -1] for item in filters.split(";;")}
    first = next(iter(suffixes.values()))
    name, chosen = QFileDialog.getSaveFileName(
        parent, title, str(_last_folder() / f"{stem}{first * (len(suffixes) == 1)}"), filters
    )
    if not name:
        return None
    path = Path(name)
    settings().setValue("folder", str(path.parent))
    wanted = suffixes.get(chosen, first)
    if wanted.count(".") > 1 and path.suffix and wanted.endswith(path.suffix.lower()):  # a.csv as a.dlc.csv
        path = path if path.name.lower().endswith(wanted) else path.with_suffix("")
    if path.suffix.lower() not in suffixes.values():
        path = path.with_name(path.name + wanted)
        buttons = QMessageBox.StandardButton
        if (
            path.exists()
            and ask(parent, f"{path.name} exists. Replace it?", buttons.Yes | buttons.No) != buttons.Yes
        ):
            return None
    return path


def ask(parent: QWidget, question: str, buttons: QMessageBox.StandardButton) -> QMessageBox.StandardButton:
    box = QMessageBox(QMessageBox.Icon.Question, "Swarmscope", question, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    answer = QMessageBox.StandardButton(box.exec())
    box.deleteLater()
    return answer


def accepted(dialog: QDialog) -> bool:
    result = dialog.exec()
    dialog.deleteLater()
    return result == QDialog.DialogCode.Accepted
