"""Shortcuts as each system has them. Qt itself turns Ctrl into Command on a Mac."""

import sys

from PySide6.QtGui import QKeySequence

# macOS keeps Cmd+M for minimising and F11 for the desktop, and a Mac's function keys need fn.
_ON_A_MAC = {"Ctrl+M": "Ctrl+Shift+M", "F11": "Ctrl+Meta+F", "F9": "Ctrl+Alt+R", "F1": "Ctrl+?"}


def shortcut(key: str | QKeySequence.StandardKey) -> QKeySequence:
    if isinstance(key, str) and sys.platform == "darwin":
        key = _ON_A_MAC.get(key, key)
    return QKeySequence(key)


def key_name(key: str) -> str:
    """For hints: "Ctrl+R" is ⌘R on a Mac."""
    return shortcut(key).toString(QKeySequence.SequenceFormat.NativeText)
