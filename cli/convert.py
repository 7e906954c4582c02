"""`swarmscope convert`"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ..models.core.errors import InputError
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
    from ..lab.plans.plan import read_plan
    from ..lab.tracks.reading import read_tracks
    from ..lab.tracks.writing import check_format, write_tracks

    check_format(out)
    if out.resolve() == file.resolve():
        raise InputError(f"{out}: it would replace the file that is being read; choose another name")
    tracks = read_tracks(file, unit, fps)
    write_tracks(replace(tracks, outline=read_plan(plan).floor) if plan else tracks, out)
    print(f"Wrote {len(tracks.id):,} samples to {out}")
