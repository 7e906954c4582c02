"""`swarmscope run`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ..api.progress import progress_bar
from .common import (
    Assignments,
    ScenarioName,
    Seed,
    Steps,
    Threads,
    Time,
    scenario_from,
    use_threads,
)


def run(
    name: ScenarioName,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")],
    steps: Steps = None,
    time: Time = None,
    seed: Seed = None,
    assignments: Assignments = None,
    threads: Threads = None,
    trajectories: Annotated[bool, typer.Option("--trajectories", help="Write every agent's path.")] = False,
    fields: Annotated[bool, typer.Option("--fields", help="Write the fields over time.")] = False,
    every: Annotated[int, typer.Option(min=1, metavar="K", help="Steps between frames of those two.")] = 1,
    resume: Annotated[bool, typer.Option("--resume", help="Go on from the checkpoint in DIR.")] = False,
) -> None:
    """Run a scenario without a window, and write its results."""
    from ..lab.output.results import Wanted, write_run

    scenario = scenario_from(name, assignments, seed, steps, time)
    use_threads(threads)
    with progress_bar("Running") as report:
        done = write_run(
            scenario, out, Wanted(trajectories, fields, every), report, resume=resume, source=name
        )
    if notice := done.model.notice():
        print(f"swarmscope: note: {notice}", file=sys.stderr)
    print(
        f"Ran {done.step:,} steps, to t = {done.time:g}. {done.finished()}".strip(), f"Results are in {out}"
    )
