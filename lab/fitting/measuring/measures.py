"""The measures by which a model is fitted and judged.

Each has a few summaries, and a curve for the report. A summary is the logarithm of a size, a cosine or a share,
so a difference of 0.1 means about a tenth in all of them.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....models.core.frame import Array
from ....models.measures import averages
from .observations import RINGS, SPANS, Observations, Ruler, observe
from .recording import Clip, Recording

_LEAST_SAMPLES = (30, 4)  # of individuals, and of the whole group, for the recording to have a summary
_OF_THE_GROUP = ("polarisation", "rotation", "radius", "present")
_BINS = 24
_WIDEST = 10.0  # no summary of a run that has blown up lies further from 0


@dataclass(frozen=True)
class Measure:
    name: str
    label: str
    unit: str  # with L for the unit of length
    samples: str  # the observations whose mean is quoted, and whose distribution is drawn
    top: Callable[[Ruler], float] | None  # of that distribution; without it, the curve is against distance
    fitted: bool = True

    def unit_in(self, ruler: Ruler) -> str:
        return self.unit.replace("L", ruler.unit)


def _density(ruler: Ruler) -> float:
    return 1.5 / ruler.spacing**2


MEASURES = (
    Measure("speed", "Speed", "L/s", "speed", lambda r: 2.88 * r.speed),
    Measure("turning", "Turning", "rad", "turn 1", lambda r: min(math.pi, 4 * r.turn)),
    Measure("nearest", "Nearest neighbour", "L", "nearest", lambda r: 3.5 * r.spacing),
    Measure("bearing", "Neighbour's bearing", "rad", "bearing", lambda r: math.pi),
    Measure("company", "Neighbours in range", "", "within", None),
    Measure("alignment", "Alignment", "", "aligned", None),
    Measure("steering", "Turning to others", "", "approach", None),
    Measure("polarisation", "Polarisation", "", "polarisation", lambda r: 1.0),
    Measure("count", "Head count", "", "present", lambda r: 1.6 * r.individuals),
    Measure("density", "Density", "1/L²", "density", _density),
    Measure("flow", "Flow", "1/(L s)", "flow", lambda r: 1.5 * _density(r) * r.speed),
    Measure("rotation", "Rotation", "", "rotation", lambda r: 1.0, fitted=False),
    Measure("radius", "Group's radius", "L", "radius", lambda r: 2.5 * r.radius, fitted=False),
    Measure("straightness", "Straightness", "", "straightness", lambda r: 1.0, fitted=False),
)
BY_NAME = {measure.name: measure for measure in MEASURES}
# Where a model cannot match everything, these count for more than the many details beside them.
WEIGHTS = {"speed: mean": 4.0, "turning: mean": 2.0, "nearest: mean": 2.0, "polarisation: mean": 2.0}
TURNOVER = ("count: arrivals", "count: departures")


def measure_of(summary: str) -> Measure:
    return BY_NAME[summary.partition(":")[0]]


def ruler_of(recording: Recording, clips: Sequence[Clip]) -> Ruler:
    individuals = max(1, *(int(np.isfinite(clip.position[:, :, 0]).sum(axis=1).max()) for clip in clips))
    ruler = Ruler(
        recording.interval, recording.lag, recording.spacing, recording.people, recording.unit, individuals
    )
    seen = observe(clips, ruler)
    speed, turn, radius = (_mean(seen.get(name, np.zeros(0))) for name in ("speed", "turn 1", "radius"))
    speed = speed or recording.long_step / recording.interval
    return replace(ruler, speed=speed, turn=max(0.01, turn), radius=radius or ruler.spacing)


def _mean(values: Array) -> float:
    return averages.mean(values) if len(values) else 0.0


def _log(share: float) -> float:
    """It levels off towards 0, where a logarithm would make much of nothing."""
    return math.log(share + 0.05)


def summaries(seen: Observations, ruler: Ruler, real: bool) -> dict[str, float]:
    """Named "measure: which". Those for which `real` tracks have too few samples are left out."""
    found: dict[str, float] = {}

    def has(name: str) -> bool:
        return len(seen.get(name, ())) >= (_LEAST_SAMPLES[name in _OF_THE_GROUP] if real else 1)

    def sizes(measure: str, values: Array, usual: float) -> None:
        mean = _mean(values)
        found[f"{measure}: mean"] = _log(mean / usual)
        found[f"{measure}: spread"] = math.log1p(float(values.std()) / (mean or 1))
        found[f"{measure}: low end"] = _mean(np.log(0.1 + values / (mean or 1)))

    def by_ring(name: str, values: Array, rings: int = len(RINGS)) -> None:
        found.update({f"{name} {ring + 1}": float(value) for ring, value in enumerate(values[:rings])})

    for name, samples, usual in (
        ("speed", "speed", ruler.speed),
        ("turning", "turn 1", ruler.turn),
        ("nearest", "nearest", ruler.spacing),
        ("density", "density", _density(ruler) / 4),
        ("flow", "flow", _density(ruler) * ruler.speed / 4),
    ):
        if has(samples):
            sizes(name, seen[samples], usual)
    if has("surge"):
        found["speed: change"] = math.log1p(_mean(seen["surge"]) / ruler.speed)
    for span in SPANS[1:]:
        if has(f"turn {span}"):
            found[f"turning: over {span}"] = _log(_mean(seen[f"turn {span}"]) / ruler.turn)
    if has("bearing"):
        found["bearing: ahead"] = _mean(np.cos(seen["bearing"]))
        found["bearing: in line"] = _mean(np.cos(2 * seen["bearing"]))
    if has("nearest") and has("following"):
        by_ring("company: ring", np.log(0.2 + seen["within"].mean(axis=0)), len(RINGS) - 1)
        by_ring("alignment: ring", _alignment(seen))
        by_ring("alignment: following", seen["following"].mean(axis=0))
        by_ring("steering: matching", np.arcsinh(seen["matching"].mean(axis=0) / ruler.turn))
        by_ring("steering: approach", np.arcsinh(seen["approach"].mean(axis=0) / ruler.turn))
    for name in ("polarisation", "rotation", "straightness"):
        if has(name):
            found[f"{name}: mean"] = _mean(seen[name])
    if has("radius"):
        found["radius: mean"] = _log(_mean(seen["radius"]) / ruler.radius)
    found["count: mean"] = _log(_mean(seen["present"]) / ruler.individuals)
    for name, samples in zip(TURNOVER, ("came", "went"), strict=True):
        found[name] = math.log1p(float(seen[samples].sum()) / ruler.individuals)
    return {name: float(np.clip(value, -_WIDEST, _WIDEST)) for name, value in found.items()}


def _alignment(seen: Observations) -> Array:
    """The mean cosine in each ring. One with hardly a pair in it counts as 0."""
    return seen["aligned"].sum(axis=0) / (seen["pairs"].sum(axis=0) + 5 + 0.01 * len(seen["pairs"]))


def axis_of(measure: Measure, ruler: Ruler) -> Array:
    """The edges of a distribution's bins, or the rings' outer radii."""
    return np.linspace(0, measure.top(ruler), _BINS + 1) if measure.top else ruler.spacing * RINGS


def curves(seen: Observations, ruler: Ruler) -> dict[str, list[float]]:
    """A distribution is the share in each bin, whose last takes all beyond it; then the mean and the deviation."""
    found = {}
    for measure in MEASURES:
        if not len(values := seen.get(measure.samples, np.zeros(0))):
            continue
        if measure.top:
            edges = axis_of(measure, ruler)
            shares = np.histogram(np.minimum(values, edges[-1]), edges)[0] / len(values)
            curve = np.r_[shares, values.mean(), values.std()]
        else:
            curve = _alignment(seen) if measure.name == "alignment" else values.mean(axis=0)
        found[measure.name] = [float(f"{value:.5g}") for value in curve]
    return found
