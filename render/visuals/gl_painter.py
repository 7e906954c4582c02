"""The painter for the window and for movies. All OpenGL calls are here."""

from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, get_args
from weakref import WeakKeyDictionary

import numpy as np
from vispy import gloo

from ...models.core.frame import Array, Glyph
from . import driver, specks
from .lettering import text_mask
from .painter import CLEAR, Painter, Rect
from .texels import UNPACK_16_BITS, as_16_bits, part_that_fits
from .theme import Colour

_SHADERS = Path(__file__).parent / "shaders"
_QUAD = np.array([[0, -1], [1, -1], [1, 1], [0, -1], [1, 1], [0, 1]], np.float32)
_MAX_LABELS = 300
_MANY = 30_000  # specks, above which they are painted as one picture
_SQUARE = (_QUAD * [2, 1] - [1, 0]).astype(np.float32)


def _shader_sources(vertex: str, fragment: str, mode: str) -> tuple[str, str]:
    head = f"#version 120\n#define {mode.upper()}\n"
    return head + (_SHADERS / f"{vertex}.vert").read_text(), head + (
        _SHADERS / f"{fragment}.frag"
    ).read_text()


class GlPainter(Painter):
    """Belongs to one OpenGL context. Programs and buffers are made once and fed anew for each call."""

    def __init__(self) -> None:
        self.ratio = 1.0  # device pixels per logical pixel
        self._size = (1, 1)
        self._programs: dict[str, Any] = {}
        self._buffers: dict[tuple[str, str], Any] = {}
        self._uniforms: dict[tuple[str, str], Any] = {}
        self._textures: OrderedDict[object, Any] = OrderedDict()
        self._fields: dict[object, tuple[Any, Array, object]] = {}
        self._label_shapes: WeakKeyDictionary[Any, tuple[int, ...]] = WeakKeyDictionary()
        self._specks: Any = None
        self._clips: list[Rect] = []

    @cached_property
    def limits(self) -> driver.Limits:
        return driver.limits()

    def begin(self, size: tuple[int, int], ratio: float, ground: Colour) -> Rect:
        """Clear a target of `size` device pixels, and return its logical extent."""
        self._size, self.ratio = size, ratio
        gloo.set_viewport(0, 0, *size)
        gloo.set_state(blend=True, depth_test=False, cull_face=False, scissor_test=False)
        gloo.set_blend_func("src_alpha", "one_minus_src_alpha", "zero", "one")
        gloo.clear(color=ground, depth=False, stencil=False)
        return Rect(0, 0, size[0] / ratio, size[1] / ratio)

    @contextmanager
    def clipped(self, rect: Rect) -> Iterator[None]:
        self._clips.append(rect)
        self._apply_clips()
        try:
            yield
        finally:
            self._clips.pop()
            self._apply_clips()

    def fill(self, triangles: Array, colour: Colour) -> None:
        self._draw("flat", "fill", "triangles", {"a_point": triangles.reshape(-1, 2)}, u_colour=colour)

    def lines(
        self, segments: Array, colour: Colour, width: float = 1.0, opacity: Array | None = None
    ) -> None:
        ends = np.asarray(segments, np.float32).reshape(-1, 4)
        corner = np.empty((len(ends), 6, 3), np.float32)
        corner[..., :2], corner[..., 2] = _QUAD, 1 if opacity is None else opacity[:, None]
        vertices = {"a_ends": np.repeat(ends, 6, axis=0), "a_corner": corner.reshape(-1, 3)}
        caps = float(opacity is None and colour[3] == 1)
        self._draw(
            "line",
            "line",
            "triangles",
            vertices,
            u_colour=colour,
            u_width=width,
            u_ratio=self.ratio,
            u_caps=caps,
        )

    def glyphs(
        self, position: Array, heading: Array, values: Array, limits: tuple[float, float], colours: Array, size: float,
        *, place: tuple[float, ...] = (0, 0, 1, 1), glyph: Glyph = "dart", rim: Colour = CLEAR,
        depth: Array | None = None, fog: Colour = CLEAR,
    ) -> None:  # fmt: skip
        vertices, pixels = {"a_position": position, "a_value": values}, size * self.ratio
        shared = {
            "u_place": place,
            "u_limits": (limits[0], 1 / (limits[1] - limits[0])),
            "u_colours": self._map(colours),
        }
        if size < 2.5 and len(position) > _MANY and max(self._size) <= self.limits.texture:
            self._paint_specks(
                position, values, limits, colours, np.multiply(place, self.ratio), max(1, round(pixels))
            )
            return
        if size < 2.5:
            self._draw("speck", "speck", "points", vertices, u_pixels=max(1.0, round(pixels)), **shared)
            return
        vertices |= {
            "a_heading": heading,
            "a_depth": np.zeros(len(position), np.float32) if depth is None else depth,
        }
        largest = pixels / (1 + 0.3 * (0 if depth is None else depth.min(initial=0))) + 1
        if as_squares := largest > self.limits.point:
            centres, reach = np.add(place[:2], place[2:] * position), largest / self.ratio
            seen = ((centres > -reach) & (centres < np.divide(self._size, self.ratio) + reach)).all(axis=1)
            vertices = {
                name: np.repeat(array[seen], len(_SQUARE), axis=0) for name, array in vertices.items()
            }
            vertices["a_corner"] = np.tile(_SQUARE, (seen.sum(), 1))
            shared["u_ratio"] = self.ratio
        self._draw(
            "glyph",
            "glyph",
            "triangles" if as_squares else "points",
            vertices,
            u_pixels=pixels,
            u_glyph=float(get_args(Glyph).index(glyph)),
            u_rim=rim,
            u_fog=fog,
            **shared,
        )

    def field(
        self, slot: object, texels: Array, rect: Rect, colours: Array, *, within: Array | None = None,
        isolines: float = 0, hue: bool = False, line: Colour = CLEAR, ground: Colour = CLEAR, warning: Colour = CLEAR,
    ) -> None:  # fmt: skip
        """`slot` names the texture to use; the same array is not uploaded twice."""
        (width, height), longest = np.divide(self._size, self.ratio), self.limits.texture
        rows, low, tall = part_that_fits(len(texels), height - rect.bottom, rect.height, height, longest)
        columns, left, wide = part_that_fits(texels.shape[1], rect.x, rect.width, width, longest)
        texture, uploaded, part = self._fields.get(slot, (None, None, None))
        floats = self.limits.float_textures
        if uploaded is not texels or part != (rows, columns):
            data = (
                np.ascontiguousarray(texels[rows, columns])
                if floats
                else as_16_bits(texels[rows, columns], hue)
            )
            if texture is None:
                texture = gloo.Texture2D(
                    data, internalformat="rgba32f" if floats else "rgba16", interpolation="linear"
                )
            else:
                texture.set_data(data)
        self._fields[slot] = texture, texels, (rows, columns)
        self._draw(
            "flat", "field", "triangles", {"a_point": rect.triangles() if within is None else within},
            u_values=texture, u_colours=self._map(colours), u_rect=(left, height - low, wide, -tall),
            u_unpack=(1, 0) if floats else UNPACK_16_BITS,
            u_isolines=isolines, u_hue=float(hue), u_ratio=self.ratio, u_line=line, u_ground=ground, u_warning=warning,
        )  # fmt: skip

    def text(
        self, text: str, x: float, y: float, colour: Colour, size: float = 12, *,
        anchor: tuple[float, float] = (0, 0.5), bold: bool = False, upright: bool = False,
    ) -> None:  # fmt: skip
        key = (text, size * self.ratio, bold, upright)
        if not (texture := self._cached(key)):
            mask = text_mask(*key)
            thinning = -(-max(mask.shape) // self.limits.texture)
            texture = self._keep(key, gloo.Texture2D(mask[::thinning, ::thinning].copy()))
            self._label_shapes[texture] = mask.shape
        height, width = self._label_shapes[texture]
        left, top = round(x * self.ratio - anchor[0] * width), round(y * self.ratio - anchor[1] * height)
        rect = Rect(*(value / self.ratio for value in (left, top, width, height)))
        self._draw(
            "flat",
            "label",
            "triangles",
            {"a_point": rect.triangles()},
            u_mask=texture,
            u_rect=tuple(rect),
            u_colour=colour,
        )

    def _paint_specks(
        self,
        position: Array,
        values: Array,
        limits: tuple[float, float],
        colours: Array,
        place: Array,
        side: int,
    ) -> None:
        """Only the part of the target that the swarm covers is painted and drawn."""
        corners = place[:2] + place[2:] * specks.extent(position)
        low = np.clip(corners.min(axis=0) - side, 0, self._size).astype(int)
        width, height = (np.clip(corners.max(axis=0) + side + 1, 0, self._size).astype(int) - low).tolist()
        if width > 0 and height > 0:
            picture = specks.painted(
                position, values, limits, colours, place - [*low, 0, 0], side, (width, height)
            )
            self._specks = self._specks or gloo.Texture2D(picture)
            self._specks.set_data(picture)
            rect = Rect(*(value / self.ratio for value in (*low.tolist(), width, height)))
            self._draw(
                "flat",
                "picture",
                "triangles",
                {"a_point": rect.triangles()},
                u_picture=self._specks,
                u_rect=tuple(rect),
            )

    def _map(self, colours: Array) -> Any:
        key = colours.tobytes()
        return self._cached(key) or self._keep(key, gloo.Texture2D(colours[None]))

    def _cached(self, key: object) -> Any:
        if key in self._textures:
            self._textures.move_to_end(key)
        return self._textures.get(key)

    def _keep(self, key: object, texture: Any) -> Any:
        self._textures[key] = texture
        if len(self._textures) > _MAX_LABELS:
            self._textures.popitem(last=False)[1].delete()
        return texture

    def _apply_clips(self) -> None:
        gloo.set_state(scissor_test=bool(self._clips))
        if self._clips:
            boxes = self.ratio * np.array([(rect.x, rect.y, rect.right, rect.bottom) for rect in self._clips])
            left, top = np.clip(boxes[:, :2].max(axis=0), 0, self._size).round().astype(int)
            right, bottom = np.clip(boxes[:, 2:].min(axis=0), (left, top), self._size).round().astype(int)
            gloo.set_scissor(left, self._size[1] - bottom, right - left, bottom - top)

    def _draw(
        self, vertex: str, fragment: str, mode: str, vertices: dict[str, Array], **uniforms: Any
    ) -> None:
        if not len(next(iter(vertices.values()))):
            return
        key = f"{fragment} {mode}"
        if key not in self._programs:
            self._programs[key] = gloo.Program(*_shader_sources(vertex, fragment, mode))
        program = self._programs[key]
        for name, array in vertices.items():
            array = np.ascontiguousarray(array, np.float32)
            if (key, name) in self._buffers:
                self._buffers[key, name].set_data(array)
            else:
                program[name] = self._buffers[key, name] = gloo.VertexBuffer(array)
        uniforms["u_size"] = (self._size[0] / self.ratio, self._size[1] / self.ratio)
        for name, value in uniforms.items():
            if self._uniforms.get((key, name)) != value:
                program[name] = self._uniforms[key, name] = value
        program.draw(mode)
