"""A sheet of paper that is filled from the top. Lengths are in points, with y downward."""

import math
import re
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import matplotlib
import numpy as np
from matplotlib import style as styles
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ...models.core.errors import InputError
from ...models.core.parameters import Parameter
from ..visuals.legends import Key
from ..visuals.painter import Rect
from ..visuals.scales import number, ticks
from ..visuals.theme import PRINT, THEMES, Theme
from .fonts import USUAL, family_of

POINTS_PER_MM = 72 / 25.4
WIDTH = Parameter(
    "the width", 170.0, 30, 1200, unit="mm", help="One column of a journal is about 85 mm, two 170 mm."
)
POINTS = Parameter("the type size", 8.0, 4, 48, unit="pt", help="Most journals ask for 7 to 9 points.")
DPI = Parameter(
    "the resolution", 300, 50, 2400, unit="dpi", help="Of a PNG, and of fields within a PDF or SVG."
)
_MILLIMETRES = {"": 1.0, "mm": 1.0, "cm": 10.0, "in": 25.4, "pt": 25.4 / 72}
_TALL = 1000.0  # the height until the content is known
_MOST_LETTERS = 300
_settings_in_use = threading.Lock()  # matplotlib's are global


@dataclass(frozen=True)
class Style:
    width: float = 170.0  # mm
    points: float = 8.0
    dpi: int = 300
    theme: Literal["light", "dark"] = "light"
    title: str = ""

    def checked(self) -> "Style":
        for parameter, value in ((WIDTH, self.width), (POINTS, self.points), (DPI, self.dpi)):
            parameter.check(value)
        if self.width * POINTS_PER_MM < 12 * self.points:
            raise InputError(f"type of {self.points:g} points is too large for a width of {self.width:g} mm")
        return self


def millimetres(text: str, name: str) -> float:
    if not (found := re.fullmatch(r"(\d{1,9}(?:[.,]\d+)?) *(mm|cm|in|pt|)", text.strip().lower())):
        raise InputError(f"{name} {text}: write a number and its unit, such as 85mm, 8.5cm or 3.4in")
    return float(found[1].replace(",", ".")) * _MILLIMETRES[found[2]]


class Entry(NamedTuple):
    """Of a legend. `look` holds the properties of a matplotlib line, which is drawn as its sample."""

    label: str
    look: dict[str, Any]


class Sheet:
    """`top` is where the next thing goes. `page` is an axes over all of it, in points."""

    def __init__(self, style: Style, theme: Theme) -> None:
        self.style, self.theme, self.em = style, theme, style.points
        self.width, self.top = style.width * POINTS_PER_MM, 1.0
        self.missing: set[str] = set()  # letters that no font has
        self.figure: Any = Figure((self.width / 72, _TALL / 72), dpi=288, facecolor=theme.ground)
        self._renderer = FigureCanvasAgg(self.figure).get_renderer
        self.page: Any = self.figure.add_axes((0, 0, 1, 1), zorder=2, xlim=(0, self.width), ylim=(_TALL, 0))
        self.page.set_axis_off()
        self.page.set_autoscale_on(False)
        self._plots: list[tuple[Any, Rect]] = []
        self._widths: dict[tuple[str, bool], float] = {}
        if style.title.strip():
            self.paragraph(style.title, Rect(0, self.top, self.width, 0), bold=True)
            self.top += 0.4 * self.em

    # Text.

    def lettered(self, text: str) -> str:
        """The text on one line, once the fonts for its letters are at hand."""
        text = " ".join("".join(c if c.isprintable() else " " for c in text[:_MOST_LETTERS]).split())
        families: Any = matplotlib.rcParams["font.family"]
        for letter in sorted(set(text)):
            if not (family := family_of(letter)):
                self.missing.add(letter)
            elif family not in families:
                families.insert(-1, family)
        return text

    def text(self, text: str, x: float, y: float, bold: bool = False, **look: Any) -> Any:
        text, look = self.lettered(text), {"va": "center_baseline", "zorder": 1e6, **look}
        return self.page.text(x, y, text, fontweight="bold" if bold else "normal", **look)

    def measure(self, text: str, bold: bool = False) -> float:
        if (text, bold) not in self._widths:
            label = self.text(text, 0, 0, bold)
            self._widths[text, bold] = label.get_window_extent(self._renderer()).width * 72 / self.figure.dpi
            label.remove()
        return self._widths[text, bold]

    def wrapped(self, text: str, width: float, bold: bool = False) -> list[str]:
        """A word that is wider than a line is broken, as scripts without spaces need."""
        lines, rest = [], self.lettered(text)
        while rest:
            low, high = 1, len(rest)
            while low < high:
                middle = (low + high + 1) // 2
                low, high = (
                    (middle, high) if self.measure(rest[:middle], bold) <= width else (low, middle - 1)
                )
            if low < len(rest) and (space := rest.rfind(" ", 1, low + 1)) > 0:
                low = space
            lines.append(rest[:low])
            rest = rest[low:].lstrip()
        return lines

    def paragraph(self, text: str, rect: Rect, bold: bool = False, **look: Any) -> None:
        """Set text from the top of `rect`, and move `top` below it."""
        for row, line in enumerate(self.wrapped(text, rect.width - 1, bold)):
            self.text(line, rect.x, rect.y + (1.3 * row + 0.65) * self.em, bold, **look)
            self.top = max(self.top, rect.y + 1.3 * (row + 1) * self.em)

    # What explains a picture.

    def legend(self, entries: Sequence[Entry]) -> None:
        em, x = self.em, math.inf
        for label, look in entries:
            lines = self.wrapped(label, self.width - 2.4 * em) or [""]
            width = 2.2 * em + max(map(self.measure, lines))
            if x + width > self.width or len(lines) > 1:
                x, self.top = 0.0, self.top + 1.4 * em
            y = self.top - 0.55 * em
            xs = x + em * np.array([0.1, 0.95, 1.8])
            self.page.add_line(Line2D(xs, [y] * 3, **{"markevery": [1], "markersize": 0.7 * em, **look}))
            for row, line in enumerate(lines):
                self.text(line, x + 2.2 * em, y + 1.3 * em * row)
            self.top += 1.3 * em * (len(lines) - 1)
            x += math.inf if len(lines) > 1 else width + 1.1 * em
        self.top += 0.2 * em * bool(entries)

    def colour_bars(self, keys: Sequence[Key]) -> None:
        """Each has its label on its left, or above it where the sheet is narrow."""
        em, x, y = self.em, math.inf, 0.0
        longest = max((self.measure(key.label) for key in keys), default=0) + em
        in_a_column = 2 * (longest + 13 * em) > self.width
        for key in keys:
            label, ends = (
                self.measure(key.label) + em,
                [self.measure(key.written(end)) / 2 for end in key.limits],
            )
            label = longest if in_a_column else label
            length = min(12 * em, self.width - sum(ends) - 1)
            if (stacked := label + length + ends[1] > self.width) or x + label + length + ends[
                1
            ] > self.width:
                x = 0.0
                if stacked:
                    self.paragraph(key.label, Rect(0, self.top + 0.3 * em, self.width, 0))
                    label = ends[0]
                y, self.top = self.top + 0.5 * em, self.top + 2.6 * em
            if not stacked:
                self.text(key.label, x, y + 0.3 * em)
            self._colour_bar(key, Rect(x + label, y, length, 0.6 * em))
            x += label + length + ends[1] + 2 * em

    def _colour_bar(self, key: Key, bar: Rect) -> None:
        edges, (low, high) = np.linspace(bar.x, bar.right, 129), key.limits
        self.page.pcolormesh(
            edges, [bar.y, bar.bottom], np.linspace(0, 1, 128)[None], cmap=ListedColormap(key.colours / 255),
            edgecolors="face", linewidth=0.3,
        )  # fmt: skip
        self.page.add_patch(
            Rectangle(bar[:2], *bar[2:], fill=False, linewidth=0.4, edgecolor=self.theme.plain)
        )
        values = [low, 0, high] if high == math.pi else ticks(low, high, 4)
        if len(values) < 2 or max(self.measure(number(v)) for v in values) * len(values) > 0.9 * bar.width:
            values = [low, high]
        for value in values:
            x = bar.x + bar.width * (value - low) / (high - low)
            self.page.add_line(
                Line2D([x, x], [bar.bottom, bar.bottom + 1.5], color=self.theme.plain, linewidth=0.4)
            )
            self.text(key.written(value), x, bar.bottom + 0.85 * self.em, ha="center")

    # Plots.

    def plot(self, rect: Rect, x_label: str = "", y_label: str = "") -> Any:
        """Axes that will fill `rect` with their labels. Those with the same left and right line up."""
        x_label = "\n".join(self.wrapped(x_label, rect.width - 4 * self.em))
        y_label = "\n".join(
            self.wrapped(y_label, max(5 * self.em, rect.height - 3 * self.em * bool(x_label)))
        )
        axes = self.figure.add_axes(self._share(rect, _TALL), xlabel=x_label, ylabel=y_label)
        for axis, room in ((axes.xaxis, rect.width / 4.5), (axes.yaxis, rect.height / 2.6)):
            axis.set_major_locator(MaxNLocator(int(np.clip(room / self.em, 2, 7)), steps=[1, 2, 5, 10]))
            axis.set_major_formatter(FuncFormatter(lambda value, _: number(float(f"{value:.12g}") + 0.0)))
        self._plots.append((axes, rect))
        return axes

    def _share(self, rect: Rect, height: float) -> tuple[float, float, float, float]:
        return rect.x / self.width, 1 - rect.bottom / height, rect.width / self.width, rect.height / height

    def finish(self) -> None:
        """Cut the sheet below its content, and make room for each plot's labels."""
        height = self.top + 1
        self.figure.set_size_inches(self.width / 72, height / 72)
        self.page.set_ylim(height, 0)
        margins = np.zeros((len(self._plots), 4))
        columns = np.array([(rect.x, rect.width) for _, rect in self._plots]).reshape(-1, 2)
        rows = np.array([(rect.y, rect.height) for _, rect in self._plots]).reshape(-1, 2)
        for _ in range(2):  # the ticks can change with the size
            for index, (axes, _) in enumerate(self._plots):
                inner = axes.get_window_extent()
                outer = axes.get_tightbbox(self._renderer(), bbox_extra_artists=[], for_layout_only=True)
                overhang = inner.x0 - outer.x0, outer.y1 - inner.y1, outer.x1 - inner.x1, inner.y0 - outer.y0
                margins[index] = np.maximum(margins[index], np.array(overhang) * 72 / self.figure.dpi + 1)
            for index, (axes, rect) in enumerate(self._plots):
                left, _, right, _ = margins[(columns == columns[index]).all(axis=1)].max(axis=0)
                _, top, _, bottom = margins[(rows == rows[index]).all(axis=1)].max(axis=0)
                axes.set_position(self._share(rect.inset(left, top, right, bottom), height))


@contextmanager
def new_sheet(style: Style) -> Iterator[Sheet]:
    """Draw and save within this block. The user's own matplotlib settings have no say."""
    theme, size = PRINT if style.theme == "light" else THEMES["dark"], style.checked().points
    family_of("a")  # registers our font
    settings: dict[str, Any] = {
        "font.family": [*USUAL, "sans-serif"], "font.size": size, "text.parse_math": False,
        "pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": "swarmscope", "image.composite_image": False,
        "axes.facecolor": "none", "axes.linewidth": 0.5, "axes.labelpad": 0.3 * size,
        "axes.spines.top": False, "axes.spines.right": False, "lines.linewidth": 0.12 * size,
    }  # fmt: skip
    inked = "text.color", "axes.edgecolor", "axes.labelcolor", "xtick.color", "ytick.color"
    settings |= dict.fromkeys(inked, theme.plain)
    for axis in "xy":
        settings |= {f"{axis}tick.major.{key}": at for key, at in (("size", 2), ("width", 0.5), ("pad", 1.5))}
    with _settings_in_use, styles.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently")  # `missing` tells of these
        yield Sheet(style, theme)
