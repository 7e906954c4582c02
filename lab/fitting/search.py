"""Spends a fit's runs in rounds. Each samples the box that the one before has left plausible."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...models.core.errors import RunError
from ...models.core.frame import Array
from ...models.numerics.blas import one_blas_thread
from .inference.posterior import Posterior, even_points, infer
from .inference.unknowns import Unknown
from .measuring.measures import TURNOVER, WEIGHTS
from .problem import Problem, Setup
from .simulating import Job, Outcome

DETERMINED, UNDETERMINED, AT_EDGE, UNSETTLED = (
    "determined",
    "not determined",
    "at the edge of its range",
    "not settled",
)
_SHARES = (0.16, 0.13, 0.13, 0.18, 0.40)  # of the runs, by round
_MOST_SHRINKING = 0.35  # of the box, in a round
_CANNOT = 0.06  # a discrepancy beyond this, after two rounds in the open, calls for walls
_WIDE = 0.6  # of its range: an interval that is wider says little
_NEAR = 0.08  # of its width: an interval that ends this near an edge is cut off by it

DoJobs = Callable[[Setup, Sequence[Job]], list[Outcome]]


@dataclass(frozen=True)
class Estimate:
    unknown: Unknown
    estimate: float
    low: float
    high: float
    status: str


@dataclass(frozen=True)
class Round:
    runs: int  # so far
    estimates: tuple[Estimate, ...]
    discrepancy: float


@dataclass(frozen=True)
class Found:
    setup: Setup
    rounds: list[Round]
    outcomes: list[Outcome]  # of every run, the checks last


def check_runs(runs: int) -> int:
    return min(30, max(6, runs // 12))


def search(problem: Problem, do: DoJobs, show: Callable[[Round], None]) -> Found:
    found = Found(problem.setup, [], [])
    if not _narrow(problem, found, do, show, may_give_up=problem.walled is not None):
        assert problem.walled
        found = Found(problem.walled, found.rounds, found.outcomes)
        _narrow(problem, found, do, show, may_give_up=False)
    best = {item.unknown.key: item.estimate for item in found.rounds[-1].estimates}
    found.outcomes.extend(
        do(found.setup, [Job(k, best, True) for k in range(len(found.outcomes), problem.runs)])
    )
    return found


def _sizes(runs: int, axes: int) -> list[int]:
    shares = np.array(_SHARES[-max(1, min(len(_SHARES), runs // (20 + 8 * axes))) :])
    return np.diff(np.rint(runs * np.r_[0, shares.cumsum()] / shares.sum())).astype(int).tolist()


def _narrow(
    problem: Problem, found: Found, do: DoJobs, show: Callable[[Round], None], may_give_up: bool
) -> bool:
    """Returns false if it gave up, since the model is far from the tracks."""
    unknowns, start = problem.unknowns, len(found.outcomes)
    box = np.array([[0.0], [1.0]]).repeat(len(unknowns), axis=1)
    sizes = _sizes(problem.runs - check_runs(problem.runs) - start, len(unknowns))
    for number, size in enumerate(sizes, 1):
        first = len(found.outcomes)
        points = even_points(len(unknowns), math.ceil(math.log2(size)), [problem.scenario.seed, first])[:size]
        jobs = [
            Job(first + k, {item.key: item.value(share) for item, share in zip(unknowns, point, strict=True)})
            for k, point in enumerate(box[0] + points * (box[1] - box[0]))
        ]
        found.outcomes.extend(do(found.setup, jobs))
        with one_blas_thread():
            posterior = _posterior(problem, found.outcomes[start:], box)
        found.rounds.append(
            Round(len(found.outcomes), _estimates(unknowns, posterior, box), posterior.discrepancy)
        )
        show(found.rounds[-1])
        if may_give_up and number == min(2, len(sizes) - 1) and posterior.discrepancy > _CANNOT:
            return False
        box = _next_box(unknowns, posterior, box)
    return True


def compared(target: dict[str, float], runs: Sequence[dict[str, float]]) -> tuple[list[str], Array]:
    """The summaries that count, and their values in these runs, (runs, summaries).

    Tracks begin and end whenever a tracker loses someone. That counts only against a model in which they come and go.
    """
    names = [name for name in target if name not in TURNOVER or any(run.get(name) for run in runs)]
    return names, np.array([[run.get(name, 0.0) for name in names] for run in runs])


def _posterior(problem: Problem, outcomes: list[Outcome], box: Array) -> Posterior:
    shares = np.array(
        [[item.share(run.job.values[item.key]) for item in problem.unknowns] for run in outcomes]
    )
    places = 2 * (shares - box[0]) / (box[1] - box[0]) - 1
    inside, failed = (abs(places) <= 1.05).all(axis=1), np.array([bool(run.error) for run in outcomes])
    good = np.flatnonzero(inside & ~failed)
    if len(good) < 5 + len(problem.unknowns):
        cause = next((run.error for run in outcomes if run.error), "give it more runs")
        raise RunError(
            f"{failed.sum():,} of {len(outcomes):,} runs failed, which leaves too few to fit. The first: {cause}"
        )
    names, table = compared(problem.target.summaries, [outcomes[k].seen[0].summaries for k in good])
    target = np.array([problem.target.summaries[name] for name in names])
    weights = np.array([WEIGHTS.get(name, 1.0) for name in names])
    return infer(
        places[good].clip(-1, 1), weights * table, weights * target, places[inside & failed], problem.rough
    )


def _in_range(places: Array, box: Array) -> Array:
    return box[0] + (places + 1) / 2 * (box[1] - box[0])


def _pressed(low: Array, high: Array, ends: Array) -> Array:
    """(2, p): whether an interval presses against each of these ends."""
    return np.array([low - ends[0], ends[1] - high]) < _NEAR * (high - low)


def _next_box(unknowns: Sequence[Unknown], posterior: Posterior, box: Array) -> Array:
    far_low, low, middle, high, far_high = _in_range(
        posterior.quantiles([0.002, 0.025, 0.5, 0.975, 0.998]), box
    )
    width = box[1] - box[0]
    least = np.maximum(
        _MOST_SHRINKING * width, [4 * item.whole / (item.high - item.low + 1) for item in unknowns]
    )
    centre = middle.clip(np.minimum(0.5, least / 2), np.maximum(0.5, 1 - least / 2))
    new = np.array(
        [
            np.minimum(middle - 1.6 * (middle - far_low), centre - least / 2),
            np.maximum(middle + 1.6 * (far_high - middle), centre + least / 2),
        ]
    )
    # The best values may lie beyond a side of the box, which then moves out.
    beyond = np.array([np.minimum(new[0], box[0] - width), np.maximum(new[1], box[1] + width)])
    return np.where(_pressed(low, high, box), beyond, new).clip(0, 1)


def _estimates(unknowns: Sequence[Unknown], posterior: Posterior, box: Array) -> tuple[Estimate, ...]:
    low, middle, high = _in_range(posterior.quantiles([0.025, 0.5, 0.975]), box)
    whole = np.array([[0.0], [1.0]])
    unsettled = _pressed(low, high, box) & (box != whole)
    ends = np.array([low, high]) + unsettled * (box[1] - box[0]) * [[-1], [1]]
    at_edge = _pressed(ends[0], ends[1], whole)
    ends, found = np.where(at_edge, whole, ends).clip(0, 1), []
    for k, item in enumerate(unknowns):
        status = UNSETTLED if unsettled[:, k].any() else DETERMINED
        status = (
            UNDETERMINED if ends[1, k] - ends[0, k] > _WIDE else AT_EDGE if at_edge[:, k].any() else status
        )
        found.append(
            Estimate(item, item.value(middle[k]), item.value(ends[0, k]), item.value(ends[1, k]), status)
        )
    return tuple(found)
