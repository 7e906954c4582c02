"""The picture of a model on a line: a space-time diagram, with the present profiles on top of it."""

import numpy as np

from ...lab.scenario.scenario import Scenario
from ...models.core.frame import Array, Curve, Frame, SpaceTime
from ..visuals.legends import Key, Legends
from ..visuals.painter import Painter, Rect, path
from ..visuals.scales import SteadyRange
from ..visuals.texels import Texels
from ..visuals.theme import colour_map, rgba
from .scene import Scene

_MOST_SEGMENTS = 40_000


class LineScene(Scene):
    def __init__(self, scenario: Scenario, pace: float, slot: int = 0) -> None:
        super().__init__(scenario, pace, slot)
        self._density_range, self._profile_range, self._texels = SteadyRange(), SteadyRange(), Texels()
        self._ends = 0.0, 1.0

    @property
    def _profiles(self) -> Rect:
        inner = self.rect.inset(66, 40, 20, 50)
        return inner._replace(height=0.2 * inner.height)

    @property
    def _diagram(self) -> Rect:
        return self.rect.inset(66, 50 + self._profiles.height, 20, 50) if self.view.scale_bar else self.rect

    def draw_content(self, painter: Painter, frame: Frame, legends: Legends) -> list[Key]:
        past = frame.space_time
        if past is None:
            return []
        with_axes, profiles, diagram = self.view.scale_bar, self._profiles, self._diagram
        self._ends = past.left, past.right
        start = max(0.0, frame.time - past.span)
        times = start, start + past.span

        painter.fill(diagram.triangles(), rgba(self.theme.floor))
        with painter.clipped(diagram):
            if self.view.tracks and past.tracks is not None:
                keys = self._draw_tracks(painter, past, past.tracks, start)
            else:
                keys = self._draw_density(painter, past, start)
        if with_axes:
            x = np.linspace(*self._ends, 2 * len(past.rightward) + 1)[1::2]
            curves = [Curve("density", x, past.rightward)]
            if past.leftward is not None:
                curves = [Curve("moving right", x, past.rightward), Curve("moving left", x, past.leftward)]
            heights = 0.0, self._profile_range.of(np.concatenate([[0], *(curve.y for curve in curves)]))[1]
            legends.axes(profiles, self._ends, heights, "", "Now")
            legends.curves(profiles, curves, self._ends, heights)
            legends.axes(diagram, self._ends, times, "Position", "Time")
        return keys

    def point_at(self, pixel: Array) -> Array:
        share = min(1.0, max(0.0, (pixel[0] - self._diagram.x) / self._diagram.width))
        return np.array([self._ends[0] + share * (self._ends[1] - self._ends[0]), 0.0])

    def _height(self, past: SpaceTime, start: float) -> Array:
        return self._diagram.bottom - (past.times - start) / past.span * self._diagram.height

    def _draw_density(self, painter: Painter, past: SpaceTime, start: float) -> list[Key]:
        others = self.beside.space_time.density if self.beside and self.beside.space_time else None
        limits, colours = (
            self._density_range.of(past.density, others=others),
            colour_map(self.theme.name, "picture", "heat"),
        )
        if len(past.times) > 1:
            y = self._height(past, start)
            row = y[0] - y[1]
            rect = Rect(self._diagram.x, y[-1] - row / 2, self._diagram.width, row * len(y))
            painter.field(self.slot, self._texels.of(past.density, limits), rect, colours)
        return [Key("Density", limits, colours)]

    def _draw_tracks(self, painter: Painter, past: SpaceTime, tracks: Array, start: float) -> list[Key]:
        diagram = self._diagram
        tracks = tracks[:, :: 1 + tracks.size // _MOST_SEGMENTS]
        x = diagram.x + (tracks.T - past.left) / (past.right - past.left) * diagram.width
        segments = path(np.stack(np.broadcast_arrays(x, self._height(past, start)), axis=-1)).reshape(
            -1, 2, 2
        )
        move = segments[:, 1, 0] - segments[:, 0, 0]
        for sign, ink in zip((1, -1), self.theme.series, strict=False):
            chosen = (sign * move >= 0) & (np.abs(move) < diagram.width / 2)
            painter.lines(segments[chosen], rgba(ink, 0.6), 0.9)
        return []
