"""What a plan file holds, before units and repairs."""

from dataclasses import dataclass, field

from shapely.geometry.base import BaseGeometry

ROLES = ("floor", "obstacles", "exits", "starts")


@dataclass(frozen=True)
class Piece:
    """A shape, and how the user would find it in their file."""

    name: str
    shape: BaseGeometry


@dataclass
class Drawing:
    format: str
    pieces: dict[str, list[Piece]] = field(default_factory=lambda: {role: [] for role in ROLES})
    walls: list[Piece] = field(default_factory=list)  # lines that enclose nothing, even where they close
    stated_unit: str = ""  # by the file's header
    unit_is_sure: bool = False  # the format allows no other
    usually_metres: bool = False  # by the convention that the file follows
    head_counts: list[tuple[BaseGeometry, int]] = field(default_factory=list)  # a note's place and number
    journeys: list[BaseGeometry] = field(default_factory=list)  # lines from a start area to its exit
    notes: list[str] = field(default_factory=list)
