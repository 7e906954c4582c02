"""Icons from the Material Design font that QtAwesome carries.

Its font files are read directly, because importing it loads every Qt class and slows the launch by a tenth.
"""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QPainter, QPixmap

APP_ICON = Path(__file__).with_name("swarmscope.png")
_SIDES = (16, 22, 32, 44, 66)  # menus and the toolbar, at scale 1 and 2
_DISABLED = QColor(128, 136, 148, 110)


@cache
def _font() -> tuple[str, dict[str, str]]:
    """The family's name, and each icon's code point."""
    package = find_spec("qtawesome")
    assert package and package.submodule_search_locations  # a bundle holds its fonts without its code
    folder = Path(next(iter(package.submodule_search_locations))) / "fonts"
    number = QFontDatabase.addApplicationFont(str(next(folder.glob("materialdesignicons6-*.ttf"))))
    codes = json.loads(next(folder.glob("materialdesignicons6-*.json")).read_bytes())
    return QFontDatabase.applicationFontFamilies(number)[0], codes


@cache
def glyph_icon(name: str, colour: str) -> QIcon:
    family, codes = _font()
    result, font = QIcon(), QFont(family)
    font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)
    for mode, ink in ((QIcon.Mode.Normal, QColor(colour)), (QIcon.Mode.Disabled, _DISABLED)):
        for side in _SIDES:
            picture = QPixmap(side, side)
            picture.fill(Qt.GlobalColor.transparent)
            font.setPixelSize(round(0.9 * side))
            with QPainter(picture) as painter:
                painter.setFont(font)
                painter.setPen(ink)
                painter.drawText(picture.rect(), Qt.AlignmentFlag.AlignCenter, chr(int(codes[name], 16)))
            result.addPixmap(picture, mode)
    return result
