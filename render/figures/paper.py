"""The painter for figures. Agents, walls and text become vectors, and fields become images."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.collections import EllipseCollection, LineCollection, PolyCollection
from matplotlib.image import AxesImage
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Bbox, TransformedBbox

from ...models.core.frame import Array, Glyph
from ..visuals.painter import CLEAR, Painter, Rect, path
from ..visuals.theme import Colour
from .sheet import Sheet

DART = np.array([[0.98, 0], [-0.78, 0.62], [-0.4, 0], [-0.78, -0.62]])  # in half sizes, as the shader has it
CORNERS = {
    "square": 0.8 * np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]]),
    "diamond": np.array([[1, 0], [0, 1], [-1, 0], [0, -1]]),
}
MOST_VECTORS = 20_000  # shapes of one kind in one panel; more become an image


class Paper(Painter):
    """A pixel is `pixel` points long, which sets how thick lines are against the type."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self.pixel, self._clips, self._layer = sheet, sheet.em / 20, list[Rect](), 0

    @contextmanager
    def clipped(self, rect: Rect) -> Iterator[None]:
        self._clips.append(rect)
        try:
            yield
        finally:
            self._clips.pop()

    def _window(self) -> Array:
        """The corners of what the clips leave, (2, 2)."""
        boxes = np.array([rect.corners()[::2] for rect in self._clips])
        return np.array([low := boxes[:, 0].max(axis=0), np.maximum(low, boxes[:, 1].min(axis=0))])

    def _in_sight(self, shapes: Array, reach: float = 5) -> Array:
        """Which of these shapes (m, corners, 2) may show. The rest would only swell the file."""
        low, high = self._window()
        return ((shapes.max(axis=1) >= low - reach) & (shapes.min(axis=1) <= high + reach)).all(axis=1)

    def _add(self, artist: Any, count: int = 0, outline: Path | None = None) -> None:
        page = self._sheet.page
        self._layer += 1
        page.add_artist(artist)
        if outline:
            artist.set_clip_path(outline, page.transData)
        artist.set_clip_box(TransformedBbox(Bbox(self._window() * self.pixel), page.transData))
        artist.set(zorder=self._layer, rasterized=count > MOST_VECTORS)

    def _area(self, triangles: Array) -> Path:
        """One path whose triangles all turn the same way, so that no seams show between them."""
        corners = triangles.reshape(-1, 3, 2) * self.pixel
        first, second = (corners[:, 1:] - corners[:, :1]).transpose(1, 2, 0)
        backward = first[0] * second[1] < first[1] * second[0]
        return Path.make_compound_path_from_polys(
            np.where(backward[:, None, None], corners[:, ::-1], corners)
        )

    def fill(self, triangles: Array, colour: Colour) -> None:
        triangles = triangles.reshape(-1, 3, 2)
        if len(triangles := triangles[self._in_sight(triangles)]):
            self._add(PathPatch(self._area(triangles), facecolor=colour, linewidth=0, snap=False))

    def lines(
        self, segments: Array, colour: Colour, width: float = 1.0, opacity: Array | None = None
    ) -> None:
        segments = np.asarray(segments, float).reshape(-1, 2, 2)
        seen = self._in_sight(segments)
        if opacity is None:
            self._stroke(segments[seen], colour, width)
            return
        shades = np.round(8 * opacity)  # a path for each, in place of one for every segment
        for shade in range(1, 9):
            self._stroke(
                segments[seen & (shades == shade)], (*colour[:3], colour[3] * shade / 8), width, "butt"
            )

    def _stroke(self, segments: Array, colour: Colour, width: float, cap: Any = "round") -> None:
        if len(segments) > MOST_VECTORS:  # the raster engine cannot take them as one path
            self._add(
                LineCollection(list(segments * self.pixel), colors=[colour], linewidths=width * self.pixel),
                len(segments),
            )
        elif len(segments):
            kept = np.ones((len(segments), 2), bool)
            kept[1:, 0] = (segments[1:, 0] != segments[:-1, 1]).any(axis=1)
            codes = np.broadcast_to(np.array([Path.MOVETO, Path.LINETO], np.uint8), kept.shape)
            line = Path(segments[kept] * self.pixel, codes[kept])
            look: Any = {"capstyle": cap, "joinstyle": "round", "linewidth": max(0.25, width * self.pixel)}
            self._add(PathPatch(line, fill=False, edgecolor=colour, snap=False, **look))

    def glyphs(
        self, position: Array, heading: Array, values: Array, limits: tuple[float, float], colours: Array, size: float,
        *, place: tuple[float, ...] = (0, 0, 1, 1), glyph: Glyph = "dart", rim: Colour = CLEAR,
        depth: Array | None = None, fog: Colour = CLEAR,
    ) -> None:  # fmt: skip
        centres = np.add(place[:2], place[2:] * position[:, :2].astype(float))
        if not (seen := self._in_sight(centres[:, None], size)).any():
            return
        depth = (np.zeros(len(position)) if depth is None else depth)[seen]
        centres, heading = centres[seen] * self.pixel, heading[seen, :2] * [1, -1]
        inks = _looked_up(colours, (values[seen] - limits[0]) / (limits[1] - limits[0]))
        inks += (np.array(fog[:3]) - inks) * fog[3] * np.clip(0.5 + 0.6 * depth, 0, 1)[:, None]
        half = 0.5 * max(size * self.pixel, 0.5) / (1 + 0.3 * depth)
        # A viewer draws no line thinner than a pixel, so a dark rim would hide a small glyph's colour.
        edge: Any = {
            "edgecolors": [(*rim[:3], 0.75 * rim[3])] if size > 20 else 0.8 * inks,
            "linewidths": min(0.3, 0.03 * size * self.pixel),
        }
        edge = edge if size > 4 else {"linewidths": 0}
        if glyph != "dart" or size < 2.5:
            if glyph in CORNERS:
                bodies: Any = centres[:, None] + half[:, None, None] * CORNERS[glyph]
                self._add(PolyCollection(bodies, facecolors=inks, snap=False, **edge), len(half))
            else:
                where: Any = {
                    "offsets": centres,
                    "offset_transform": self._sheet.page.transData,
                    "units": "xy",
                }
                self._add(
                    EllipseCollection(1.84 * half, 1.84 * half, 0, facecolors=inks, **where, **edge),
                    len(half),
                )
            if size < 10:
                return
            dark = (inks @ [0.4, 0.5, 0.1] < 0.36)[:, None]
            inks, half, edge = (
                0.25 * inks + 0.75 * np.where(dark, 1.0, rim[:3]),
                0.6 * half,
                {"linewidths": 0},
            )
        length = np.hypot(*heading.T)[:, None]
        ahead = np.where(length > 1e-6, heading / np.maximum(length, 1e-6), [1, 0])
        along, across = (ahead * np.clip(length, 0.45, 1))[:, None], (ahead[:, ::-1] * [-1, 1])[:, None]
        darts = centres[:, None] + half[:, None, None] * (DART[:, :1] * along + DART[:, 1:] * across)
        shapes: Any = darts
        self._add(PolyCollection(shapes, facecolors=inks, snap=False, **edge), len(darts))

    def field(
        self, slot: object, texels: Array, rect: Rect, colours: Array, *, within: Array | None = None,
        isolines: float = 0, hue: bool = False, line: Colour = CLEAR, ground: Colour = CLEAR, warning: Colour = CLEAR,
    ) -> None:  # fmt: skip
        first, second, third, _ = np.moveaxis(texels, -1, 0)
        floor = np.array(ground[:3])
        if hue:
            inks = _looked_up(colours, np.arctan2(second, first) / (2 * np.pi) + 0.5)
            inks, cover = (
                floor + (inks - floor) * np.minimum(1, np.hypot(first, second))[..., None] ** 0.5,
                third,
            )
        else:
            inks = np.where(
                third[..., None], 0.75 * floor + 0.25 * np.array(warning[:3]), _looked_up(colours, first)
            )
            cover = np.maximum(second, third)
        left, top, right, bottom = rect.corners()[::2].ravel() * self.pixel
        image = AxesImage(self._sheet.page, origin="lower", interpolation="bilinear")
        image.set_data(np.dstack([inks, cover]))
        self._add(image, outline=None if within is None else self._area(within))
        image.set_extent((left, right, bottom, top))
        if isolines and min(first.shape) > 1:
            self._isolines(np.ma.masked_where(texels[..., 3] < 1, first * isolines), rect, line)

    def _isolines(self, levels: Any, rect: Rect, colour: Colour) -> None:
        rows, columns = levels.shape
        x, y = (np.arange(columns) + 0.5) / columns, (np.arange(rows) + 0.5) / rows
        tracer = contour_generator(rect.x + x * rect.width, rect.bottom - y * rect.height, levels)
        highest = min(100, int(levels.filled(0).max()))
        pieces: Any = [piece for level in range(1, highest + 1) for piece in tracer.lines(level)]
        if pieces:
            self.lines(np.concatenate([path(piece) for piece in pieces]), colour, 0.7)

    def text(
        self, text: str, x: float, y: float, colour: Colour, size: float = 12, *,
        anchor: tuple[float, float] = (0, 0.5), bold: bool = False, upright: bool = False,
    ) -> None:  # fmt: skip
        """Always a little smaller than the sheet's type, and pushed into the panel so that it stays whole."""
        sheet, (low, high) = self._sheet, self._window() * self.pixel
        width, x, y = 0.85 * sheet.measure(text, bold), x * self.pixel, y * self.pixel
        if low[0] <= x <= high[0] and low[1] <= y <= high[1] and width < high[0] - low[0] - 2:
            plate = {"facecolor": sheet.theme.ground, "alpha": 0.75, "linewidth": 0, "pad": 0.6}
            sheet.text(
                text, np.clip(x - anchor[0] * width, low[0] + 1, high[0] - width - 1),
                np.clip(y, low[1] + 0.6 * sheet.em, high[1] - 0.6 * sheet.em), bold,
                fontsize=0.85 * sheet.em, color=sheet.theme.plain, bbox=plate if len(text) > 1 else None,
            )  # fmt: skip


def _looked_up(colours: Array, shares: Array) -> Array:
    return colours[np.clip(np.nan_to_num(shares) * 256, 0, 255).astype(int)] / 255
