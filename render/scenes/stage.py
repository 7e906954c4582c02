"""One picture: a scene, or two side by side, and perhaps a plot. The window and movies both draw this."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from vispy import gloo

from ...lab.scenario.scenario import Scenario
from ...models.core.errors import RunError
from ...models.core.frame import Array, Curve, Frame
from ..visuals.gl_painter import GlPainter
from ..visuals.legends import Legends
from ..visuals.painter import Rect
from ..visuals.scales import SteadyRange
from ..visuals.theme import rgba
from .line import LineScene
from .scene import Scene
from .space import SpaceScene

_DESIGN_HEIGHT = 720  # a picture of any size is laid out as if it had this height


@dataclass(frozen=True)
class Plot:
    label: str
    curves: list[Curve]
    times: tuple[float, float]


def scene_for(scenario: Scenario, frame: Frame, pace: float, slot: int = 0) -> Scene:
    return (LineScene if frame.dimensions == 1 else SpaceScene)(scenario, pace, slot)


class Stage:
    """Belongs to one OpenGL context, which must be current."""

    def __init__(self) -> None:
        self.painter = GlPainter()
        self._target: Any = None
        self._plot_range = SteadyRange()

    def draw(
        self,
        scenes: Sequence[Scene],
        frames: Sequence[Frame],
        size: tuple[int, int],
        ratio: float,
        plot: Plot | None = None,
        live: bool = True,
    ) -> None:
        painter, theme = self.painter, scenes[0].theme
        whole = painter.begin(size, ratio, rgba(theme.ground))
        top = whole.inset(0, 0, 0, 0.24 * whole.height if plot else 0)
        width = top.width / len(scenes)
        for index, (scene, frame) in enumerate(zip(scenes, frames, strict=True)):
            scene.draw(
                painter,
                frame,
                Rect(index * width, 0, width, top.height),
                frames[1 - index] if len(frames) > 1 else None,
                live,
            )
            if index:
                painter.lines(
                    np.array([[[index * width, 0], [index * width, top.height]]]), rgba(theme.faint, 0.4)
                )
        if plot:
            legends, rect = Legends(painter, theme, whole), whole.inset(66, top.height + 8, 20, 42)
            heights = self._plot_range.of(np.concatenate([curve.y for curve in plot.curves]), plot.label)
            legends.axes(rect, plot.times, heights, "Time", plot.label)
            legends.curves(rect, plot.curves, plot.times, heights)

    def picture(
        self,
        scenes: Sequence[Scene],
        frames: Sequence[Frame],
        size: tuple[int, int],
        plot: Plot | None = None,
    ) -> Array:
        """The same drawing without notices, offscreen: RGBA bytes, (height, width, 4)."""
        if max(size) > (most := self.painter.limits.picture):
            raise RunError(
                f"this graphics driver draws at most {most:,} pixels a side; choose a smaller size"
            )
        shape = size[1], size[0]
        if self._target is None:
            self._target = gloo.FrameBuffer(gloo.RenderBuffer(shape, format="color"))
        if self._target.shape != shape:
            self._target.resize(shape)
        on_screen = [(scene.rect, scene.camera.rect) for scene in scenes]
        with self._target:
            self.draw(scenes, frames, size, max(0.6, min(size) / _DESIGN_HEIGHT), plot, live=False)
            pixels = gloo.read_pixels((0, 0, *size), alpha=True)
        for scene, rects in zip(scenes, on_screen, strict=True):  # the mouse still points into these
            scene.rect, scene.camera.rect = rects
        return pixels
