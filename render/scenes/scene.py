"""What the pictures of all models have in common."""

import math

from ...lab.scenario.scenario import Scenario
from ...models.core.frame import Array, Frame
from ...models.core.quantities import Quantity
from ..visuals.camera import Camera
from ..visuals.legends import Key, Legends, Sign, signs_of, titled
from ..visuals.painter import Painter, Rect
from ..visuals.theme import THEMES, Theme
from .sliding import Slide


class Scene:
    """Draws the frames of one run. It remembers the camera, colour ranges and trails between them."""

    def __init__(self, scenario: Scenario, pace: float, slot: int = 0) -> None:
        self.model, self.view, self.pace = scenario.model, scenario.view, pace
        self.slot = slot  # tells apart the textures of scenes that are drawn side by side
        self.camera = Camera()
        self.slide = Slide()
        self.rect = Rect(0, 0, 1, 1)
        self.beside: Frame | None = None
        self.own_theme: Theme | None = None  # in place of the view's
        self.signs: list[Sign] = []  # for the species and words in the latest picture
        self._has_units = scenario.has_units
        if self.view.camera:
            self.camera.show(self.view.camera)

    @property
    def theme(self) -> Theme:
        return self.own_theme or THEMES[self.view.theme]

    def unit(self, unit: str) -> str:
        return unit if self._has_units else ""

    def label(self, quantity: Quantity) -> str:
        return titled(quantity.label, self.unit(quantity.unit))

    def draw(
        self, painter: Painter, frame: Frame, rect: Rect, beside: Frame | None = None, live: bool = True
    ) -> None:
        """With a frame `beside` it, both share the clock and their colour scales. Only a `live` one has notices."""
        self.rect, self.beside, view = rect, beside, self.view
        legends = Legends(painter, self.theme, rect)
        with painter.clipped(rect):
            keys = self.draw_content(painter, frame, legends)
            if view.colour_bar:
                legends.colour_bars(keys, above=frame.dimensions == 1)
                legends.signs([*self.signs, *signs_of(frame)])
            if view.clock:
                decimals = min(4, max(0, 1 - math.floor(math.log10(self.pace))))
                time = max(frame.time, (beside or frame).time)
                legends.clock(
                    frame.date or f"t = {time:.{decimals}f} {self.unit(self.model.time_unit)}".strip()
                )
            if view.caption:
                legends.caption(view.caption, self.theme.series[self.slot] if beside else self.theme.plain)
            if live and frame.notice and view.notices:
                legends.notice(frame.notice)

    def draw_content(self, painter: Painter, frame: Frame, legends: Legends) -> list[Key]:
        """Draw the frame itself, and return the colour scales that were used."""
        raise NotImplementedError

    def remember(self, frame: Frame) -> None:
        """Take in a frame that comes before the first one drawn, for the trails."""

    def point_at(self, pixel: Array) -> Array:
        return self.camera.unproject(pixel)
