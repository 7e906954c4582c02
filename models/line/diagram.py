"""The space-time diagram of Eftimie's model, in each of its three forms."""

from collections.abc import Callable

from ..bases.model import Model
from ..core.frame import Array, SpaceTime
from .history import History, steps_per_unit
from .pattern_classifier import Statistics


class Diagram:
    """The last 300 rows of both headings' densities, about one row per unit of time.

    Parameters
    ----------
    model : Model
        Its parameter `length` is the ring's. The rows live in its `state["past"]`, (300, 2, cells).
    profiles : callable
        Gives the present densities of right-movers and left-movers, (2, cells), per unit of length.
    individuals : callable, optional
        Gives the head count, if those densities are histograms of individuals.

    Attributes
    ----------
    past : History
        The rows, and the steps at which they are taken.
    """

    def __init__(
        self, model: Model, profiles: Callable[[], Array], individuals: Callable[[], int] | None = None
    ) -> None:
        self._model, self._profiles, self._individuals = model, profiles, individuals
        self.past = History(model, "past", steps_per_unit(model.dt))

    def begin(self) -> None:
        """Take the first row. Call it at the end of the model's start."""
        self.past.begin(self._profiles())

    def record(self) -> None:
        """Take a row if one is due. Call it at the end of each step."""
        if self.past.due:
            self.past.record(self._profiles())

    def space_time(self) -> SpaceTime:
        """A copy of the diagram, to draw."""
        rightward, leftward = self._profiles().copy()
        times, rows = self.past.steps() * self._model.dt, self.past.rows()
        density = rows[:, 0] + rows[:, 1]
        return SpaceTime(0.0, self._model.p.length, self.past.span, times, density, rightward, leftward)

    def statistics(self) -> Statistics:
        """The classifier's measures of the kept rows, shared by all metrics of one step."""
        model, count = self._model, self._individuals() if self._individuals else None
        return model.remember("statistics", lambda: Statistics(self.past.rows(), model.p.length, count))
