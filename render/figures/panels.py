"""Moments of runs as a grid of lettered panels, which share their scales."""

import math
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.path import Path

from ...models.core.frame import Frame
from ..scenes.space import SpaceScene
from ..visuals.geometry import LOOKS
from ..visuals.legends import Key, Legends, Sign, signs_of, titled
from ..visuals.painter import Rect
from ..visuals.scales import SteadyRange, number, round_step
from ..visuals.theme import colour_map, rgba
from .moments import Moment, Take
from .paper import DART, Paper
from .sheet import Entry, Sheet

_BARE = {"clock": False, "scale_bar": False, "colour_bar": False, "caption": ""}
_NAMED_LOOKS = ("exit", "entrance", "area", "terrain", "hazard", "gauge", "paint")
_GAP = 0.6  # between panels, in type sizes


@dataclass(frozen=True)
class Panel:
    letter: str  # empty if it is alone
    run: str  # its name, if there are two
    take: Take
    moment: Moment

    @property
    def frame(self) -> Frame:
        return self.moment.frame

    @property
    def time(self) -> str:
        unit = unit_of(self.take, self.take.scenario.model.time_unit)
        return self.frame.date or f"t = {number(self.frame.time)} {unit}".strip()


def unit_of(take: Take, unit: str) -> str:
    return unit if take.scenario.has_units else ""


def draw_panels(sheet: Sheet, panels: Sequence[Panel]) -> None:
    """Two runs stand side by side at one moment, and one above the other at several."""
    scenes = {id(panel): _scene(sheet, panel, panels) for panel in panels if panel.frame.dimensions > 1}
    aspect = min([scene.camera.half[0] / scene.camera.half[1] for scene in scenes.values()], default=1.15)
    runs = list(dict.fromkeys(panel.run for panel in panels))
    groups = [panels] if len(panels) == len(runs) else [[p for p in panels if p.run == run] for run in runs]
    columns = _columns(sheet, len(groups[0]), aspect if len(scenes) == len(panels) else 1.6)
    em, gap = sheet.em, _GAP * sheet.em
    width = (sheet.width - gap * (columns - 1)) / columns
    height = min(max(width / aspect, 2.5 * em), 1.25 * width, max(0.62 * sheet.width, 30 * em))
    paper, keys, scales = Paper(sheet), dict[object, Key](), list[tuple[float, str]]()
    for group in groups:
        if len(groups) > 1:
            sheet.paragraph(group[0].run, Rect(0, sheet.top, sheet.width, 0), bold=True)
        for first in range(0, len(group), columns):
            row, top = list(enumerate(group[first : first + columns])), sheet.top
            for column, panel in row:
                name = panel.run if len(groups) == 1 and panel.run else ""
                heading(
                    sheet,
                    panel.letter,
                    ", ".join(filter(None, [name, panel.time])),
                    Rect(column * (width + gap), top, width, 0),
                )
            top = sheet.top
            for column, panel in row:
                rect = Rect(column * (width + gap), top, width, height)
                if scene := scenes.get(id(panel)):
                    found = _draw_space(paper, scene, panel.frame, rect)
                    unit = scene.unit(scene.model.length_unit)
                    scale = scene.camera.scale * paper.pixel, unit
                    if panel.take.scenario.view.scale_bar and not any(
                        unit == u and math.isclose(s, scale[0]) for s, u in scales
                    ):
                        scales.append(scale)
                        _scale_bar(sheet, rect, *scale)
                else:
                    found = _draw_line(sheet, panel, panels, rect)
                if panel.take.scenario.view.colour_bar:
                    for key in found:
                        if key.exceeded or (key.label, key.limits) not in keys:
                            keys[key.label, key.limits] = key
            sheet.top = max(sheet.top, top + height) + 0.3 * em
    sheet.legend(_entries(sheet, panels, [sign for scene in scenes.values() for sign in scene.signs]))
    sheet.colour_bars(list(keys.values()))


def heading(sheet: Sheet, letter: str, text: str, rect: Rect) -> None:
    indent = 1.1 * sheet.em * bool(letter)
    sheet.paragraph(letter, rect, bold=True)
    sheet.paragraph(text, rect.inset(indent, 0, 0, 0))


def _columns(sheet: Sheet, count: int, aspect: float) -> int:
    """As many as stay legible, in rows of even length."""
    most = max(1, int(sheet.width / (sheet.em * max(8.5, 7.5 * aspect))))
    return math.ceil(count / math.ceil(count / most))


def _scene(sheet: Sheet, panel: Panel, panels: Sequence[Panel]) -> SpaceScene:
    """Panels of one model have one scale of length and of colour, so that they can be compared by eye."""
    scenario, frame = panel.take.scenario, panel.frame
    kin = [
        other
        for other in panels
        if other.take.scenario.model is scenario.model and other.frame.dimensions == frame.dimensions
    ]
    scene = SpaceScene(replace(scenario, view=scenario.view.model_copy(update=_BARE)), panel.take.pace)
    scene.own_theme, scene.trails, camera = sheet.theme, deepcopy(panel.moment.trails), scene.camera
    scene.share_scales([other.frame for other in kin])
    if camera.fitted:
        camera.half = np.max([camera.target(other.frame)[1] for other in kin], axis=0)
    if camera.fitted or (scenario.view.follow and not frame.torus) or frame.dimensions == 3:
        camera.centre = camera.target(frame)[0]
    camera.held = True
    return scene


def _draw_space(paper: Paper, scene: SpaceScene, frame: Frame, points: Rect) -> list[Key]:
    scene.rect = rect = Rect(*(length / paper.pixel for length in points))
    with paper.clipped(rect):
        keys = scene.draw_content(paper, frame, Legends(paper, scene.theme, rect))
        if frame.world.outline is None and not frame.torus or not scene.camera.fitted:
            paper.lines(rect.inset(0.5, 0.5, 0.5, 0.5).sides(), rgba(scene.theme.faint))
    return keys


def _scale_bar(sheet: Sheet, rect: Rect, scale: float, unit: str) -> None:
    """Under the panel, where it hides nothing."""
    length = round_step(min(rect.width / 8, 3 * sheet.em) / scale)
    x, y = rect.x + 0.2 * sheet.em, rect.bottom + 0.75 * sheet.em
    look = {"color": sheet.theme.plain, "linewidth": 0.18 * sheet.em, "solid_capstyle": "butt"}
    sheet.page.add_line(Line2D([x, x + length * scale], [y, y], gid="scale-bar", **look))  # pyright: ignore[reportArgumentType]
    sheet.text(f"{number(length)} {unit or 'in model units'}", x + length * scale + 0.4 * sheet.em, y)
    sheet.top = max(sheet.top, y + 0.5 * sheet.em)


def _draw_line(sheet: Sheet, panel: Panel, panels: Sequence[Panel], rect: Rect) -> list[Key]:
    """The time that led up to the moment, as a space-time diagram under the moment's own profile."""
    past, model, theme = panel.frame.space_time, panel.take.scenario.model, sheet.theme
    if past is None:
        return []
    pasts = [p.frame.space_time for p in panels if p.frame.space_time and p.take.scenario.model is model]
    upper = rect._replace(height=0.24 * rect.height)
    profile = sheet.plot(upper, "", "Now")
    axes = sheet.plot(
        rect.inset(0, upper.height + 1, 0, 0),
        titled("Position", unit_of(panel.take, model.length_unit)),
        titled("Time", unit_of(panel.take, model.time_unit)),
    )
    x = np.linspace(past.left, past.right, 2 * len(past.rightward) + 1)[1::2]
    for values, look in zip((past.rightward, past.leftward), _ways(sheet), strict=True):
        if values is not None:
            profile.plot(x, values, **look)
    halves = [half for other in pasts for half in (other.rightward, other.leftward) if half is not None]
    highest = SteadyRange().of(np.concatenate([[0], *halves]))[1]
    profile.set(xlim=(past.left, past.right), ylim=(0, highest), xticks=[], yticks=[0, highest])
    start, end = past.times[0], past.times[-1]
    axes.set(xlim=(past.left, past.right), ylim=(start, end if end > start else start + past.span))
    if panel.take.scenario.view.tracks and past.tracks is not None:
        tracks = past.tracks[:, :: 1 + past.tracks.size // 40_000].astype(float)
        tracks[1:][np.abs(np.diff(tracks, axis=0)) > (past.right - past.left) / 2] = np.nan  # round the ring
        axes.plot(
            tracks, past.times, color=theme.plain, linewidth=0.25, alpha=0.6, scalex=False, scaley=False
        )
        return []
    scale, colours = SteadyRange(), colour_map(theme.name, "picture", "heat")
    scale.hold([other.density for other in pasts])
    low, high = limits = scale.of(past.density)
    row = (end - start) / (len(past.times) - 1) if end > start else past.span / 100
    axes.imshow(
        past.density, ListedColormap(colours / 255), vmin=low, vmax=high, origin="lower", aspect="auto",
        extent=(past.left, past.right, start - row / 2, end + row / 2), interpolation="bilinear",
    )  # fmt: skip
    return [Key("Density", limits, colours)]


def _ways(sheet: Sheet) -> list[dict[str, object]]:
    return [{"color": sheet.theme.cool}, {"color": sheet.theme.accent, "dashes": (3, 1.2)}]


def _entries(sheet: Sheet, panels: Sequence[Panel], agents: list[Sign]) -> list[Entry]:
    signs = {sign.label: sign for sign in agents}
    for panel in panels:
        frame, model = panel.frame, panel.take.scenario.model
        looks = {kind.name: kind.look for kind in model.objects}
        signs |= {sign.label: sign for sign in signs_of(frame)}
        for item in frame.world.objects if frame.dimensions > 1 else ():
            label = item.kind.replace("_", " ").capitalize()
            if item.id in frame.shut:
                signs[f"{label}, shut"] = Sign(f"{label}, shut", "line", LOOKS["shut"][0])
            elif looks[item.kind] in _NAMED_LOOKS:
                label = f"Measuring {item.kind}" if item.kind in ("line", "area") else label
                signs[label] = Sign(label, "area" if item.shape.area else "line", LOOKS[looks[item.kind]][0])
    entries = [Entry(sign.label, _look(sign, sign.colour(sheet.theme))) for sign in signs.values()]
    if any(panel.frame.space_time and panel.frame.space_time.leftward is not None for panel in panels):
        entries += map(Entry, ("Moving right", "Moving left"), _ways(sheet))
    return entries


def _look(sign: Sign, ink: str) -> dict[str, object]:
    alone = {"color": ink, "linestyle": "none"}
    return {
        "dart": alone | {"marker": Path([*DART, DART[0]], closed=True), "markeredgewidth": 0},
        **{
            form: alone | {"marker": marker, "markeredgewidth": 0, "markersize": 4.5}
            for form, marker in (("disc", "o"), ("square", "s"), ("diamond", "D"))
        },
        "cross": alone | {"marker": "x", "markeredgewidth": 0.8, "markersize": 4},
        "area": alone | {"marker": "s", "markerfacecolor": rgba(ink, 0.15), "markeredgewidth": 0.6},
        "line": {"color": ink},
    }[sign.form]
