"""The picture of a model on a plane or in space."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from ...lab.scenario.scenario import Scenario
from ...models.core.frame import Array, Frame, Glyph, Inspection, circle
from ...models.numerics.shapes import lengths, unit
from ..visuals.geometry import draw_marks, draw_world, mesh
from ..visuals.legends import MARGIN, Key, Legends, Sign
from ..visuals.painter import Painter, path
from ..visuals.scales import SteadyRange, round_step
from ..visuals.texels import Texels
from ..visuals.theme import CATEGORIES, colour_map, rgba, single_colour
from .scene import Scene
from .trails import Trails

_ARROW_GAP = 26  # pixels
_ISOLINES = 28  # at most
_MAP, _ABOVE = ("areas", "contours"), ("lines", "arrows", "text")


class SpaceScene(Scene):
    def __init__(self, scenario: Scenario, pace: float, slot: int = 0) -> None:
        super().__init__(scenario, pace, slot)
        self._looks = {kind.name: kind.look for kind in self.model.objects}
        self._field_range, self._value_range, self._texels = SteadyRange(), SteadyRange(), Texels()
        self.trails, self._own_trail = Trails(), Trails()
        self._words: dict[str, int] = {}  # each keeps the colour that it first got

    def remember(self, frame: Frame) -> None:
        if self.view.trails:
            self.trails.take(frame, self.pace)

    def share_scales(self, frames: Sequence[Frame]) -> None:
        """From now on, colour by the limits of all these frames."""
        view = self.view
        fields = [frame.fields[view.field] for frame in frames if view.field in frame.fields]
        for frame in frames:
            self._numbers_of(frame)
        self._field_range.hold([lengths(field) if field.ndim == 3 else field for field in fields])
        self._value_range.hold([frame.values[view.colour] for frame in frames if view.colour in frame.values])

    def draw_content(self, painter: Painter, frame: Frame, legends: Legends) -> list[Key]:
        view, camera = self.view, self.camera
        labelled = view.clock or view.scale_bar or view.colour_bar or view.caption
        camera.rect = self.rect.inset(MARGIN, 36, MARGIN, 44) if labelled else self.rect.inset(4, 4, 4, 4)
        if frame.dimensions == 3 and camera.orbit is None:
            camera.orbit = view.orbit[0], view.orbit[1]
        camera.track(frame, view.follow and not frame.torus, self.pace)
        self.slide.track(frame, view.follow, self.pace)
        true, frame = frame, self.slide.picture(frame)
        floor = self._draw_ground(painter, frame)
        field_key = self._draw_field(painter, frame, floor)
        self._draw_arrows(painter, frame)
        size = self.glyph_size(frame)
        draw_marks(painter, camera, self.theme, [mark for mark in frame.marks if mark.form in _MAP], size)
        if view.trails:
            segments, freshness = self.trails.follow(true, self.pace, longest=view.trail_time)
            segments = self.slide.segments(segments)
            painter.lines(
                camera.project(segments), rgba(self.theme.plain, 0.4), min(1.6, 0.8 + size / 30), freshness
            )
        draw_world(painter, camera, self.theme, frame.world, self._looks, frame.shut)
        draw_marks(
            painter, camera, self.theme, [mark for mark in frame.marks if mark.form == "crosses"], size
        )
        agent_key = self._draw_agents(painter, frame, size)
        draw_marks(painter, camera, self.theme, [mark for mark in frame.marks if mark.form in _ABOVE], size)
        self._draw_predators(painter, frame, size)
        if frame.inspection:
            self._draw_inspection(painter, true, frame.inspection, size)
        else:
            self._own_trail.clear()
        if view.scale_bar:
            legends.scale_bar(camera.scale, self.unit(self.model.length_unit))
        return [key for key in (agent_key, field_key) if key]

    def glyph_size(self, frame: Frame) -> float:
        """True to scale, but never too small to see, nor so large that a throng turns into a blot."""
        size = frame.agent_size * self.camera.scale
        share = math.sqrt(self.camera.rect.width * self.camera.rect.height / max(1, len(frame.id)))
        if self.model.glyph == "disc":
            return self.view.agent_scale * max(size, min(7.0, 0.4 * share))
        magnified = max(1.0, (frame.box[2] - frame.box[0]) / (2 * self.camera.half[0]))
        return self.view.agent_scale * min(
            max(size, min(max(15.0, min(24.0, 0.15 * share)), 0.42 * share)), 0.9 * share * magnified, 30.0
        )

    def _draw_ground(self, painter: Painter, frame: Frame) -> Array | None:
        """Returns the floor's triangles in pixels, if it has an outline."""
        camera, theme = self.camera, self.theme
        if frame.world.outline is not None:
            floor = camera.project(mesh(frame.world.outline)[0])
            painter.fill(floor, rgba(theme.floor))
            return floor
        if frame.torus and frame.dimensions < 3:
            left, bottom, right, top = frame.torus  # tracks may be periodic along one axis only
            left, right = (left, right) if right > left else frame.box[::2]
            bottom, top = (bottom, top) if top > bottom else frame.box[1::2]
            rect = camera.rect_of((left, bottom, right, top))
            painter.fill(rect.triangles(), rgba(theme.floor))
            painter.lines(rect.sides(), rgba(theme.faint, 0.5))
        elif frame.dimensions == 3:
            self._draw_cage(painter, frame)
        else:  # a fixed grid shows that a followed group is moving
            (left, top), (right, bottom) = (camera.unproject(corner) for corner in self.rect.corners()[::2])
            lines = _grid_lines(left, bottom, right, top, round_step(70 / camera.scale))
            painter.lines(camera.project(lines), rgba(theme.faint, 0.13))
        return None

    def _draw_cage(self, painter: Painter, frame: Frame) -> None:
        """A floor with shadows, and a faint box, to tell near from far."""
        camera, ink = self.camera, self.theme.faint
        half = 0.54 * camera.half.min()
        (left, bottom, base), (right, top, _) = camera.centre - half, camera.centre + half
        floor = _grid_lines(left, bottom, right, top, round_step(half / 4))
        painter.lines(camera.project(np.insert(floor, 2, base, axis=2)), rgba(ink, 0.2))
        corners = list(itertools.product((-1, 1), repeat=3))
        box = [pair for pair in itertools.combinations(corners, 2) if np.dot(*pair) == 1]
        painter.lines(camera.project(camera.centre + half * np.array(box)), rgba(ink, 0.3))
        shadows = camera.project(np.insert(frame.position[:2000, :2], 2, base, axis=1))
        painter.lines(np.stack([shadows - [1.2, 0], shadows + [1.2, 0]], axis=1), rgba(ink, 0.4), 2)

    def _draw_field(self, painter: Painter, frame: Frame, floor: Array | None) -> Key | None:
        view, theme = self.view, self.theme
        if view.field not in frame.fields or frame.grid is None:
            return None
        values, quantity = frame.fields[view.field], self.model.quantities("field")[view.field]
        if np.isnan(values.flat[0]) and np.isnan(values).all():  # nothing has been painted yet
            return None
        use = "backdrop" if self.model.quantities("value") else "picture"
        colours = colour_map(theme.name, use, "cyclic" if quantity.vector else quantity.colours)
        others = self.beside.fields.get(view.field) if self.beside and not quantity.vector else None
        sizes = lengths(values) if quantity.vector else values
        limits = quantity.limits or self._field_range.of(sizes, view.field, others)
        if quantity.vector:
            limits = 0.0, limits[1] * (8 if use == "backdrop" else 1)
        span, rect = limits[1] - limits[0], self.camera.rect_of(frame.grid.box)
        with painter.clipped(rect):
            painter.field(
                self.slot, self._texels.of(values, limits), rect, colours, within=floor, hue=quantity.vector,
                isolines=span / round_step(span / _ISOLINES) if view.isolines and quantity.isolines else 0,
                line=rgba(theme.plain, 0.26), ground=rgba(theme.floor), warning=rgba(theme.danger),
            )  # fmt: skip
        if quantity.vector:
            return Key(f"{quantity.label}, angle", (-math.pi, math.pi), colours)
        return Key(self.label(quantity), limits, colours)

    def _draw_arrows(self, painter: Painter, frame: Frame) -> None:
        camera, grid = self.camera, frame.grid
        if self.view.arrows not in frame.fields or grid is None:
            return
        stride = max(1, round(_ARROW_GAP / (camera.scale * grid.spacing)))
        rows, columns = (slice(min(stride, count) // 2, None, stride) for count in (grid.ny, grid.nx))
        vectors = np.nan_to_num(frame.fields[self.view.arrows][rows, columns]).reshape(-1, 2)
        centres = camera.project(np.stack(np.meshgrid(grid.x[columns], grid.y[rows]), axis=-1)).reshape(-1, 2)
        size = lengths(vectors) / (lengths(vectors).max(initial=0) or 1)
        shown = (size > 0.02) & (np.abs(centres - camera.middle) < [self.rect.width, self.rect.height]).all(
            axis=1
        )
        half = (0.35 * _ARROW_GAP * np.sqrt(size)[:, None] * unit(vectors) * [1, -1])[shown]
        painter.arrows(
            np.stack([centres[shown] - half, centres[shown] + half], axis=1), rgba(self.theme.plain, 0.6)
        )

    def _draw_agents(self, painter: Painter, frame: Frame, size: float) -> Key | None:
        theme, key = self.theme, None
        values, limits, colours = np.zeros(len(frame.id)), (0.0, 1.0), single_colour(theme.cool)
        if self.view.colour in frame.values:
            values, quantity = (
                frame.values[self.view.colour],
                self.model.quantities("value")[self.view.colour],
            )
            worded = self.view.colour in frame.words
            colours = colour_map(theme.name, "agents", "categories" if worded else quantity.colours)
            if worded or quantity.colours == "categories":
                values = self._numbers_of(frame)[values.astype(int)] if worded else values
                values, limits = (
                    np.where(values >= 0, 1.5 + values % CATEGORIES, 0.5),
                    (0.0, CATEGORIES + 1.0),
                )
            else:
                others = self.beside.values.get(self.view.colour) if self.beside else None
                limits = quantity.limits or self._value_range.of(values, self.view.colour, others)
                key = Key(
                    self.label(quantity),
                    limits,
                    colours,
                    bool(quantity.limits and (values > 1.001 * limits[1]).any() and limits[1] > 0),
                )
        parts: list[tuple[Glyph, Array | slice]]
        if frame.species:
            rest = ~np.any([species.rows for species in frame.species], axis=0)
            parts = [(self.model.glyph, rest), *((species.glyph, species.rows) for species in frame.species)]
        else:
            parts = [(self.model.glyph, slice(None))]
        for glyph, rows in parts:
            smaller = 0.7 if frame.species and glyph != "dart" else 1.0  # they fill more of their square
            self._draw_glyphs(
                painter,
                frame.position[rows],
                frame.heading[rows],
                values[rows],
                limits,
                colours,
                smaller * size,
                glyph,
            )
        self.signs = self._signs(frame, colours)
        return key

    def _numbers_of(self, frame: Frame) -> Array:
        """A number for each of the words that colour this frame."""
        words = frame.words.get(self.view.colour, ())
        for word in [*(species.name for species in frame.species if self.view.colour == "species"), *words]:
            if len(self._words) < 1000:
                self._words.setdefault(word, len(self._words))
        return np.array([self._words.get(word, -1) for word in words], np.float32)

    def _signs(self, frame: Frame, colours: Array) -> list[Sign]:
        def ink(word: str) -> str:
            band = 1.5 + self._words.get(word, 0) % CATEGORIES
            return "#" + bytes(colours[int(256 * band / (CATEGORIES + 1))]).hex()

        by_species = self.view.colour == "species" and "species" in frame.words
        signs = [
            Sign(kind.name, kind.glyph, ink(kind.name) if by_species else "plain") for kind in frame.species
        ]
        words = () if by_species and signs else frame.words.get(self.view.colour, ())
        return signs + [Sign(word, self.model.glyph, ink(word)) for word in words if len(words) <= CATEGORIES]

    def _draw_predators(self, painter: Painter, frame: Frame, size: float) -> None:
        count, red, size = len(frame.predator_position), self.theme.danger, max(24.0, 1.6 * size)
        heading = unit(frame.predator_velocity)
        heading[lengths(heading) == 0, 1] = 1
        self._draw_glyphs(
            painter,
            frame.predator_position,
            heading,
            np.zeros(count),
            (0, 1),
            single_colour(red),
            size,
            "dart",
        )
        for centre in self.camera.project(frame.predator_position):
            painter.lines(circle(centre, 0.62 * size).points, rgba(red), 1.4)

    def _draw_glyphs(
        self, painter: Painter, position: Array, heading: Array, values: Array, limits: tuple[float, float],
        colours: Array, size: float, glyph: Glyph,
    ) -> None:  # fmt: skip
        camera, rim = self.camera, rgba(self.theme.rim)
        if camera.orbit and len(position):
            depth = camera.depth(position)
            order = np.argsort(-depth)
            painter.glyphs(
                camera.project(position[order]), heading[order] @ camera.axes()[:2].T, values[order], limits, colours,
                size, glyph=glyph, rim=rim, depth=np.clip(depth[order], -2, 2), fog=rgba(self.theme.ground, 0.4),
            )  # fmt: skip
        elif len(position):
            origin = np.zeros(2)
            if np.abs(camera.centre).max() * camera.scale > 1e5:  # float32 would be off by a visible amount
                origin = camera.centre[:2]
                position = position - origin
            place = (*camera.project(origin), camera.scale, -camera.scale)
            painter.glyphs(
                position, heading, values, limits, colours, size, place=place, glyph=glyph, rim=rim
            )

    def _draw_inspection(self, painter: Painter, frame: Frame, agent: Inspection, size: float) -> None:
        camera, theme = self.camera, self.theme
        segments, freshness = self._own_trail.follow(frame, self.pace, agent.id)
        painter.lines(camera.project(self.slide.segments(segments)), rgba(theme.accent), 1.6, freshness)
        centre = camera.project(agent.position)
        painter.lines(circle(centre, 0.5 * size + 4).points, rgba(theme.accent), 1.8)
        heading = agent.heading @ camera.axes()[:2, : len(agent.heading)].T
        for zone, ink in zip(
            agent.zones, itertools.cycle((theme.danger, theme.good, theme.cool)), strict=False
        ):
            radius = zone.radius * camera.scale
            if 0 < radius < 1e5:
                angle = math.atan2(heading[1], heading[0]) + zone.view * np.linspace(-0.5, 0.5, 97)
                rim = centre + radius * np.column_stack([np.cos(angle), -np.sin(angle)])
                painter.lines(
                    path(np.vstack([centre, rim, centre]) if zone.view < 6.28 else rim), rgba(ink), 1.2
                )
                painter.text(zone.label, centre[0], centre[1] - radius, rgba(ink), 11, anchor=(0.5, 1))


def _grid_lines(left: float, bottom: float, right: float, top: float, step: float) -> Array:
    xs, ys = (
        step * np.arange(math.ceil(low / step), high / step) for low, high in ((left, right), (bottom, top))
    )
    return np.array([[[x, bottom], [x, top]] for x in xs] + [[[left, y], [right, y]] for y in ys]).reshape(
        -1, 2, 2
    )
