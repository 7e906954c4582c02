"""`swarmscope analyze`"""

import math
import re
from pathlib import Path
from typing import Annotated

import typer

from ..api.progress import progress_bar
from ..models.core.errors import InputError, at
from .common import Dates, Fps, TrackColumns, TrackFiles, TrackPlan, TrackUnit, tell


def _corners(flag: str, text: str) -> list[float]:
    try:
        numbers = [float(part) for part in text.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) != 4 or not all(map(math.isfinite, numbers)):
        raise InputError(f"{flag} {text}: give four numbers, as X1,Y1,X2,Y2")
    return numbers


def analyze(
    files: TrackFiles,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")],
    unit: TrackUnit = "",
    fps: Fps = 0,
    line: Annotated[
        str,
        typer.Option(
            metavar="X1,Y1,X2,Y2",
            help="A measuring line for the flow, in metres, or in pixels for tracks in pixels.",
        ),
    ] = "",
    area: Annotated[
        str, typer.Option(metavar="X1,Y1,X2,Y2", help="A measuring box, for density and speed.")
    ] = "",
    frames: Annotated[
        str, typer.Option(metavar="FIRST:LAST", help="Take the summary over these frames.")
    ] = "",
    plan: TrackPlan = None,
    columns: TrackColumns = "",
    dates: Dates = "",
) -> None:
    """Measure tracked people or animals."""
    import shapely

    from ..lab.files.wkt import check_shape
    from ..lab.output import track_analysis
    from ..lab.tracks.samples import Choices
    from ..models.core.world import WorldObject

    objects, stretch = [], re.fullmatch(r"(-?\d{1,15})[:-](-?\d{1,15})", frames)
    if frames and not stretch:
        raise InputError(f"--frames {frames}: give two frame numbers, as FIRST:LAST")
    for kind, text in (("line", line), ("area", area)):
        if text:
            x1, y1, x2, y2 = _corners(f"--{kind}", text)
            shape = (
                shapely.LineString([(x1, y1), (x2, y2)]) if kind == "line" else shapely.box(x1, y1, x2, y2)
            )
            with at(f"--{kind} {text}"):
                objects.append(WorldObject(f"{kind}-1", kind, check_shape(shape, (shape.geom_type,))))
    choices = Choices(unit, fps, columns, dates.lower())
    scenario, understood, notes = track_analysis.replay_scenario(files, choices, plan, objects)
    with progress_bar("Measuring") as report:
        metrics = track_analysis.analyze(
            scenario, out, (int(stretch[1]), int(stretch[2])) if stretch else None, report
        )
    tell(understood, notes)
    for name, value in metrics.items():
        print(f"{name:18} {value:.6g}" if isinstance(value, float) else f"{name:18} {value}")
