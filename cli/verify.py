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
    """Check that presets show their signatures over several seeds, and that their controls do not."""
    from ..lab.scenario.presets import paths
    from ..lab.verifying import verify as lab
    from ..lab.verifying.verdict import assignments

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
            verdict = lab.verify(name, count, lab.FIRST_SEED if first_seed is None else first_seed, report)
        verdicts.append(verdict)
        if out:
            with suppress(RunError):  # a run that fails has no picture, and its verdict says why
                atlas.render_picture(verdict, out)
            atlas.write_atlas(verdicts, out)
        print(f"{verdict.word}  {name}  ({verdict.share}, {verdict.seeds_needed} needed)")
        lines = [
            f"{item.figure}: {item.measured}  [expected {item.threshold}]  {sum(item.passes)}/{count}"
            for item in verdict.trial.outcomes
        ]
        lines += [
            f"control {assignments(control.set)} fails, as it should: {trial.why_rejected}"
            for control, trial in verdict.controls
            if trial.rejected
        ]
        lines += [*verdict.trial.errors, *(f"but {doubt}" for doubt in verdict.doubts)]
        print("".join(f"      {line}\n" for line in lines), end="", flush=True)
    words = [verdict.word for verdict in verdicts]
    known = f"; known misses: {words.count('miss')}" * ("miss" in words)
    print(f"{words.count('pass')} of {len(verdicts)} presets pass{known}")
    raise typer.Exit("FAIL" in words)
