"""What verifying found: each check's figures, and whether the preset and its controls behaved."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ..scenario.scenario import Scenario
from ..scenario.schema import Check, Control


@dataclass(frozen=True)
class Outcome:
    """One check, with its figure on each seed."""

    check: Check
    figures: tuple[float, ...]
    labels: tuple[str, ...]

    def holds(self, figure: float) -> bool:
        check = self.check
        if math.isnan(figure):
            return False
        if check.equals is not None:
            return self.labels[int(figure)] == check.equals
        return (check.min is None or figure >= check.min) and (check.max is None or figure <= check.max)

    @property
    def passes(self) -> tuple[bool, ...]:
        figures = [float(np.mean(self.figures))] * len(self.figures) if self.check.pooled else self.figures
        return tuple(map(self.holds, figures))

    @property
    def figure(self) -> str:
        """What is measured, in words."""
        check = self.check
        text = check.metric if check.statistic == "final" else f"{check.statistic} {check.metric}"
        if check.window != [0, 1]:
            part = f"{check.window[0]:.0%}-" if check.statistic != "final" else ""
            text += f" at {part}{check.window[1]:.0%}"
        if check.set:
            text += f" ({assignments(check.set)})"
        if check.against is not None:
            other = check.against if isinstance(check.against, str) else assignments(check.against)
            text += f" {'over' if check.compare == 'ratio' else 'minus'} that of {other}"
        return f"{text}, mean of seeds" if check.pooled else text

    @property
    def threshold(self) -> str:
        check = self.check
        if check.equals is not None:
            return check.equals
        if check.min is not None and check.max is not None:
            return f"{check.min:g}" if check.min == check.max else f"{check.min:.8g} to {check.max:.8g}"
        return f"≥ {check.min:g}" if check.min is not None else f"≤ {check.max:g}"

    @property
    def measured(self) -> str:
        if self.labels:
            names = Counter("undefined" if math.isnan(x) else self.labels[int(x)] for x in self.figures)
            return ", ".join(f"{name} ×{count}" for name, count in names.most_common())
        figures = [np.mean(self.figures)] if self.check.pooled else self.figures
        known = [figure for figure in figures if not math.isnan(figure)]
        if not known:
            return "undefined"
        low, high = f"{min(known):.4g}", f"{max(known):.4g}"
        return (low if low == high else f"{low} to {high}") + (
            ", or undefined" if len(known) < len(figures) else ""
        )


@dataclass(frozen=True)
class Trial:
    """All checks on some seeds."""

    seeds: tuple[int, ...]
    outcomes: tuple[Outcome, ...]
    errors: tuple[str, ...]

    @property
    def passes(self) -> int:
        """On how many seeds every check holds."""
        return sum(map(all, zip(*(outcome.passes for outcome in self.outcomes), strict=True)))

    @property
    def rejected(self) -> bool:
        """Whether the checks fail on every seed. A run that blows up shows nothing, so it does not count."""
        return not (self.passes or self.errors)

    @property
    def why_rejected(self) -> str:
        """The check that fails most often, with what it measured."""
        worst = min(self.outcomes, key=lambda outcome: sum(outcome.passes))
        return f"{worst.figure}: {worst.measured}  [expected {worst.threshold}]"


@dataclass(frozen=True)
class Verdict:
    name: str
    scenario: Scenario
    trial: Trial
    own_seed: Trial  # the run that a user first sees
    starts: tuple[Trial, ...]  # runs that are too short for any pattern to form
    controls: tuple[tuple[Control, Trial], ...]

    @property
    def seeds_needed(self) -> int:
        return math.ceil(self.scenario.expect.rate * len(self.trial.seeds) - 1e-9)

    @property
    def share(self) -> str:
        """The seeds that pass, with the 95 % interval of their share."""
        passes, count = self.trial.passes, len(self.trial.seeds)
        if all(outcome.check.pooled for outcome in self.trial.outcomes):
            return f"{'the' if passes else 'not the'} mean of {count} seeds"
        low, high = wilson_interval(passes, count)
        return f"{passes}/{count} seeds ({100 * low:.0f}–{100 * high:.0f} %)"

    @property
    def doubts(self) -> list[str]:
        """Why a pass on enough seeds would still prove little."""
        doubts = []
        if any(start.passes for start in self.starts):
            doubts.append("the checks hold at the start already")
        each_seed = [outcome for outcome in self.own_seed.outcomes if not outcome.check.pooled]
        missed = [outcome for outcome in each_seed if not all(outcome.passes)]
        if missed and not self.scenario.expect.other_outcome:
            doubts.append(
                f"its own seed, {self.scenario.seed}, gives {missed[0].figure}: {missed[0].measured}"
            )
        for control, trial in self.controls:
            if not trial.rejected:
                fault = trial.errors[0] if trial.errors else f"the checks hold on {trial.passes} of its seeds"
                doubts.append(f"with the control {assignments(control.set)}, {fault}")
        return doubts

    @property
    def passed(self) -> bool:
        """Without controls the checks may be mere bounds that always hold, so doubts do not fail them."""
        return self.trial.passes >= self.seeds_needed and not (self.controls and self.doubts)

    @property
    def word(self) -> str:
        if self.passed:
            return "pass"
        return "miss" if self.scenario.expect.known_miss and not self.trial.errors else "FAIL"

    def lines(self) -> list[str]:
        """The verdict, and then what it rests on."""
        count = len(self.trial.seeds)
        lines = [f"{self.word}  {self.name}  ({self.share}, {self.seeds_needed} needed)"]
        for item in self.trial.outcomes:
            lines.append(
                f"{item.figure}: {item.measured}  [expected {item.threshold}]  {sum(item.passes)}/{count}"
            )
        for control, trial in self.controls:
            if trial.rejected:
                lines.append(f"control {assignments(control.set)} fails, as it should: {trial.why_rejected}")
        return [*lines, *self.trial.errors, *(f"but {doubt}" for doubt in self.doubts)]


def wilson_interval(passes: int, count: int) -> tuple[float, float]:
    """Unlike the normal approximation, it stays honest for a few seeds that all pass."""
    z = 1.959964
    middle, half = passes + z * z / 2, z * math.sqrt(passes * (count - passes) / count + z * z / 4)
    return max(0.0, (middle - half) / (count + z * z)), min(1.0, (middle + half) / (count + z * z))


def assignments(values: dict) -> str:
    return ", ".join(f"{key} = {value}" for key, value in values.items())
