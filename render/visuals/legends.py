"""What is written over a scene: clock, caption, notice, scale bar, colour bars, axes and a small plot."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...models.core.frame import Array, Curve, Frame, Glyph
from .lettering import text_width, wrapped
from .painter import Painter, Rect, path
from .scales import number, round_step, ticks
from .theme import Theme, rgba, single_colour

MARGIN = 14
_RAMP = np.dstack([np.linspace(0, 1, 256), np.ones(256), np.zeros(256), np.ones(256)]).astype(np.float32)


@dataclass(frozen=True)
class Key:
    """What a colour bar explains."""

    label: str
    limits: tuple[float, float]
    colours: Array
    exceeded: bool = False  # some values lie above the limits, and take the last colour

    def written(self, value: float) -> str:
        return "≥" * bool(self.exceeded and value == self.limits[1]) + number(value)


@dataclass(frozen=True)
class Sign:
    """What an entry of a legend explains. `ink` names a colour of the theme, or is a colour's code."""

    label: str
    form: Glyph | Literal["cross", "line", "area"]
    ink: str

    def colour(self, theme: Theme) -> str:
        return getattr(theme, self.ink, self.ink)


def signs_of(frame: Frame) -> list[Sign]:
    """For the predators and overlays in a frame. Labels and land speak for themselves."""
    signs = {"Predator": Sign("Predator", "dart", "danger")} if len(frame.predator_position) else {}
    plain = {mark.label for mark in frame.marks if mark.form == "areas"}
    for mark in frame.marks:
        if mark.form != "text" and len(mark.points) and mark.label not in plain:
            signs.setdefault(
                mark.label, Sign(mark.label, "cross" if mark.form == "crosses" else "line", mark.ink)
            )
    return list(signs.values())


def titled(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


class Legends:
    def __init__(self, painter: Painter, theme: Theme, rect: Rect) -> None:
        self._painter, self._theme, self._rect = painter, theme, rect
        self._plain, self._faint = rgba(theme.plain), rgba(theme.faint)

    def _plate(self, rect: Rect, opacity: float = 0.72) -> None:
        self._painter.fill(rect.triangles(), rgba(self._theme.ground, opacity))

    def clock(self, text: str) -> None:
        x, y = self._rect.x + MARGIN, self._rect.y + 19
        self._plate(Rect(x - 5, y - 11, text_width(text, 14) + 12, 23))
        self._painter.text(text, x, y, self._plain, 14)

    def caption(self, text: str, ink: str) -> None:
        rect = self._rect
        size = max(8.0, min(15.0, 15 * (rect.width - 240) / max(1.0, text_width(text, 15, True))))
        width, x = text_width(text, size, True), rect.x + rect.width / 2
        self._plate(Rect(x - width / 2 - 6, rect.y + 8, width + 12, 23))
        self._painter.text(text, x, rect.y + 19, rgba(ink), size, anchor=(0.5, 0.5), bold=True)

    def notice(self, text: str) -> None:
        lines, x = wrapped(text, 12, self._rect.width - 60), self._rect.x + self._rect.width / 2
        width = max(text_width(line, 12) for line in lines) + 16
        self._plate(Rect(x - width / 2, self._rect.y + 36, width, 17 * len(lines) + 6), 0.88)
        for row, line in enumerate(lines):
            self._painter.text(
                line, x, self._rect.y + 47 + 17 * row, rgba(self._theme.accent), anchor=(0.5, 0.5)
            )

    def signs(self, signs: list[Sign]) -> None:
        """Under the clock. A picture too small to hold them gets none."""
        if not signs or min(self._rect.width, self._rect.height) < 240:
            return
        painter, x, top = self._painter, self._rect.x + MARGIN, self._rect.y + 34
        self._plate(
            Rect(x - 5, top, max(text_width(sign.label, 12) for sign in signs) + 33, 18 * len(signs) + 2)
        )
        for row, sign in enumerate(signs):
            code, middle = sign.colour(self._theme), np.array([[x + 7, top + 10 + 18 * row]])
            if sign.form == "cross":
                painter.crosses(middle, rgba(code), 8)
            elif sign.form == "line" or sign.form == "area":
                painter.lines(middle[:, None] + [[-7, 0], [7, 0]], rgba(code), 1.4)
            else:
                painter.glyphs(
                    middle,
                    np.array([[1.0, 0]]),
                    np.zeros(1),
                    (0, 1),
                    single_colour(code),
                    14,
                    glyph=sign.form,
                )
            painter.text(sign.label, x + 21, middle[0, 1], self._plain)

    def scale_bar(self, scale: float, unit: str) -> None:
        length = round_step(min(45, self._rect.width / 14) / scale)
        x, y, end = self._rect.x + MARGIN, self._rect.bottom - 13, self._rect.x + MARGIN + length * scale
        self._plate(Rect(x - 6, y - 24, end - x + 12, 33))
        self._painter.lines(path(np.array([[x, y - 4], [x, y], [end, y], [end, y - 4]])), self._plain, 1.4)
        self._painter.text(
            f"{number(length)} {unit}".strip(), (x + end) / 2, y - 13, self._plain, anchor=(0.5, 0.5)
        )

    def colour_bars(self, keys: list[Key], above: bool) -> None:
        right, y = self._rect.right - MARGIN, self._rect.y + 23 if above else self._rect.bottom - 18
        width = min(130, self._rect.width / 7)
        for key in keys:
            low, high = map(key.written, key.limits)
            spare = max(0.0, (text_width(key.label, 12) - width) / 2)
            before, after = (max(spare, text_width(text, 11) + 6) for text in (low, high))
            bar = Rect(right - after - width, y, width, 7)
            self._plate(Rect(bar.x - before - 4, y - 20, before + width + after + 8, 34))
            self._painter.field("ramp", _RAMP, bar, key.colours)
            self._painter.text(key.label, bar.x + width / 2, y - 10, self._plain, anchor=(0.5, 0.5))
            self._painter.text(low, bar.x - 4, y + 3, self._faint, 11, anchor=(1, 0.5))
            self._painter.text(high, bar.right + 4, y + 3, self._faint, 11)
            right = bar.x - before - 18

    def axes(
        self,
        rect: Rect,
        x_range: tuple[float, float],
        y_range: tuple[float, float],
        x_label: str,
        y_label: str,
    ) -> None:
        """A frame with ticks. An axis whose label is empty gets no numbers."""
        painter, marks = self._painter, [rect.sides()]
        for value in ticks(*x_range, rect.width / 60) if x_label else ():
            x = rect.x + rect.width * (value - x_range[0]) / (x_range[1] - x_range[0])
            marks.append(np.array([[[x, rect.bottom], [x, rect.bottom + 4]]]))
            painter.text(number(value), x, rect.bottom + 5, self._faint, 11, anchor=(0.5, 0))
        widest = 0.0
        for value in ticks(*y_range, max(3, rect.height / 45)) if y_label else ():
            y = rect.bottom - rect.height * (value - y_range[0]) / (y_range[1] - y_range[0])
            marks.append(np.array([[[rect.x - 4, y], [rect.x, y]]]))
            painter.text(number(value), rect.x - 6, y, self._faint, 11, anchor=(1, 0.5))
            widest = max(widest, text_width(number(value), 11))
        painter.lines(np.concatenate(marks), self._faint)
        painter.text(x_label, rect.x + rect.width / 2, rect.bottom + 20, self._plain, anchor=(0.5, 0))
        painter.text(
            y_label,
            rect.x - max(widest, 22) - 10,
            rect.y + rect.height / 2,
            self._plain,
            anchor=(1, 0.5),
            upright=True,
        )

    def curves(
        self, rect: Rect, curves: list[Curve], x_range: tuple[float, float], y_range: tuple[float, float]
    ) -> None:
        low, span = np.array([x_range[0], y_range[0]]), np.array([np.ptp(x_range), np.ptp(y_range)])
        for curve, ink in zip(curves, self._theme.series, strict=False):
            share = (np.column_stack([curve.x, curve.y]) - low) / span
            segments = path(np.array([rect.x, rect.bottom]) + share * [rect.width, -rect.height])
            with self._painter.clipped(rect.inset(-1, -1, -1, -1)):
                self._painter.lines(segments[np.isfinite(segments).all(axis=(1, 2))], rgba(ink), 1.6)
        for row, (curve, ink) in enumerate(zip(curves, self._theme.series, strict=False)):
            if curve.label:
                width, y = text_width(curve.label, 11) + 6, rect.y + 11 + 15 * row
                self._plate(Rect(rect.right - 3 - width, y - 7, width, 15))
                self._painter.text(curve.label, rect.right - 5, y, rgba(ink), 11, anchor=(1, 0.5))
