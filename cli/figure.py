"""`swarmscope figure`"""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ..api.progress import progress_bar
from ..models.core.errors import InputError, at, unknown
from .common import Assignments, Seed, Threads, runs_from, scenario_from, tell, use_threads

if TYPE_CHECKING:
    from ..lab.scenario.scenario import Scenario
    from ..render.figures.saving import Draw


def figure(
    name: Annotated[
        str,
        typer.Argument(
            metavar="SCENARIO", help="A preset, a scenario, a file of tracks or a sweep's folder."
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help=".pdf, .svg or .png.")],
    width: Annotated[str, typer.Option(metavar="W", help="In mm, cm, in or pt.")] = "170mm",
    times: Annotated[
        str, typer.Option("--at", metavar="T1,T2,...", help="Model times to show; `none` for plots alone.")
    ] = "",
    plot: Annotated[list[str] | None, typer.Option(metavar="METRIC", help="Plot this metric.")] = None,
    beside: Annotated[
        str | None, typer.Option(metavar="SCENARIO", help="A second run. --set does not change it.")
    ] = None,
    stability: Annotated[
        bool, typer.Option("--stability", help="Draw how fast small waves grow, in place of a run.")
    ] = False,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=START:STOP:COUNT", help="With --stability: the steady states against this."
        ),
    ] = None,
    title: Annotated[str, typer.Option(metavar="TEXT", help="A title above the figure.")] = "",
    points: Annotated[float, typer.Option(metavar="P", help="The size of the type.")] = 8,
    dpi: Annotated[int, typer.Option(metavar="N", help="For a PNG, and for fields in a PDF or SVG.")] = 300,
    theme: Annotated[Literal["light", "dark"], typer.Option(help="Colours.")] = "light",
    seed: Seed = None,
    assignments: Assignments = None,
    threads: Threads = None,
) -> None:
    """Draw a figure for print, with its caption and data. Needs no display."""
    from ..lab.output.folder import STUDY
    from ..lab.output.results import inputs_of
    from ..render.figures.moments import parse_times, takes_of
    from ..render.figures.runs import draw_runs
    from ..render.figures.saving import check_target, save_figure
    from ..render.figures.sheet import Style, millimetres

    style, plots = Style(millimetres(width, "--width"), points, dpi, theme, title).checked(), plot or []
    if vary and not stability:
        raise InputError("--vary needs --stability; to vary a run, make a sweep and draw its folder")
    if stability:
        if times or plots or beside:
            raise InputError("a chart of stability takes no --at, --plot or --beside")
        scenario = scenario_from(name, assignments, seed)
        check_target(out, inputs_of(scenario))
        draw = _stability(scenario, vary or [])
    elif (Path(name) / STUDY).is_file():
        if times or beside or assignments or seed is not None or len(plots) > 1:
            raise InputError(
                f"{name} is a sweep, whose figure takes one --plot, and no --at, --beside, --set or --seed"
            )
        check_target(out, Path(name).glob("*.toml"))
        draw = _sweep(Path(name), plots)
    else:
        with at(f"--at {times}"):
            moments = () if times.strip().lower() == "none" else parse_times(times) or None
            if moments == () and not plots:
                raise InputError("nothing is left to draw; add --plot")
        if _holds_tracks(name) or _holds_tracks(beside or ""):
            scenarios = [
                _scenario(name, assignments, seed),
                *([_scenario(beside, None, seed)] if beside else []),
            ]
        else:
            scenarios = runs_from(name, beside, assignments, seed)
        if scenarios[1:] and assignments:
            caption = f"{scenarios[0].view.caption or scenarios[0].about.title} ({', '.join(assignments)})"
            scenarios[0] = replace(
                scenarios[0], view=scenarios[0].view.model_copy(update={"caption": caption})
            )
        check_target(out, [file for scenario in scenarios for file in inputs_of(scenario)])
        use_threads(threads)
        with progress_bar("Running") as report:
            draw = partial(draw_runs, takes=takes_of(scenarios, moments, plots, report))
    tell([], save_figure(draw, style, out))
    print(f"Wrote {out}; its caption and data are in {out.with_name(out.stem)}-*")


def _holds_tracks(name: str) -> bool:
    return os.path.isfile(name) and not name.lower().endswith(".toml")


def _scenario(name: str, assignments: list[str] | None, seed: int | None) -> "Scenario":
    from ..lab.output.track_analysis import replay_scenario
    from ..lab.tracks.samples import Choices

    if not _holds_tracks(name):
        return scenario_from(name, assignments, seed)
    try:
        scenario, understood, notes = replay_scenario(Path(name), Choices())
    except InputError as error:
        raise InputError(
            f"{error}\nSuch options belong to `swarmscope analyze`; a figure can then be drawn of its folder."
            if "--" in str(error)
            else str(error)
        ) from None
    tell(understood, notes)
    return scenario.changed(scenario.parse(assignments or []))


def _sweep(folder: Path, plots: list[str]) -> "Draw":
    from ..lab.output.folder import STUDY
    from ..lab.sweeps.study import load_study
    from ..lab.sweeps.table import SweepTable
    from ..render.figures.charts import draw_sweep

    study = load_study(folder / STUDY)
    metrics = study.scenario.model.quantities("metric")
    metric = plots[0] if plots else study.first_metric
    if metric not in metrics:
        raise unknown("metric", metric, metrics)
    cells = SweepTable(study, folder).cells(metric)
    return partial(draw_sweep, study=study, cells=cells, name=metric, diagram=study.suits_a_diagram)


def _stability(scenario: "Scenario", vary: list[str]) -> "Draw":
    from ..lab.stability import analyse
    from ..lab.sweeps.study import parse_vary
    from ..render.figures.charts import draw_chart

    with progress_bar("Analysing") as report:
        analysis = analyse(scenario, parse_vary(scenario, vary), report)
    return partial(draw_chart, chart=analysis.chart(), scenario=scenario, varied=[analysis.key])
