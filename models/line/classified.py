"""What the three forms of Eftimie's model show: the diagram, the sketch and the classifier's metrics."""

import math

from ..bases.model import Model
from ..core.frame import Array, Mark, SpaceTime
from ..core.quantities import metric
from .history import History, steps_per_unit
from .patterns import PATTERNS, Statistics
from .submodels import who_senses_whom

SOURCE = (
    "Eftimie, de Vries and Lewis (2007), Complex spatial group patterns result from different animal "
    "communication mechanisms, PNAS 104, as given by Wong (2011)"
)


class Classified(Model):
    """Keeps the last 300 time units of both headings' densities, which `profiles` gives."""

    def profiles(self) -> Array:
        """(2, cells): the present densities of right-movers and left-movers."""
        raise NotImplementedError

    def individuals(self) -> int | None:
        """The head count, if the densities are histograms."""
        return None

    @property
    def dimensions(self) -> int:
        return 1

    def prepare(self) -> None:
        self.past = History(self, "past", steps_per_unit(self.dt))

    def sample_every(self) -> int:
        return 20 * self.past.every

    def sketch(self) -> list[Mark]:
        return who_senses_whom(self.p.submodel)

    def space_time(self) -> SpaceTime:
        rightward, leftward = self.profiles().copy()
        times, rows = self.past.steps() * self.dt, self.past.rows()
        density = rows[:, 0] + rows[:, 1]
        return SpaceTime(0.0, self.p.length, self.past.span, times, density, rightward, leftward)

    def _statistics(self) -> Statistics:
        return self.remember(
            "statistics", lambda: Statistics(self.past.rows(), self.p.length, self.individuals())
        )

    @metric("Net heading")
    def net_heading(self) -> float:
        """Right-movers minus left-movers, as a share of all."""
        rightward, leftward = self.profiles().sum(axis=1)
        return (rightward - leftward) / (rightward + leftward) if rightward + leftward else math.nan

    @metric(
        "Pattern",
        costly=True,
        labels=PATTERNS,
        basis=(
            "contrast",
            "drift",
            "drift_speed",
            "frozen",
            "rigid",
            "breath",
            "peaks",
            "parked",
            "dense_stretches",
            "moving",
            "resting",
            "reversals",
        ),
    )
    def pattern(self) -> float:
        """The classifier's guess from the statistics below, which cover the last 300 time units."""
        guess = self._statistics().guess()
        return math.nan if guess is None else PATTERNS.index(guess)

    @metric("Contrast", costly=True)
    def contrast(self) -> float:
        """Root mean square of the smoothed density's relative excess, less that of chance."""
        return self._statistics().contrast

    @metric("Drift", costly=True)
    def drift(self) -> float:
        """Mean velocity of all animals, as a share of their speed."""
        return self._statistics().drift

    @metric("Drift speed", costly=True)
    def drift_speed(self) -> float:
        """The size of the drift, whichever way it goes."""
        return abs(self._statistics().drift)

    @metric("Frozen", costly=True)
    def frozen(self) -> float:
        """The share of the density's variance that survives averaging over time: 1 if nothing moves."""
        return self._statistics().frozen

    @metric("Rigid", costly=True)
    def rigid(self) -> float:
        """Correlation of the density with its best-shifted later self: 1 if it keeps its shape."""
        return self._statistics().rigid

    @metric("Breath", costly=True)
    def breath(self) -> float:
        """Standard deviation over mean of the heaviest group's width."""
        return self._statistics().breath

    @metric("Peaks", costly=True)
    def peaks(self) -> float:
        """Median number of maxima that stand out by 15% of the density's range."""
        return self._statistics().peaks

    @metric("Parked", costly=True)
    def parked(self) -> float:
        """The share of those peaks in which nearly as many head left as right."""
        return self._statistics().parked

    @metric("Dense stretches", costly=True)
    def dense_stretches(self) -> float:
        """Median number of groups: stretches in which the coarsely smoothed density exceeds its mean."""
        return self._statistics().groups

    @metric("Moving", costly=True)
    def moving(self) -> float:
        """The share of time in which the heaviest group moves at over 0.2 of the animals' speed."""
        return self._statistics().moving

    @metric("Resting", costly=True)
    def resting(self) -> float:
        """The share of time that the heaviest group spends in halts of 15 time units or more."""
        return self._statistics().resting

    @metric("Reversals", costly=True)
    def reversals(self) -> float:
        """How often the heaviest group turned back."""
        return self._statistics().reversals
