"""What a run shows at one step. Canvas, movies and exports read frames and never the model."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .world import World

Array = NDArray[Any]
Box = tuple[float, float, float, float]  # left, bottom, right, top
Glyph = Literal["dart", "disc", "square", "diamond"]
Ink = Literal["plain", "faint", "accent", "danger", "good", "cool"]


@dataclass(frozen=True)
class Grid:
    """Square cells. Node [j, i] lies at (x0 + i spacing, y0 + j spacing); a line has ny = 1."""

    x0: float
    y0: float
    spacing: float
    nx: int
    ny: int = 1

    @property
    def x(self) -> Array:
        return self.x0 + self.spacing * np.arange(self.nx)

    @property
    def y(self) -> Array:
        return self.y0 + self.spacing * np.arange(self.ny)

    @property
    def box(self) -> Box:
        left, bottom = self.x0 - self.spacing / 2, self.y0 - self.spacing / 2
        return left, bottom, left + self.nx * self.spacing, bottom + self.ny * self.spacing


@dataclass(frozen=True)
class Mark:
    """A drawing in world units: "lines" (m, 2, 2), "crosses" (m, 2), "arrows" (m, 2, 2) or "text" (1, 2).

    A map has "contours", which are fine lines, and solid "areas", given as triangles' corners (3 m, 2). These and
    crosses lie beneath the agents.
    """

    form: Literal["lines", "crosses", "arrows", "text", "contours", "areas"]
    points: Array
    ink: Ink = "accent"
    text: str = ""
    label: str = ""  # what a legend calls it; by default, its overlay's label


def circle(centre: Array | tuple[float, float], radius: float, ink: Ink = "accent") -> Mark:
    angle = np.linspace(0, 2 * np.pi, 97)
    rim = np.asarray(centre)[:2] + radius * np.column_stack([np.cos(angle), np.sin(angle)])
    return Mark("lines", np.stack([rim[:-1], rim[1:]], axis=1), ink)


@dataclass(frozen=True)
class Zone:
    """A range within which an agent senses others; `view` is the full angle seen, in radians."""

    label: str
    radius: float
    view: float = 2 * np.pi


@dataclass(frozen=True)
class Curve:
    label: str
    x: Array
    y: Array
    dots: bool = False


@dataclass(frozen=True)
class Spectrum:
    """How small waves in one direction grow on one steady state. A wave goes as exp(rate t + i k x)."""

    state: str
    level: float  # what tells this state from the model's others, such as its order
    direction: str
    mode: Array  # how many waves fit round; NaN where any wavenumber may occur
    wavenumber: Array  # NaN for the modes of a ring of individuals
    rate: Array  # complex: the leading eigenvalue


@dataclass(frozen=True)
class Chart:
    """A small plot that a model offers: a spectrum, or a probe's reading. `notes` are shown beside it."""

    title: str
    x_label: str
    y_label: str
    curves: tuple[Curve, ...] = ()
    notes: tuple[str, ...] = ()
    spectra: tuple[Spectrum, ...] = ()  # the data behind a chart of stability
    level_label: str = ""  # what their `level` measures


@dataclass(frozen=True)
class SpaceTime:
    """The recent past of a model on a line, oldest row first, and its present profiles."""

    left: float
    right: float
    span: float  # the length of the time axis
    times: Array  # (t,), evenly spaced
    density: Array  # (t, cells)
    rightward: Array  # (cells,)
    leftward: Array | None  # (cells,); without it, `rightward` holds all animals
    tracks: Array | None = None  # (t, agents), NaN where an agent was absent


@dataclass(frozen=True)
class Species:
    name: str
    glyph: Glyph
    rows: Array  # a mask of the frame's agents


@dataclass(frozen=True)
class Inspection:
    """One agent, close up."""

    id: int
    position: Array
    heading: Array
    values: dict[str, float | str]
    zones: tuple[Zone, ...]


@dataclass(frozen=True)
class Request:
    """The optional parts that a frame should hold, by name. The rest is not computed."""

    values: tuple[str, ...] = ()
    fields: tuple[str, ...] = ()
    overlays: tuple[str, ...] = ()
    agent: int | None = None


def _none(*shape: int) -> Any:
    return field(default_factory=lambda: np.zeros(shape))


@dataclass
class Frame:
    """A copy of what can be seen. Agents come in no fixed order: match them by `id`."""

    step: int
    time: float
    world: World  # predators stand where they are now
    box: Box  # what a fitted camera shows
    dimensions: int = 2
    torus: Box | None = None
    id: Array = field(default_factory=lambda: np.zeros(0, np.int64))
    position: Array = _none(0, 2)
    heading: Array = _none(0, 2)
    agent_size: float = 1.0
    predator_position: Array = _none(0, 2)
    predator_velocity: Array = _none(0, 2)
    values: dict[str, Array] = field(default_factory=dict)
    words: dict[str, tuple[str, ...]] = field(
        default_factory=dict
    )  # a value that is text is an index into these
    species: tuple[Species, ...] = ()
    grid: Grid | None = None
    fields: dict[str, Array] = field(default_factory=dict)
    marks: list[Mark] = field(default_factory=list)
    space_time: SpaceTime | None = None
    inspection: Inspection | None = None
    notice: str = ""
    shut: frozenset[str] = frozenset()  # the ids of objects that are closed at this moment
    date: str = ""  # shown in place of the clock
