"""What a fit has found for one model, and all of that in plain words and as `summary.json`."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from ..files.phrases import counted
from ..output.summary import versions
from ..scenario.scenario import Scenario
from .folder import FORMAT
from .measuring.recording import Recording, Stretch
from .problem import Problem
from .search import DETERMINED, UNDETERMINED, UNSETTLED, Estimate, Found, Round, search
from .verdict import TOLERANCE, Comparison, compare, number
from .workers import Workers

GOOD, POOR, UNCHECKED = "good", "poor", "unchecked"
_ADVICE = {
    UNDETERMINED: "These tracks do not determine {key}: its interval covers most of its range.",
    UNSETTLED: "The search for {key} had not settled when the runs were used up; give it more.",
}
_FEW = 25  # runs for each unknown
_AT_EDGE = "{key} is at the edge of its range, and its best value may lie beyond."


@dataclass(frozen=True)
class Answer:
    name: str
    problem: Problem
    found: Found

    @property
    def estimates(self) -> tuple[Estimate, ...]:
        return self.found.rounds[-1].estimates

    @cached_property
    def comparisons(self) -> list[Comparison]:
        runs = [run.seen for run in self.found.outcomes if run.job.check and not run.error]
        return [
            item
            for part, real in enumerate(self.problem.checks)
            for item in compare(
                real, [run[part] for run in runs], self.found.setup.ruler, kept_out=bool(part)
            )
        ]

    @property
    def failures(self) -> Counter[str]:
        return Counter(run.error for run in self.found.outcomes if run.error)

    @property
    def verdict(self) -> str:
        if self.found.rounds[-1].discrepancy > TOLERANCE or any(item.fails for item in self.comparisons):
            return POOR
        return GOOD if self.comparisons else UNCHECKED

    @property
    def miss(self) -> float | None:
        """Over all measures, in the stretch that was kept out. Models are ranked by it."""
        misses = [item.miss**2 for item in self.comparisons if item.kept_out]
        return math.sqrt(sum(misses) / len(self.problem.checks[1].curves)) if misses else None

    @cached_property
    def staged(self) -> tuple[Scenario, float, float]:
        """The scenario with the best values, and its scales of length and time."""
        recording, best = self.problem.recording, {item.unknown.key: item.estimate for item in self.estimates}
        scenario, length, time, _, steps = self.found.setup.staged(self.problem.scenario, best)
        about = scenario.about.model_copy(
            update={
                "title": f"{scenario.model.title or scenario.model.name}, fitted",
                "watch": f"{self.headline} Its unit of length is {length:.4g} {recording.unit}, and of time {time:.4g} s.",
                "fidelity": "ours",
                "caveat": "The run begins from the model's own start, not from a recorded frame.",
                "tries": [],
                "featured": False,
            }
        )
        view = scenario.view.model_copy(update={"poster": None, "camera": None})
        return (
            replace(scenario, about=about, view=view).changed(steps=steps * (recording.frames - 1)),
            length,
            time,
        )

    @property
    def headline(self) -> str:
        measures = {item.measure for item in self.comparisons}
        failing = {item.measure for item in self.comparisons if item.fails}
        if failing:
            return f"A poor fit: the model fails on {len(failing)} of {len(measures)} measures."
        if self.verdict == POOR:
            return "A poor fit: over short stretches the model does not move as the tracks do."
        if self.verdict == UNCHECKED:
            return "The fit could not be checked, because too many runs with the best values failed."
        return f"A good fit: none of {len(measures)} measures tells the model from the tracks."

    @property
    def findings(self) -> list[str]:
        """Where the model fails, and where it does not."""
        lines, agreeing = [], []
        for measure in dict.fromkeys(item.measure for item in self.comparisons):
            label = measure.label + " (not fitted)" * (not measure.fitted)
            if failing := [item for item in self.comparisons if item.measure is measure and item.fails]:
                when = "in the time kept out" if failing[0].kept_out else "in the fitted time"
                lines.append(
                    f"{label} fails {'throughout' if len(failing) > 1 else when}. {failing[0].words}"
                )
            else:
                agreeing.append(label.lower())
        return lines + [f"No clear difference in: {', '.join(agreeing)}."] * bool(agreeing)

    @property
    def warnings(self) -> list[str]:
        lines = [
            _ADVICE.get(item.status, _AT_EDGE).format(key=item.unknown.key)
            for item in self.estimates
            if item.status != DETERMINED
        ]
        if self.verdict == POOR:
            lines.append(
                "As the model does not make these tracks, its values are a compromise, and no measurement of the real group."
            )
        if self.problem.runs < _FEW * len(self.estimates):
            lines.append(
                f"With only {self.problem.runs} runs the best values are rough, which can itself spoil the fit."
            )
        if failures := self.failures:
            lines.append(
                f"{failures.total():,} of {self.problem.runs:,} runs failed, and values near theirs are ruled out. "
                f"The commonest cause: {failures.most_common(1)[0][0]}"
            )
        return lines

    @property
    def notes(self) -> list[str]:
        """How the model was set against the tracks."""
        recording, setup = self.problem.recording, self.found.setup
        span, lines = partial(_span, recording), [*self.problem.notes, setup.arena.note]
        if setup is self.problem.walled:
            lines.append(
                "The model was far from the tracks in the open, and the group keeps returning to that edge."
            )
        if (step := self.staged[0].parameters.get("time_step")) != self.problem.scenario.parameters.get(
            "time_step"
        ):
            lines.append(f"time_step is set to {step:.4g}, so that a frame is a whole number of steps.")
        lines.append(
            f"Runs start from recorded frames, with {counted(len(setup.checks[0].who), 'individual')} in the first. "
            f"The fit uses {len(setup.windows)} × {setup.windows[0].frames} frames. It is checked by free runs "
            f"{span(setup.checks[0])}, and {span(setup.checks[1])}, which was kept out."
        )
        if self.problem.scenario.world.of_kind("predator"):
            lines.append("The tracks do not show predators, so those move as the scenario has them.")
        if recording.jumps:
            lines.append(
                f"Left out as swapped identities or wrong detections: {counted(recording.jumps, 'jump')}."
            )
        if recording.lost_share > 0.0005:
            lines.append(
                f"{100 * recording.lost_share:.1f} % of the points are lost. Simulated tracks lose the same ones."
            )
        return lines

    def summary(self) -> dict[str, Any]:
        measures: dict[str, Any] = {}
        for item in self.comparisons:
            entry = measures.setdefault(item.measure.name, {"fitted": item.measure.fitted})
            facts: dict[str, Any] = {"agrees": not item.fails, "miss": item.miss}
            if item.measure.top:
                facts |= {"tracks": float(item.real[-2]), "model": float(item.runs[:, -2].mean())}
            entry["time_kept_out" if item.kept_out else "fitted_time"] = facts
        return {
            "name": self.name,
            "model": self.problem.scenario.model.name,
            "parameters": {item.unknown.key: _entry(item) for item in self.estimates},
            "verdict": self.verdict,
            "findings": [self.headline, *self.findings, *self.warnings],
            "measures": measures,
            "miss": self.miss,
            "discrepancy": self.found.rounds[-1].discrepancy,
            "length_scale": self.staged[1],
            "time_scale": self.staged[2],
            "runs": self.problem.runs,
            "failed": self.failures.total(),
            "failures": dict(self.failures.most_common(20)),
            "notes": self.notes,
        }


def _span(recording: Recording, stretch: Stretch) -> str:
    start, end = (recording.interval * frame for frame in (stretch.first, stretch.first + stretch.frames - 1))
    return f"from {number(start)} to {number(end)} s"


def _entry(item: Estimate) -> dict[str, Any]:
    facts = {"estimate": item.estimate, "low": item.low, "high": item.high, "status": item.status}
    return facts | {
        "range": [item.unknown.low, item.unknown.high],
        "log": item.unknown.log,
        "unit": item.unknown.unit,
    }


def written(item: Estimate) -> tuple[str, str]:
    """The estimate and its interval, with as many digits as the interval's width calls for."""
    width = item.high - item.low
    digits = 0 if item.unknown.whole else max(0, 1 - math.floor(math.log10(width))) if width > 0 else 6
    estimate, low, high = (f"{value:.{digits}f}" for value in (item.estimate, item.low, item.high))
    return f"{estimate} {item.unknown.unit}".strip(), f"{low} to {high}"


def answers(
    problems: Mapping[str, Problem], workers: Workers, show: Callable[[str, Round], None]
) -> list[Answer]:
    """The best model first."""
    found = [
        Answer(
            name, problem, search(problem, partial(workers.do, f"{k}", problem.scenario), partial(show, name))
        )
        for k, (name, problem) in enumerate(problems.items(), 1)
    ]
    return sorted(
        found, key=lambda item: (item.verdict != GOOD, math.inf if item.miss is None else item.miss)
    )


def summary_of(ranked: Sequence[Answer], scenarios: Sequence[str]) -> dict[str, Any]:
    """The best model's, and with several a ranking that holds each one's, with its scenario's text."""
    recording = ranked[0].problem.recording
    tracks = {
        "name": recording.name,
        "digest": recording.digest,
        "frames": recording.frames,
        "unit": recording.unit,
    }
    summary = {"format": FORMAT, **ranked[0].summary(), "tracks": tracks | {"fps": 1 / recording.interval}}
    if len(ranked) > 1:
        summary["ranking"] = [
            item.summary() | {"scenario": text} for item, text in zip(ranked, scenarios, strict=True)
        ]
    return summary | {"versions": versions()}
