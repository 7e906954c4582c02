"""The window's dark and light looks, matched to the canvas's."""

from typing import Any

from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from ...render.visuals.theme import THEMES, Theme
from .icons import glyph_icon

# Panel, entry field, button and border.
_SURFACES = {
    "dark": ("#1a1f28", "#11151b", "#272e3a", "#333c4a"),
    "light": ("#f1f3f6", "#ffffff", "#fbfcfd", "#cdd3dc"),
}


def theme() -> Theme:
    return THEMES["dark" if QApplication.palette().window().color().lightness() < 128 else "light"]


def icon(name: str, ink: str = "plain") -> QIcon:
    return glyph_icon(name, getattr(theme(), ink))


def apply_theme(name: str) -> None:
    inks, (panel, entry, button, border) = THEMES[name], _SURFACES[name]
    role, palette = QPalette.ColorRole, QPalette(QColor(button), QColor(panel))
    colours = {
        role.Base: entry, role.AlternateBase: panel, role.Text: inks.plain, role.WindowText: inks.plain,
        role.ButtonText: inks.plain, role.PlaceholderText: inks.faint, role.Link: inks.cool,
        role.Highlight: "#2f74c0", role.HighlightedText: "#ffffff", role.ToolTipBase: entry, role.ToolTipText: inks.plain,
    }  # fmt: skip
    for part, colour in colours.items():
        palette.setColor(part, QColor(colour))
    for part in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, part, QColor(inks.faint))
    app: Any = QApplication.instance()
    app.setPalette(palette)
    app.setStyleSheet(f"""
        QToolBar {{ border: none; border-bottom: 1px solid {border}; spacing: 1px; padding: 1px 4px; }}
        QToolBar QToolButton {{ border: none; border-radius: 4px; padding: 2px 3px; font-size: 11px; }}
        QToolBar QToolButton[tucks="true"] {{ padding-right: 14px; }}
        QToolBar QToolButton::menu-button {{ border: none; width: 12px; }}
        QToolBar QToolButton:hover {{ background: rgba(128, 140, 160, 50); }}
        QToolBar QToolButton:checked {{ background: rgba(47, 116, 192, 110); }}
        QToolTip {{ background: {entry}; color: {inks.plain}; border: 1px solid {border}; padding: 4px; }}
        QMenu {{ background: {panel}; border: 1px solid {border}; padding: 3px; }}
        QMenu::item:selected {{ background: #2f74c0; color: white; }}
        QStatusBar::item {{ border: none; }}
        QLabel[quiet="true"] {{ color: {inks.faint}; }}
        QLabel[problem="true"] {{ color: {inks.danger}; }}
        QLabel[heading="true"] {{ font-weight: bold; }}
        QPushButton[heading="true"] {{
            font-weight: bold; text-align: left; border: none; border-top: 1px solid {border}; padding: 6px 0 4px 0;
        }}
        QPushButton[heading="true"]:focus {{ color: {inks.cool}; }}
        QCheckBox::indicator:unchecked, QListView::indicator:unchecked {{ border: 1px solid {inks.faint}; border-radius: 2px; background: {entry}; }}
        QFrame#banner {{ background: {panel}; border: 1px solid {border}; border-radius: 6px; }}
        QFrame#banner[problem="true"] {{ border-color: {inks.danger}; }}
    """)
