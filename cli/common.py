"""What several subcommands share."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ..lab.scenario.scenario import Scenario

ScenarioName = Annotated[str, typer.Argument(metavar="SCENARIO", help="A preset's name or a scenario file.")]
Seed = Annotated[int | None, typer.Option(metavar="S", help="Use this seed.")]
Steps = Annotated[int | None, typer.Option(metavar="N", help="Run for this many steps.")]
Time = Annotated[float | None, typer.Option(metavar="T", help="Run for this much model time.")]
Assignments = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a parameter, or OBJECT.x, OBJECT.y or an option."
    ),
]
Threads = Annotated[
    int | None, typer.Option(min=1, max=256, metavar="N", help="Threads to use; all by default.")
]
TrackFiles = Annotated[
    list[Path],
    typer.Argument(metavar="FILE", help="Tracks; or a folder, or several files, with one animal each."),
]
TrackUnit = Annotated[
    str,
    typer.Option(metavar="U", help="m, cm, mm, um, px, deg; or metres per unit. It overrules the file's."),
]
Fps = Annotated[
    float, typer.Option(metavar="F", show_default=False, help="The frame rate. It overrules the file's.")
]
TrackColumns = Annotated[
    str,
    typer.Option(
        metavar="ROLE=NAME,...",
        help="Which column is id, time, frame, date, x, y or z, by name or by number from 1; or which body part.",
    ),
]
Dates = Annotated[
    str, typer.Option(metavar="dmy|mdy", help="Whether a date begins with its day or its month.")
]
TrackPlan = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The floor, as a plan that states its unit.")
]


def scenario_from(
    name: str,
    assignments: list[str] | None = None,
    seed: int | None = None,
    steps: int | None = None,
    time: float | None = None,
) -> "Scenario":
    from ..lab.scenario.file import load_scenario

    return _as_asked(load_scenario(name), name, assignments, seed, steps, time)


def runs_from(
    name: str, beside: str | None, assignments: list[str] | None, seed: int | None
) -> "list[Scenario]":
    """One run; or two, from `beside` or from a saved comparison. The assignments change the first."""
    from ..lab.scenario.file import load_scenario, load_scenarios

    first, *second = [load_scenario(name), load_scenario(beside)] if beside else load_scenarios(name)
    return [
        _as_asked(first, name, assignments, seed),
        *(_as_asked(run, beside or name, None, seed) for run in second),
    ]


def _as_asked(
    scenario: "Scenario", name: str, assignments: list[str] | None, seed: int | None,
    steps: int | None = None, time: float | None = None,
) -> "Scenario":  # fmt: skip
    from ..models.core.errors import at

    values = scenario.parse(assignments or [])
    with at(name):
        return scenario.changed(values, seed=seed, steps=steps, time=time)


def tell(understood: Sequence[str], notes: Sequence[str]) -> None:
    """How an input was read. It goes to the error stream, so that the results stay easy to parse."""
    for line in [*understood, *(f"note: {note}" for note in notes)]:
        print(f"swarmscope: {line}", file=sys.stderr)


def use_threads(count: int | None) -> None:
    from ..models.numerics.threads import set_threads

    if count:
        set_threads(count)
