"""`swarmscope verify`"""

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..api.progress import progress_bar
from ..lab.files.protection import locked
from .common import Threads, use_threads

if TYPE_CHECKING:
    from ..lab.verifying.verdict import Verdict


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
    from ..lab.scenario.presets import FIDELITY, paths, plain_name
    from ..lab.verifying import verify as lab

    use_threads(threads)
    chosen = []
    for name in names or paths():
        chosen += [preset for preset in paths() if f"{preset}/".startswith(f"{plain_name(name)}/")] or [name]
    scenarios, verdicts = {name: lab.verifiable(name) for name in chosen}, []
    with locked(out) if out else nullcontext():
        if out:
            from ..render import offscreen
            from ..render.output import atlas

            atlas.check_folder(out, scenarios)
            offscreen.make_current()
        for name in scenarios:
            with progress_bar(name) as report:
                verdicts.append(
                    lab.verify(name, seeds, lab.FIRST_SEED if first_seed is None else first_seed, report)
                )
            print(*verdicts[-1].lines(), sep="\n      ", flush=True)
            if out:
                _add_to_atlas(verdicts, out)
    for kind, label in FIDELITY.items():
        if passes := [verdict.passed for verdict in verdicts if verdict.scenario.about.fidelity == kind]:
            print(f"{label}: {sum(passes)} of {len(passes)} pass")
    words = [verdict.word for verdict in verdicts]
    known = f"; known misses: {words.count('miss')}" * ("miss" in words)
    print(f"{words.count('pass')} of {len(verdicts)} presets pass{known}")
    raise typer.Exit("FAIL" in words)


def _add_to_atlas(verdicts: "list[Verdict]", folder: Path) -> None:
    from ..render.output import atlas

    atlas.write_atlas(verdicts[:-1], folder)  # the page vouches for the pictures, should this be cut short
    atlas.render_pictures(verdicts[-1], folder)
    atlas.write_atlas(verdicts, folder)
