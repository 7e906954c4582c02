"""`swarmscope fit`"""

import os
import re
from pathlib import Path
from typing import Annotated

import typer

from ..api.progress import progress_bar
from ..models.core.errors import InputError
from .common import Assignments, Dates, Fps, Seed, TrackColumns, TrackPlan, TrackUnit, scenario_from, tell


def fit(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="TRACKS", help="A file or a folder of tracks, or sunbleak for the example."),
    ],
    model: Annotated[
        list[str],
        typer.Option(metavar="SCENARIO", help="A model, a preset or a scenario file. Several are ranked."),
    ],
    free: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=LOW:HIGH", help="A parameter to fit, with its range; KEY alone takes its usual one."
        ),
    ],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder for the results. The same command resumes.")
    ],
    unit: TrackUnit = "",
    fps: Fps = 0,
    runs: Annotated[int, typer.Option(metavar="N", help="How many simulations each model may use.")] = 320,
    workers: Annotated[
        int | None, typer.Option(min=1, max=256, metavar="N", help="Local workers; one a core by default.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to use instead.")
    ] = None,
    assignments: Assignments = None,
    seed: Seed = None,
    length_scale: Annotated[
        float | None, typer.Option(metavar="L", help="The model's unit of length, in metres or in pixels.")
    ] = None,
    time_scale: Annotated[
        float | None, typer.Option(metavar="T", help="The model's unit of time, in seconds.")
    ] = None,
    walls: Annotated[
        str,
        typer.Option(
            metavar="auto|hull|none", help="Whether to put walls round the ground that animals covered."
        ),
    ] = "auto",
    plan: TrackPlan = None,
    columns: TrackColumns = "",
    dates: Dates = "",
) -> None:
    """Fit a model to tracks, and say how well it fits."""
    from ..api.fitting import carry_out
    from ..lab.fitting.folder import REPORT
    from ..lab.fitting.inference.unknowns import parse_free
    from ..lab.fitting.problem import Options
    from ..lab.fitting.request import read_source, request
    from ..lab.tracks.samples import Choices

    if workers and scheduler:
        raise InputError("give --workers or --scheduler, not both")
    # Several ranges may follow one --free, and then arrive among the files.
    more = [path for path in files if re.fullmatch(r".+=.*:.*", str(path)) and not os.path.exists(path)]
    ranges = parse_free([*free, *map(str, more)])
    for key in (text.partition("=")[0].strip() for text in assignments or []):
        if key in (*ranges, "agents"):
            raise InputError(
                f"--set {key}: "
                + ("it is free as well" if key in ranges else "the head count is taken from the tracks")
            )
    models = [(name, scenario_from(name, assignments, seed)) for name in model]
    source = read_source(
        [path for path in files if path not in more], Choices(unit, fps, columns, dates.lower())
    )
    asked = request(source, models, ranges, Options(runs, length_scale, time_scale, walls), plan)
    with progress_bar("Fitting") as report:
        result, ranked = carry_out(asked, out, report, workers, scheduler)
    tell(
        source.understood,
        [f"{item.name}: " * (len(ranked) > 1) + note for item in ranked for note in item.notes],
    )
    print(f"{result}\nThe report is {out / REPORT}")
