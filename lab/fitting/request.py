"""A fit as a user asks for it, with one model or several, and the example that needs no file."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...models.core.errors import InputError, at
from ..output.results import inputs_of
from ..plans.plan import read_plan
from ..scenario.scenario import Scenario
from ..tracks import report
from ..tracks.reading import files_of, read_tracks
from ..tracks.samples import Choices
from .inference.unknowns import Range, declaration
from .measuring.recording import Recording
from .problem import Options, Problem, pose
from .staging.arena import is_for_people

EXAMPLE = "sunbleak"
EXAMPLE_FILE = Path(__file__).parent / "example" / "sunbleak.npy"
_EXAMPLE_FPS = 20.0
_CREDIT = (
    "The sunbleak were tracked by Tristan Walter and Iain D. Couzin (doi:10.7554/eLife.64000), CC BY 4.0."
)


@dataclass(frozen=True)
class Source:
    """Tracks that have been read."""

    paths: tuple[Path, ...]
    choices: Choices
    recording: Recording

    @property
    def understood(self) -> list[str]:
        tracks = self.recording.tracks
        notes = [note for note in tracks.notes if "Jumps are kept" not in note]  # a fit leaves them out
        return [
            *report.understood(tracks),
            *report.doubts(tracks),
            *notes,
            *[_CREDIT] * (self.paths == (EXAMPLE_FILE,)),
        ]


def read_source(paths: Sequence[Path], choices: Choices) -> Source:
    if list(map(str, paths)) == [EXAMPLE] and not os.path.exists(EXAMPLE):
        paths, choices = [EXAMPLE_FILE], replace(choices, fps=choices.fps or _EXAMPLE_FPS)
    if not paths:
        raise InputError("give the tracks to fit")
    tracks = read_tracks(paths, choices)
    with at(paths[0]):
        return Source(
            tuple(paths), choices, Recording(tracks, paths[0].resolve().name, tracks.kind == "people")
        )


@dataclass(frozen=True)
class Request:
    source: Source
    problems: dict[str, Problem]  # by the model's name, as it was given
    inputs: list[Path]


def request(
    source: Source, models: Sequence[tuple[str, Scenario]], free: Mapping[str, Range | None], options: Options,
    plan: Path | None = None,
) -> Request:  # fmt: skip
    """Raises `InputError` for all that can be known to be wrong before a run."""
    names = [name for name, _ in models]
    if not names or len(set(names)) < len(names):
        raise InputError("give at least one model, and each only once")
    tracks, recording = source.recording.tracks, source.recording
    if tracks.are_people and not recording.people and any(is_for_people(item) for _, item in models):
        with at(source.paths[0]):  # the file does not say who they are, but the choice of model does
            recording = Recording(tracks, recording.name, people=True)
    options, problems = replace(options, file_unit=source.choices.unit), {}
    if plan:
        options = replace(options, plan=read_plan(plan, "" if tracks.in_metres else "m").floor)
        if source.recording.dimensions != 2 or tracks.outside(options.plan) > len(tracks.id) / 2:
            raise InputError(f"{plan}: the tracks do not lie on this floor; check its unit")
    for (name, scenario), own in zip(models, _shared_out(models, free), strict=True):
        with at(name):
            problems[name] = pose(recording, scenario, own, options)
    inputs = [
        *files_of(source.paths),
        *[plan] * bool(plan),
        *(path for _, item in models for path in inputs_of(item)),
    ]
    return Request(source, problems, [path for path in inputs if path])


def _shared_out(
    models: Sequence[tuple[str, Scenario]], free: Mapping[str, Range | None]
) -> list[dict[str, Range | None]]:
    """A key goes to every model that has it, and MODEL:KEY to that model alone."""
    shares: list[dict[str, Range | None]] = [{} for _ in models]
    for full, ends in sorted(free.items(), key=lambda item: ":" in item[0]):
        owner, _, key = full.rpartition(":")
        errors, taken = [InputError(f"{full}: no model called '{owner}' is being fitted")], False
        for (name, scenario), share in zip(models, shares, strict=True):
            try:
                if owner in ("", name, scenario.model.name):
                    with at(name):
                        declaration(scenario, key)
                    share[key], taken = ends, True
            except InputError as error:
                errors.append(error)
        if not taken:
            raise errors[min(1, len(errors) - 1)]
    return shares
