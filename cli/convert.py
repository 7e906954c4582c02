"""`swarmscope convert`"""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from .common import Fps, TrackFile, TrackPlan, TrackUnit


def convert(
    file: TrackFile,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="A name that ends in .h5, .sqlite, .txt or .csv.")
    ],
    unit: TrackUnit = "",
    fps: Fps = 0,
    plan: TrackPlan = None,
) -> None:
    """Write tracks, real or simulated, in another format."""
    from ..lab.files.protection import spare_inputs
    from ..lab.plans.plan import read_plan
    from ..lab.tracks.reading import read_tracks
    from ..lab.tracks.writing import check_format, write_tracks

    check_format(out)
    spare_inputs(out, [file, plan])
    tracks = read_tracks(file, unit, fps)
    write_tracks(replace(tracks, outline=read_plan(plan).floor) if plan else tracks, out)
    if tracks.names and out.suffix.lower() != ".csv":
        print(
            "swarmscope: note: this format numbers the tracks; their names are listed in the file",
            file=sys.stderr,
        )
    print(f"Wrote {len(tracks.id):,} samples to {out}")
