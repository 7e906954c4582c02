"""One run of a fit: the model goes on from recorded frames, and is filmed as the real group was."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...models.bases.agents import AgentModel
from ...models.core.errors import RunError
from ...models.core.frame import Array, Box
from ...models.observed import place
from .. import plugins
from ..running.run import Run
from ..scenario.scenario import Scenario
from .measuring.recording import Clip, Stretch
from .problem import Seen, Setup, seen_in


@dataclass(frozen=True)
class Job:
    number: int  # it decides the seed
    values: Mapping[str, float]
    check: bool = False  # run freely through the fitted part and the part kept out, and not in short windows


@dataclass(frozen=True)
class Outcome:
    job: Job
    seen: tuple[Seen, ...]  # one, or for a check two
    error: str = ""


def simulate(scenario: Scenario, setup: Setup, job: Job) -> Outcome:
    try:
        with np.errstate(all="ignore"):
            stage = _Stage(scenario, setup, job)
            if job.check:
                seen = tuple(seen_in(stage.film([item], 0), setup.ruler, True) for item in setup.checks)
            else:
                seen = (seen_in(stage.film(setup.windows, setup.settling), setup.ruler, False),)
        for item in seen:
            if not np.isfinite(np.hstack([*item.summaries.values(), *item.curves.values()])).all():
                raise RunError("the agents flew too far apart to be measured")
        return Outcome(job, seen)
    except Exception as error:
        return Outcome(job, (), plugins.explain(error))


class _Stage:
    def __init__(self, scenario: Scenario, setup: Setup, job: Job) -> None:
        seed = int(np.random.SeedSequence([scenario.seed, job.number]).generate_state(1)[0])
        scenario, self._length, self._time, shift, self._steps = setup.staged(scenario, job.values)
        self._run, self._setup = Run(scenario.changed(seed=seed)), setup
        assert isinstance(self._run.model, AgentModel)
        self._model, self._shift = self._run.model, shift[: self._run.model.dimensions]
        self._stand_ins: dict[int, int] = {}  # the agent's id for each individual

    def film(self, stretches: Sequence[Stretch], settling: int) -> list[Clip]:
        clips = []
        for stretch in stretches:
            while self._setup.timed and self._run.step < stretch.first * self._steps:
                self._run.advance()
            ids, frames = self._start(stretch), []
            for frame in range(stretch.frames):
                for _ in range(self._steps * (frame > 0)):
                    if not self._run.finished():
                        self._run.advance()
                frames.append((self._model.agents["id"].copy(), self._model.position.copy()))
            clips.append(self._clip(frames[settling:], ids, stretch.lost[settling:]))
        return clips

    def _start(self, stretch: Stretch) -> Array:
        known = np.array([self._stand_ins.get(who, -1) for who in stretch.who.tolist()], np.int64)
        velocity = stretch.velocity * self._time / self._length
        ids = place(
            self._model, known, self._inward(stretch.position), velocity, self._inward(stretch.origin)
        )
        self._stand_ins = dict(zip(stretch.who.tolist(), ids.tolist(), strict=True))
        return ids

    def _inward(self, position: Array) -> Array:
        inside = position / self._length + self._shift
        if (seen := self._setup.arena.torus) and (own := self._model.torus):
            for axis in range(min(2, position.shape[1])):
                if period := seen[axis + 2] - seen[axis]:
                    share = (position[:, axis] - seen[axis]) / period % 1
                    inside[:, axis] = own[axis] + share * (own[axis + 2] - own[axis])
        return inside

    def _clip(self, frames: list[tuple[Array, Array]], starters: Array, lost: Array) -> Clip:
        everyone = np.unique(np.concatenate([starters, *(ids for ids, _ in frames)]))
        # In the recording's order, so that the same individuals are looked at most closely.
        column = np.argsort(np.r_[starters, np.setdiff1d(everyone, starters)])
        table = np.full((len(frames), len(everyone), self._model.dimensions), np.nan)
        for row, (ids, position) in zip(table, frames, strict=True):
            row[column[np.searchsorted(everyone, ids)]] = position
        table = (table - self._shift) * self._length
        if view := self._setup.arena.view:
            table[((table < view[:2]) | (table > view[2:])).any(axis=2)] = np.nan
        there = np.isfinite(table[:, :, 0])
        came, went = (int((there.any(axis=0) & ~there[end]).sum()) for end in (0, -1))
        table[:, : len(starters)][lost] = np.nan
        return Clip(table, self._torus(), came, went)

    def _torus(self) -> Box | None:
        if not (box := self._model.torus):
            return None
        corners = (np.reshape(box, (2, 2)) - np.resize(self._shift, 2)) * self._length
        left, bottom, right, top = corners.ravel().tolist()
        return left, bottom, right, top
