"""`swarmscope sweep`"""

import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ..api.progress import progress_bar
from ..models.core.errors import InputError, RunError
from .common import Assignments, Seed, Steps, Time

_MOST_LINES = 60


def sweep(
    name: Annotated[str, typer.Argument(metavar="SCENARIO", help="A preset, a scenario file or a study.")],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder for the results. The same command resumes.")
    ],
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=START:STOP:COUNT", help="A range, or a list as KEY=A,B,C."),
    ] = None,
    seeds: Annotated[int | None, typer.Option(min=1, metavar="K", help="Repeats at each point.")] = None,
    steps: Steps = None,
    time: Time = None,
    seed: Seed = None,
    assignments: Assignments = None,
    average: Annotated[
        float | None, typer.Option(metavar="SHARE", help="Average over this last share of each run.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, max=256, metavar="N", help="Local worker processes.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Use this Dask scheduler instead.")
    ] = None,
) -> None:
    """Run a scenario over ranges of values and seeds."""
    from ..lab.sweeps import workers as sweeping
    from ..lab.sweeps.folder import open_folder
    from ..lab.sweeps.study import load_study, parse_vary
    from ..models.core.parameters import Parameter

    if workers and scheduler:
        raise InputError("give --workers or --scheduler, not both")
    study = load_study(name)
    scenario = study.scenario.changed(
        study.scenario.parse(assignments or []), seed=seed, steps=steps, time=time
    )
    study = replace(
        study,
        scenario=scenario,
        vary={**study.vary, **parse_vary(scenario, vary or [])},
        seeds=seeds or study.seeds,
    )
    if average is not None:
        study = replace(study, average=Parameter("--average", 0.0, 0, 1).check(average))
    with open_folder(study.checked(), out) as table, progress_bar("Sweeping") as report:
        sweeping.sweep(table, report, workers, scheduler)
    if notice := table.notice():
        print(f"swarmscope: note: {notice}", file=sys.stderr)
    if study.metric:
        labels = scenario.model.quantities("metric")[study.metric].labels
        cells = table.cells(study.metric)
        if labels and len(study.vary) > 1:  # count the words along the first key
            for value in next(iter(study.vary.values())):
                found = Counter(
                    labels[int(cell.mean)] for cell in cells if cell.values[0] == value and cell.points
                )
                counts = ", ".join(f"{count} {label}" for label, count in found.most_common())
                print(f"{next(iter(study.vary))} = {value}: {counts or 'no value'}")
        for cell in cells[: 0 if labels and len(study.vary) > 2 else _MOST_LINES]:
            result = f"{cell.mean:.4g}" + f" ± {cell.margin:.2g}" * (len(cell.points) > 1)
            result = "has no value" if not cell.points else labels[int(cell.mean)] if labels else result
            place = ", ".join(f"{key} = {value}" for key, value in zip(study.vary, cell.values, strict=True))
            print(f"{place}: {study.metric} {result} ({cell.basis})")
    print(f"{study.size:,} runs are in {out / 'results.csv'}")
    if failed := [row for row in table.rows() if row.error]:
        raise RunError(
            f"{len(failed):,} of them failed. The first, at {study.label(failed[0].point)}: {failed[0].error}"
        )
