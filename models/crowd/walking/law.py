"""What a crowd asks of its walking law."""

from typing import Protocol

from ...core.frame import Array
from ...numerics.jit import helper

_EDGE_RANGE = 1.0  # m: walls and exits are indexed at least this far


class WalkingLaw(Protocol):
    """Turns the way that each person wants to go into a move, among other people and walls.

    Attributes
    ----------
    spacing, least_spacing : float
        How far apart people are placed, and how far if they do not fit so, in m.
    standoff : float
        The least distance from a wall at which people read their route, in m.
    keeps_to_exits : bool
        Whether people who are bound for one exit refuse the others.
    """

    spacing: float
    least_spacing: float
    standoff: float
    keeps_to_exits: bool

    def start(self) -> None:
        """Make the law's own arrays of the state."""
        ...

    def new_traits(self, position: Array) -> dict[str, Array]:
        """The law's own traits, a row per person, for people who start at `position`, (n, 2) in m."""
        ...

    def sort(self) -> None:
        """Put the people in the order that the next `move` wants."""
        ...

    def move(self, ways: Array, paces: Array, sources: Array) -> Array:
        """Advance the traits `position`, `velocity`, `heading`, `density` and `fear` by one step.

        Parameters
        ----------
        ways : (n, 6) array
            Where each person wants to go, as `Routes.ways_at` gives it.
        paces : (n,) array
            Each person's multiple of the desired speed, 0 while they wait.
        sources : (k, 2) array
            The places that frighten people, in m.

        Returns
        -------
        (n,) bool array
            Who has crossed an exit.
        """
        ...

    def see_off(self, who: Array, outward: Array, paces: Array) -> None:
        """Take note of the rows, (k,), that are about to leave in these directions, (k, 2), at these paces."""
        ...

    def jam_costs(self) -> Array:
        """What each person adds to the route cost by being held up, (n,). It is negative outside jams."""
        ...

    def halt(self, who: Array) -> None:
        """Stop the people in a mask, (n,), whom an edit has put elsewhere."""
        ...

    def at_rest(self) -> Array:
        """A mask, (n,), of those who are not trying to move."""
        ...

    def ranges(self) -> dict[str, float]:
        """The distances within which others matter, in m and by name. The widest comes last."""
        ...


@helper
def beyond(distance: float) -> float:
    """The share of a person's surroundings that lies beyond a straight edge at this distance."""
    u = min(1.0, distance / _EDGE_RANGE)
    return 0.5 * (1 - u) ** 3 * (1 + u)
