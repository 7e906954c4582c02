"""Fits from Python. The command and the window go through `carry_out` too."""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Any

from ..lab.fitting import folder
from ..lab.fitting.answer import Answer, answers, summary_of, written
from ..lab.fitting.inference.unknowns import Range
from ..lab.fitting.problem import Options
from ..lab.fitting.request import Request, read_source, request
from ..lab.fitting.search import DETERMINED, Round
from ..lab.fitting.workers import Workers
from ..lab.scenario.file import to_toml
from ..lab.scenario.scenario import Scenario
from ..lab.tracks.samples import Choices
from ..models.core.errors import InputError, at
from ..models.core.parameters import Parameter
from ..render.output import fit_report
from .arguments import WrongArgument, file_name, mapping, scenario_of, strict
from .progress import progress_bar


class Fit:
    """What `fit` gives. A notebook shows its report, and `print` its findings.

    Attributes
    ----------
    parameters : dict of dict
        For each free key: "estimate", "low" and "high" of its 95 % interval, and "status".
    verdict : str
        "good", "poor" or "unchecked".
    scenario : str
        The scenario with the best values, as TOML.
    summary : dict
        All of `summary.json`. With several models its "ranking" holds each one's, and the rest is the best one's.
    """

    def __init__(self, ranked: list[Answer], understood: list[str]) -> None:
        self._ranked, self._understood = ranked, understood
        scenarios = [to_toml(item.staged[0]) for item in ranked]
        self.summary, self.scenario = summary_of(ranked, scenarios), scenarios[0]
        self.parameters, self.verdict = self.summary["parameters"], self.summary["verdict"]

    def __repr__(self) -> str:
        lines = []
        for answer in self._ranked:
            lines += [""] * bool(lines) + [f"{answer.name}: {answer.headline}"]
            for item in answer.estimates:
                estimate, interval = written(item)
                status = f"; {item.status}" * (item.status != DETERMINED)
                lines.append(f"  {item.unknown.key} = {estimate} (95 %: {interval}){status}")
            lines += [f"  {line}" for line in (*answer.findings, *answer.warnings)]
        if len(self._ranked) > 1:
            lines += ["", "Ranking, by the miss in the time kept out:"]
            lines += [
                f"  {place}. {name}: {miss}" for place, name, miss, _ in fit_report.ranking(self._ranked)
            ]
        return "\n".join(lines)

    @cached_property
    def _figures(self) -> list[bytes]:
        return [fit_report.pictures(item, ["png"])[0] for item in self._ranked]

    def _repr_png_(self) -> bytes:
        return self._figures[0]

    def _repr_html_(self) -> str:
        return fit_report.body(self._ranked, self._figures, self._understood)

    def _files(self) -> dict[str, bytes]:
        picture, drawing = fit_report.pictures(self._ranked[0], ["png", "pdf"])
        self._figures = [picture, *(fit_report.pictures(item, ["png"])[0] for item in self._ranked[1:])]
        return {
            folder.SCENARIO: self.scenario.encode(),
            folder.REPORT: fit_report.page(self._repr_html_()).encode(errors="replace"),
            folder.PICTURE: picture,
            folder.DRAWING: drawing,
            folder.SUMMARY: (json.dumps(self.summary, indent=2) + "\n").encode(),
        }


def carry_out(
    asked: Request, out: Path | None, report: Callable[[int, int], None], workers: int | None, scheduler: Any,
    show: Callable[[str, Round], None] = lambda *_: None, apart: bool = False,
) -> tuple[Fit, list[Answer]]:  # fmt: skip
    """Do the runs that the folder lacks, and write the results there."""
    if workers and scheduler:
        raise InputError("give workers or a scheduler, not both")
    problems = list(asked.problems.values())
    with folder.open_journal(out, problems, asked.inputs) as journal:
        with Workers(journal, sum(item.runs for item in problems), report, workers, scheduler, apart) as crew:
            ranked = answers(asked.problems, crew, show)
        result = Fit(ranked, asked.source.understood)
        if out:
            journal.write(result._files())
    return result, ranked


@strict
def fit(
    tracks: Any,
    model: Any,
    free: Mapping[str, Sequence[float] | None] | Sequence[str],
    *,
    out: str | Path | None = None,
    unit: str = "",
    fps: float = 0.0,
    parameters: dict[str, Any] | None = None,
    runs: int = Options.runs,
    seed: int | None = None,
    length_scale: float | None = None,
    time_scale: float | None = None,
    walls: str = "auto",
    plan: str | Path | None = None,
    workers: int | None = None,
    scheduler: Any = None,
) -> Fit:
    """Find the values with which a model best makes some tracks, and say how well it does.

    Parameters
    ----------
    tracks : str, Path, list of these, or what `read_tracks` gives
        A file or a folder of tracks, or "sunbleak" for the example.
    model : str, Path, class, or a list of these
        As the scenario of `simulate`. Several are ranked.
    free : dict or list
        Each key with its range as (low, high), in the model's units; or keys alone, for their usual ranges.
    out : str or Path, optional
        A folder for the results. The same call goes on from what it holds.
    unit : str, optional
    fps : float, optional
        The tracks' unit of length and frame rate. They overrule the file's.
    parameters : dict, optional
        Changed values that stay fixed.
    runs : int, optional
        How many simulations each model may use.
    seed : int, optional
        Replaces the scenario's seed.
    length_scale, time_scale : float, optional
        The model's unit of length in metres or pixels, and its unit of time in seconds. Either may be free instead.
    walls : {"auto", "hull", "none"}, optional
        Whether animals without stated walls get them round the ground that they covered.
    plan : str or Path, optional
        A floor plan with the recording's walls.
    workers : int, optional
        Local worker processes; one for each core by default.
    scheduler : str or distributed.Client, optional
        A Dask cluster to use instead.

    Returns
    -------
    Fit
        With `parameters`, `verdict`, `scenario` and `summary`.

    Raises
    ------
    InputError
        Before any run, if the tracks, a key or a range cannot be used.
    RunError
        If nearly all runs fail.
    """
    given = tracks.source if hasattr(tracks, "choices") else tracks
    paths = [file_name("tracks", path) for path in (given if isinstance(given, list | tuple) else [given])]
    own = getattr(tracks, "choices", Choices())
    fps = float(Parameter("fps", 0.0, 0, 1e6).check(fps or 0))
    choices = Choices(str(unit or own.unit), fps or own.fps, own.columns, own.dates)
    models = [
        _named(item, mapping("parameters", parameters), seed)
        for item in (model if isinstance(model, list | tuple) else [model])
    ]
    workers = None if workers is None else int(Parameter("workers", 1, 1, 256).check(workers))
    options = Options(runs, length_scale, time_scale, walls)
    floor = None if plan is None else file_name("plan", plan)
    asked = request(read_source(paths, choices), models, _ranges(free), options, floor)
    with progress_bar("Fitting") as report:
        return carry_out(asked, None if out is None else file_name("out", out), report, workers, scheduler)[0]


def _named(source: Any, values: dict[str, Any], seed: int | None) -> tuple[str, Scenario]:
    scenario = scenario_of(source)
    is_name = isinstance(source, str | os.PathLike) and "\n" not in str(source)
    with at(name := str(source) if is_name else scenario.model.name):
        return name, scenario.changed(values, seed=seed)


def _ranges(free: Any) -> dict[str, Range | None]:
    if isinstance(free, list | tuple) and all(isinstance(key, str) for key in free):
        return dict.fromkeys(free)
    ranges: dict[str, Range | None] = {}
    for key, given in mapping("free", free).items():
        ends: Any = given.tolist() if hasattr(given, "tolist") else given
        is_pair = (
            isinstance(ends, list | tuple) and len(ends) == 2 and all(isinstance(end, Real) for end in ends)
        )
        if ends is not None and not is_pair:
            raise WrongArgument(f"the range of {key} must be two numbers, as (low, high), not {given!r:.40}")
        ranges[key] = None if ends is None else (float(ends[0]), float(ends[1]))
    return ranges
