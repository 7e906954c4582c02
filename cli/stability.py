"""`swarmscope stability`"""

from pathlib import Path
from typing import Annotated

import typer

from ..api.progress import progress_bar
from .common import Assignments, ScenarioName, scenario_from


def stability(
    name: ScenarioName,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the tables.")],
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=START:STOP:COUNT", help="One parameter to vary; or KEY=A,B,C."),
    ] = None,
    assignments: Assignments = None,
) -> None:
    """Find a model's steady states, and how fast small waves grow on them."""
    from ..lab.stability import SPECTRA, STATES, write_analysis
    from ..lab.sweeps.study import parse_vary

    scenario = scenario_from(name, assignments)
    with progress_bar("Analysing") as report:
        analysis = write_analysis(scenario, parse_vary(scenario, vary or []), out, report)
    for chart in () if analysis.key else analysis.charts.values():
        print(*chart.notes, sep="\n")
    print(f"The growth rates are in {out / SPECTRA}, and the steady states in {out / STATES}")
