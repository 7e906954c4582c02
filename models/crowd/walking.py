"""What a crowd asks of its walking law. `pushing.py` has the paper's."""

from typing import Protocol

from ..core.frame import Array
from ..numerics.cells import Cells


class WalkingLaw(Protocol):
    """Turns the way that each person wants to go into a move, among other people and walls."""

    def new_traits(self, position: Array) -> dict[str, Array]:
        """The law's own arrays, a row per person, for people who start at `position`, (n, 2) in m."""
        ...

    def reach(self) -> float:
        """How far apart two people can be and still affect each other in this step, in m."""
        ...

    def move(self, cells: Cells, ways: Array, paces: Array, sources: Array) -> Array:
        """Advance the traits `position`, `velocity`, `heading`, `density` and `fear` by one step.

        Parameters
        ----------
        cells : Cells
            A cell list for `reach`. The people are already in its order.
        ways : (n, 4) array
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

    def speed_lost(self) -> Array:
        """The share of each person's speed that the others take, (n,) from 0 to 1. Routes avoid such jams."""
        ...

    def halt(self, who: Array) -> None:
        """Stop the people in a mask, (n,), whom an edit has put elsewhere."""
        ...

    def at_rest(self) -> Array:
        """A mask, (n,), of those who are not trying to move."""
        ...
