"""Fits the four constants of the time-gap law to the figures that `crowd_cases.py` does not hold back.

Runs are noisy, so each round fits a plane to the errors at random points nearby, and steps to its least squares.
Single file must stay in its band, whatever that costs elsewhere.
It takes a few minutes, and prints the values to round into `models/crowd/parameters.py`.
"""

import numpy as np
from crowd_cases import cases
from scipy.optimize import LinearConstraint, minimize

from swarmscope.models.numerics import threads

# Where each search starts, and how far it looks in a round.
FREE = {
    "time_gap": (0.9, 0.05),
    "elbow_room": (0.04, 0.012),
    "merge_gain": (0.16, 0.04),
    "wall_range": (0.053, 0.005),
}
ROUNDS, POINTS = 3, 14
INSIDE = 1.7  # tolerances. A band ends at 2, and single runs scatter.


def errors(values: np.ndarray, seed: int) -> np.ndarray:
    """Each fitted figure's error, in its own tolerance."""
    found = []
    for case in cases():
        if fitted := [figure for figure in case.figures if figure.role != "predicted"]:
            tracks = case.simulate(seed, dict(zip(FREE, values.tolist(), strict=True)))
            found += [(figure.read(tracks) - figure.real) / figure.tolerance for figure in fitted]
    return np.array(found)


def best_step(here: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """The damped step to the least squares of the errors `here + slopes @ step`, among those within the bands."""
    banded = [bool(figure.band) for case in cases() for figure in case.figures if figure.role != "predicted"]
    return minimize(
        lambda step: ((here + slopes @ step) ** 2).sum() + step @ step,
        np.zeros(len(FREE)),
        constraints=LinearConstraint(slopes[banded], ub=INSIDE - here[banded]),
    ).x


def main() -> None:
    threads.set_threads(1)
    rng, (best, scale) = np.random.default_rng(0), np.array(list(FREE.values())).T
    points, found = np.zeros((0, len(FREE))), []
    for _ in range(ROUNDS):
        for point in np.maximum(0.01, best + scale * rng.uniform(-1, 1, (POINTS, len(FREE)))):
            points = np.vstack([points, point])
            found.append(errors(point, seed=len(points)))
        offsets = (points - best) / scale
        weights = np.exp(-(offsets**2).mean(axis=1, keepdims=True))
        plane = np.linalg.lstsq(weights * np.insert(offsets, 0, 1, axis=1), weights * found)[0]
        here, slopes = plane[0], plane[1:].T
        step = best_step(here, slopes)
        best = best + scale * step
        values = ", ".join(f"{name} = {value:.3f}" for name, value in zip(FREE, best, strict=True))
        print(f"{values}; errors {(here + slopes @ step).round(1)}", flush=True)


if __name__ == "__main__":
    main()
