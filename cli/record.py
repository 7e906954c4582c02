"""`swarmscope record`"""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from ..api.progress import progress_bar
from .common import Assignments, ScenarioName, Seed, Threads, runs_from, use_threads


def record(
    name: ScenarioName,
    out: Annotated[
        Path,
        typer.Option(
            metavar="FILE", help=".mp4, .webm, .gif; .png for the last picture; a folder for PNG frames."
        ),
    ],
    size: Annotated[str, typer.Option(metavar="WxH", help="Pixels, up to 4096 a side.")] = "1280x720",
    fps: Annotated[float, typer.Option(metavar="F", help="Frames per second.")] = 30,
    frames: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Film exactly this many frames.")
    ] = None,
    speed: Annotated[
        float, typer.Option(metavar="X", help="Playback speed; 1 is the window's normal speed.")
    ] = 1,
    start: Annotated[float, typer.Option(metavar="T", help="Model time of the first frame.")] = 0,
    end: Annotated[float | None, typer.Option(metavar="T", help="Model time of the last frame.")] = None,
    theme: Annotated[Literal["dark", "light"] | None, typer.Option(help="Colours.")] = None,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="A title above the picture.")] = None,
    plot: Annotated[str, typer.Option(metavar="METRIC", help="Plot this metric under the picture.")] = "",
    clock: Annotated[bool | None, typer.Option(help="Show the clock.")] = None,
    scale_bar: Annotated[bool | None, typer.Option(help="Show the scale bar, or the axes.")] = None,
    colour_bar: Annotated[bool | None, typer.Option(help="Show the colour bars.")] = None,
    beside: Annotated[
        str | None,
        typer.Option(metavar="SCENARIO", help="A second run, on the same clock. --set does not change it."),
    ] = None,
    seed: Seed = None,
    assignments: Assignments = None,
    threads: Threads = None,
) -> None:
    """Film a scenario. Needs no display."""
    from ..models.core.parameters import Parameter
    from ..render.output.film import Shot, film
    from ..render.output.movie import parse_size
    from ..render.visuals.lettering import missing_letters

    pixels = parse_size(size)
    Parameter("--speed", 1.0, 0.001, 1000).check(speed)
    for flag, time in (("--start", start), ("--end", end or 0)):
        Parameter(flag, 0.0, 0, 1e12).check(time)
    scenarios = runs_from(name, beside, assignments, seed)
    looks = {
        "theme": theme or scenarios[0].view.theme,
        "clock": clock,
        "scale_bar": scale_bar,
        "colour_bar": colour_bar,
    }
    for index, scenario in enumerate(scenarios):
        caption = scenario.view.caption or (scenario.about.title if scenarios[1:] else "")
        if scenarios[1:] and assignments and index == 0:
            caption += f" ({', '.join(assignments)})"
        looks["caption"] = title if title is not None and index == 0 else caption
        given = {key: value for key, value in looks.items() if value is not None}
        scenarios[index] = replace(scenario, view=scenario.view.model_copy(update=given))
    if lacking := missing_letters("".join(scenario.view.caption for scenario in scenarios)):
        print(f"swarmscope: note: no font was found for {lacking} in the title", file=sys.stderr)
    use_threads(threads)
    with progress_bar("Filming") as report:
        count = film(scenarios, out, Shot(pixels, fps, speed, start, end, frames, plot), report)
    print(f"Wrote {count:,} frame{'s' * (count != 1)} to {out}")
