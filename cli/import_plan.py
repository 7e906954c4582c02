"""`swarmscope import-plan`"""

from pathlib import Path
from typing import Annotated

import typer

from ..lab.files.protection import spare_inputs
from ..lab.files.writing import writable_file
from ..models.core.errors import InputError, at
from .common import tell


def import_plan(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="A plan as DXF, SVG, GeoJSON, WKT or an image, or from JuPedSim or Vadere."
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="SCENARIO.toml", help="The scenario to write.")],
    unit: Annotated[
        str, typer.Option(metavar="U", help="m, cm, mm, ft, in; or metres per unit or pixel.")
    ] = "",
    agents: Annotated[int | None, typer.Option(metavar="N", help="How many people.")] = None,
    exits: Annotated[
        list[str] | None, typer.Option("--exit", metavar="WKT", help="An exit line or area, in metres.")
    ] = None,
    layers: Annotated[
        list[str] | None,
        typer.Option(
            "--layer",
            metavar="ROLE=NAME",
            help="A layer's role: floor, obstacles, exits, starts or none.",
        ),
    ] = None,
) -> None:
    """Turn a floor plan into a crowd scenario."""
    from ..lab.files.wkt import parse_wkt
    from ..lab.plans.drawing import ROLES
    from ..lab.plans.plan import plan_scenario, read_plan
    from ..lab.running.run import Run
    from ..lab.scenario.file import save_scenario

    roles = {}
    for text in layers or ():
        role, _, layer = text.partition("=")
        if role not in (*ROLES, "none") or not layer:
            raise InputError(
                f"--layer {text}: write it as ROLE=NAME, where ROLE is {', '.join(ROLES)} or none"
            )
        roles[layer] = role
    spare_inputs(out, [file])
    with at("--exit"):
        shapes = [parse_wkt(text) for text in exits or ()]
    plan = read_plan(file, unit, roles)
    with at(file):
        scenario = plan_scenario(plan, file.stem, agents, shapes)
        notice = Run(scenario).model.notice()
    writable_file(out)
    save_scenario(scenario, out)
    if not scenario.world.of_kind("exit"):
        notice = 'The plan has no exit. Add one with --exit "LINESTRING (X1 Y1, X2 Y2)", or with the Exit tool in the window.'
    tell(plan.understood(), [*plan.notes, *[notice] * bool(notice)])
    (width, height), people = plan.size, scenario.parameters["agents"]
    print(f"Wrote {out}: {width:.4g} × {height:.4g} m, {plan.floor.area:,.0f} m², {people:,} people")
