"""Figures and movies from Python, which show in a notebook's cell."""

import base64
import html
import warnings
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..lab.running.history import History
from ..lab.scenario.scenario import Scenario
from ..models.core.errors import InputNote
from ..models.core.frame import Frame
from .arguments import choice, file_name

if TYPE_CHECKING:
    from ..render.figures.saving import Draw
    from ..render.figures.sheet import Style

_MOST_EMBEDDED = 50 * 2**20  # bytes; a notebook with more becomes too slow to save
_SCREEN_DPI = 110


@dataclass(frozen=True)
class Figure:
    """A figure. It shows in a notebook, and stands for its file wherever a path is wanted.

    Attributes
    ----------
    path : Path or None
        Where it was saved.
    caption : str
        What it shows, with the source and the settings.
    """

    path: Path | None
    caption: str
    _png: bytes = field(repr=False)

    def _repr_png_(self) -> bytes:
        return self._png

    def __fspath__(self) -> str:
        return _saved(self.path)


@dataclass(frozen=True)
class Recording:
    """A movie. It plays in a notebook, and stands for its file wherever a path is wanted.

    Attributes
    ----------
    path : Path or None
        Where it was saved.
    frames : int
        How many frames it has.
    """

    path: Path | None
    frames: int
    _data: bytes = field(repr=False)
    _suffix: str = field(repr=False)

    @classmethod
    def of(cls, file: Path, frames: int, kept: bool) -> "Recording":
        fits = file.is_file() and (file.stat().st_size <= _MOST_EMBEDDED or not kept)
        return cls(
            file if kept else None, frames, file.read_bytes() if fits else b"", file.suffix.lower()[1:]
        )

    def _repr_html_(self) -> str:
        if not self._data:
            return f"<p>{self.frames:,} frames are in {html.escape(str(self.path))}, which is too large to show.</p>"
        moving = self._suffix in ("mp4", "webm")
        source = f"data:{'video' if moving else 'image'}/{self._suffix};base64,{base64.b64encode(self._data).decode()}"
        if moving:
            return f'<video controls autoplay loop muted style="max-width:100%" src="{source}"></video>'
        return f'<img style="max-width:100%" src="{source}">'

    def __fspath__(self) -> str:
        return _saved(self.path)


def _saved(path: Path | None) -> str:
    if path is None:
        raise TypeError("this was not saved; give a file's name when making it")
    return str(path)


def style_of(width: Any, points: Any, dpi: Any, theme: Any, title: Any) -> "Style":
    from ..render.figures.sheet import Style, millimetres

    width = millimetres(width, "width =") if isinstance(width, str) else width
    return Style(width, points, dpi, choice("theme", theme, ("light", "dark")), str(title)).checked()


def target_of(path: Any, inputs: list[Path]) -> Path | None:
    from ..render.figures.saving import check_target

    if path is not None:
        check_target(path := file_name("path", path), inputs)
    return path


def figure_of(draw: "Draw", style: "Style", path: Path | None) -> Figure:
    from ..render.figures.saving import preview, save_figure

    if path:
        save_figure(draw, style, path)
    png, _, account = preview(
        draw, style, (min(1400, max(560, round(style.width / 25.4 * _SCREEN_DPI))), 1600)
    )
    for note in account.notes:
        warnings.warn(note, InputNote, stacklevel=4)
    return Figure(path, "\n\n".join(account.caption), png)


def glance(scenario: Scenario, frame: Frame, pace: float) -> bytes:
    """One frame as a PNG file. Nothing is run for it, so it has no trails."""
    from ..render.figures.moments import Moment, Take
    from ..render.figures.runs import draw_runs
    from ..render.figures.saving import preview
    from ..render.figures.sheet import Style
    from ..render.scenes.trails import Trails

    take = Take(scenario, pace, [Moment(frame, Trails())], (), History(scenario.model), [])
    return preview(partial(draw_runs, takes=[take]), Style(width=120, points=9), (560, 560))[0]
