"""Compares free runs of the fitted model with the recording, measure by measure, and says where it fails."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from ...models.core.frame import Array
from .measuring.measures import MEASURES, TURNOVER, Measure, axis_of, measure_of
from .measuring.observations import Ruler
from .problem import Seen
from .search import compared

TOLERANCE = 0.1  # a summary that is off by less is near enough, however sure the difference is
_FALSE_ALARMS = 0.01  # the chance that any summary of a right model is too far off, if they scatter normally
_LEAST_RUNS = 4


@dataclass(frozen=True)
class Comparison:
    """One measure, over one stretch of time. Curves are as `measures.curves` gives them."""

    measure: Measure
    kept_out: bool  # whether this stretch was
    fails: bool
    miss: float  # the root mean square difference of its summaries
    words: str  # how it fails
    real: Array
    runs: Array  # (runs, the curve's length)


def compare(real: Seen, runs: Sequence[Seen], ruler: Ruler, kept_out: bool) -> list[Comparison]:
    """A summary fails if it is beyond every run, beyond chance, and beyond the tolerance."""
    if len(runs) < _LEAST_RUNS:
        return []
    names, table = compared(real.summaries, [run.summaries for run in runs])
    seen = np.array([real.summaries[name] for name in names])
    off, count = table.mean(axis=0) - seen, len(runs)
    chance = stdtrit(count - 1, 1 - _FALSE_ALARMS / (4 * len(names))) * math.sqrt(1 + 1 / count)
    beyond = (seen < table.min(axis=0)) | (seen > table.max(axis=0))
    failing = beyond & (abs(off) > np.maximum(TOLERANCE, chance * table.std(axis=0, ddof=1)))
    found = []
    for measure in MEASURES:
        own = [k for k, name in enumerate(names) if measure_of(name) is measure]
        if not own or measure.name not in real.curves:
            continue
        curve = np.array(real.curves[measure.name])
        curves = np.array([run.curves.get(measure.name, 0 * curve) for run in runs])
        if (
            measure.name == "count"
            and np.ptp(table[:, own], axis=0).max() == 0 == abs(off[own]).round(9).max()
        ):
            continue  # it was copied from the tracks, so its agreement says nothing
        wrong = {names[k]: float(off[k]) for k in own if failing[k]}
        # Whether arrivals count depends on the model, and a ranking needs the same summaries for all.
        miss = math.sqrt(np.mean([off[k] ** 2 for k in own if names[k] not in TURNOVER]))
        words = _in_words(measure, wrong, curve, curves.mean(axis=0), ruler) if wrong else ""
        found.append(Comparison(measure, kept_out, bool(wrong), miss, words, curve, curves))
    return found


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}" if abs(value) >= 1e-3 else f"{value:.2g}"


def _in_words(measure: Measure, wrong: dict[str, float], real: Array, model: Array, ruler: Ruler) -> str:
    worst = max(wrong, key=lambda name: abs(wrong[name]))
    part, more = worst.partition(": ")[2], wrong[worst] > 0
    if not measure.top:
        ring = int(part.rpartition(" ")[2]) - 1
        distance = f"{number(axis_of(measure, ruler)[ring])} {ruler.unit}"
        if measure.name == "company":
            return f"The model has {number(model[ring])} neighbours within {distance}, and the tracks {number(real[ring])}."
        if measure.name == "alignment":
            return f"Headings agree too {'much' if more else 'little'} in the model, at distances up to {distance}."
        what = "turn towards others" if part.startswith("approach") else "take up others' headings"
        return f"The model's individuals {what} too {'much' if more else 'little'}, at distances up to {distance}."
    if worst in TURNOVER:
        return f"The model has too {'many' if more else 'few'} {part}."
    if measure.name == "bearing":
        where = {"ahead": ("ahead", "behind"), "in line": ("ahead or behind", "to the side")}[part][not more]
        return f"In the model the nearest neighbour is too often {where}."
    unit = f" {measure.unit_in(ruler)}".rstrip()
    if f"{measure.name}: mean" in wrong:
        how = "is too high" if wrong[f"{measure.name}: mean"] > 0 else "is too low"
    elif part.startswith("over"):
        return f"Over {number(int(part[5:]) * ruler.lag * ruler.interval)} s the model turns too {'much' if more else 'little'}."
    elif part == "change":
        return f"The model's individuals change their speed too {'much' if more else 'little'}."
    else:
        how = "varies too much" if more == (part == "spread") else "varies too little"
    tracks, fitted = (
        f"{number(curve[-2])} ± {number(curve[-1] * (curve[-1] > 1e-4 * abs(curve[-2])))}{unit}"
        for curve in (real, model)
    )
    return f"In the model it {how}: {fitted}, against {tracks} in the tracks."
