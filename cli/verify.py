"""`swarmscope verify`"""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from ..lab.files.writing import writable_folder
from ..models.core.errors import RunError
from .common import Threads, progress_bar, use_threads


def verify(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[PRESET]...", help="Presets, models or files; all by default."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write an HTML atlas with pictures.")
    ] = None,
    seeds: Annotated[int | None, typer.Option(min=1, max=1000, metavar="K", help="Seeds per preset.")] = None,
    first_seed: Annotated[int | None, typer.Option(min=0, metavar="S", help="The first seed to use.")] = None,
    threads: Threads = None,
) -> None:
    """Check that presets show their published signatures, over several seeds."""
    from ..lab.scenario.presets import paths
    from ..lab.verifying import verify as lab

    use_threads(threads)
    chosen = []
    for name in names or paths():
        chosen += [preset for preset in paths() if preset.startswith(f"{name}/")] or [name]
    counts = {name: seeds or lab.verifiable(name).expect.seeds for name in chosen}
    if out:
        from ..render import offscreen
        from ..render.output import atlas

        offscreen.make_current()
        writable_folder(out)
    verdicts = []
    for name, count in counts.items():
        with progress_bar(name) as report:
            done = iter(range(1, count + 1))
            report(0, count)
            start = lab.FIRST_SEED if first_seed is None else first_seed
            verdict = lab.verify(name, count, start, lambda: report(next(done), count))  # noqa: B023
        verdicts.append(verdict)
        if out:
            with suppress(RunError):  # a run that fails has no picture, and its verdict says why
                atlas.render_picture(verdict, out)
            atlas.write_atlas(verdicts, out)
        score = f"{verdict.seeds_passed}/{count} seeds, {verdict.seeds_needed} needed"
        print(f"{verdict.word}  {name}  ({score})")
        for outcome in verdict.outcomes:
            passes = f"{sum(outcome.passes)}/{count}"
            print(f"      {outcome.figure}: {outcome.measured}  [expected {outcome.threshold}]  {passes}")
        print("".join(f"      {error}\n" for error in verdict.errors), end="", flush=True)
    words = [verdict.word for verdict in verdicts]
    known = f"; known misses: {words.count('miss')}" * ("miss" in words)
    print(f"{words.count('pass')} of {len(verdicts)} presets pass{known}")
    raise typer.Exit("FAIL" in words)
