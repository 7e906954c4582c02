"""What the window remembers between launches."""

import os
from pathlib import Path

import platformdirs
from PySide6.QtCore import QSettings

_ELSEWHERE = "SWARMSCOPE_SETTINGS"  # a folder that takes the place of the system's


def settings() -> QSettings:
    if folder := os.environ.get(_ELSEWHERE):
        return QSettings(str(Path(folder) / "swarmscope.ini"), QSettings.Format.IniFormat)
    return QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "swarmscope", "swarmscope")


def state_folder() -> Path:
    """For autosaves and the log."""
    return Path(os.environ.get(_ELSEWHERE) or platformdirs.user_state_path("swarmscope"))
