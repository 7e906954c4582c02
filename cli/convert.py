"""`swarmscope convert`"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from .common import Dates, Fps, TrackColumns, TrackFiles, TrackPlan, TrackUnit, tell


def convert(
    files: TrackFiles,
    out: Annotated[
        Path,
        typer.Option(
            metavar="FILE", help="A name that ends in .h5, .sqlite, .txt, .csv, or .dlc.csv for DeepLabCut's."
        ),
    ],
    unit: TrackUnit = "",
    fps: Fps = 0,
    plan: TrackPlan = None,
    columns: TrackColumns = "",
    dates: Dates = "",
) -> None:
    """Write tracks, real or simulated, in another format."""
    from ..lab.files.protection import spare_inputs
    from ..lab.plans.plan import read_plan
    from ..lab.tracks import report
    from ..lab.tracks.reading import files_of, read_tracks
    from ..lab.tracks.samples import Choices
    from ..lab.tracks.writing import check_format, write_tracks

    ending = check_format(out)
    spare_inputs(out, [*files_of(files), plan])
    tracks = read_tracks(files, Choices(unit, fps, columns, dates.lower()))
    write_tracks(replace(tracks, outline=read_plan(plan).floor) if plan else tracks, out)
    notes = [*report.doubts(tracks), *tracks.notes]
    if tracks.names and not ending.endswith(".csv"):
        notes.append("This format numbers the tracks, so their names are listed beside the table.")
    if tracks.values and ending not in (".csv", ".h5"):
        notes.append(f"This format has no place for {', '.join(tracks.values)}; .csv and .h5 have.")
    if ending == ".dlc.csv":
        lengths = "metres" if tracks.in_metres else "pixels"
        notes.append(
            f"This format states no unit or rate. It holds {lengths}, at {tracks.fps / tracks.stride:g} frames a second."
        )
    tell(report.understood(tracks), notes)
    print(f"Wrote {len(tracks.id):,} samples to {out}")
