"""An HTML atlas of verified presets, and the gallery's thumbnails.

`python -m swarmscope.render.output.atlas [PRESET]...` renders the thumbnails anew.
"""

import re
import sys
from contextlib import suppress
from dataclasses import replace
from html import escape
from pathlib import Path

from ...lab.files.protection import not_ours
from ...lab.files.writing import write_text
from ...lab.scenario import presets
from ...lab.scenario.file import load_scenario
from ...lab.scenario.scenario import Scenario
from ...lab.verifying import report
from ...lab.verifying.verdict import Verdict, assignments
from ...models.core.errors import RunError
from .film import Shot, film
from .stills import is_our_still

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 1100px; margin: 2em auto; padding: 0 1em; color: #1c222b }
section { display: flex; flex-wrap: wrap; gap: 1.5em; border-top: 1px solid #d5dae1; padding: 1.2em 0 }
section img { width: 440px; max-width: 100%; align-self: start } section div { flex: 1 1 420px }
h2 { margin: 0; font-size: 1.15em } p { margin: .4em 0 } table { border-collapse: collapse; font-size: .92em }
td, th { text-align: left; padding: .15em 1em .15em 0; vertical-align: top }
.control { display: flex; gap: 1em; margin-top: .6em } .control img { width: 200px }
.pass { color: #0a7a46 } .FAIL, .miss { color: #c81e3a } .quiet { color: #5d6776 }
"""


_HEAD = '<!doctype html><html lang="en"><meta charset="utf-8"><title>Swarmscope atlas</title>'
_TEXTS = {"index.html": _HEAD, "summary.md": "| Preset | Source | Kind | Seeds passed"}  # and how they begin


def _pictures(name: str, scenario: Scenario) -> list[str]:
    """The preset's file, then each control's."""
    stem = re.sub(r"[^\w-]+", "-", name).strip("-")
    return [f"{stem}.png", *(f"{stem}.control-{n}.png" for n, _ in enumerate(scenario.expect.controls, 1))]


def check_folder(folder: Path, scenarios: dict[str, Scenario]) -> None:
    """Refuse unless all that the atlas would replace belongs to an earlier one."""
    for name, start in _TEXTS.items():
        if (path := folder / name).exists() and not _begins(path, start):
            raise not_ours(path)
    for name, scenario in scenarios.items():
        for path in (folder / picture for picture in _pictures(name, scenario)):
            if path.exists() and not ((folder / "index.html").exists() and is_our_still(path)):
                raise not_ours(path)


def _begins(path: Path, start: str) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(start)) == start.encode()
    return False


def render_pictures(verdict: Verdict, folder: Path) -> None:
    """A run that fails has no picture, and its verdict says why."""
    changes = [{}, *(control.set for control, _ in verdict.controls)]
    for values, name in zip(changes, _pictures(verdict.name, verdict.scenario), strict=True):
        (folder / name).unlink(missing_ok=True)
        with suppress(RunError):
            film(
                [verdict.scenario.changed(values, seed=verdict.trial.seeds[0])],
                folder / name,
                Shot((880, 560)),
            )


def _section(verdict: Verdict, folder: Path) -> str:
    about, word, seeds = verdict.scenario.about, verdict.word, verdict.trial.seeds
    rows = [
        (item.figure, item.threshold, item.measured, f"{sum(item.passes)}/{len(seeds)}")
        for item in verdict.trial.outcomes
    ]
    cells = "".join("<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>" for row in rows)
    picture, *others = (
        f'<img src="{name}" alt="{escape(about.title)}" loading="lazy">' * (folder / name).exists()
        for name in _pictures(verdict.name, verdict.scenario)
    )
    controls = "".join(
        f"""<div class="control">{image}<p><b>Control</b>: {escape(assignments(control.set))}. {escape(control.note)}<br>
The checks hold on {trial.passes} of {len(trial.seeds)} seeds. <span class="quiet">{escape(trial.why_rejected)}</span></p></div>"""
        for image, (control, trial) in zip(others, verdict.controls, strict=True)
    )
    remarks = [about.caveat, verdict.scenario.expect.other_outcome, *verdict.trial.errors]
    doubts = "".join(f'<p class="FAIL">But {escape(doubt)}.</p>' for doubt in verdict.doubts)
    return f"""<section>{picture}<div>
<h2>{escape(about.title)} <span class="quiet">{escape(verdict.name)}</span></h2>
<p class="quiet">{escape(about.source)} · {presets.FIDELITY[about.fidelity]}</p><p>{escape(about.watch)}</p>
<p class="{word}"><b>{word}</b>: {verdict.share}, {verdict.seeds_needed} needed (seeds {seeds[0]} to {seeds[-1]})</p>
<table><tr><th>Figure</th><th>Expected</th><th>Measured</th><th>Seeds</th></tr>{cells}</table>
{doubts}<p class="quiet">{escape(" ".join(remarks))}</p>{controls}</div></section>"""


def write_atlas(verdicts: list[Verdict], folder: Path) -> None:
    """`index.html`, and its summary as Markdown tables in `summary.md`."""
    kinds = {
        label: [v.passed for v in verdicts if v.scenario.about.fidelity == kind]
        for kind, label in presets.FIDELITY.items()
    }
    counts = " ".join(
        f"{label}: {sum(passes)} of {len(passes)} pass." for label, passes in kinds.items() if passes
    )
    write_text(
        folder / "index.html",
        f"{_HEAD}<style>{_STYLE}</style><h1>Swarmscope atlas</h1><p>{counts} A control has the pattern's "
        "mechanism switched off, and must fail.</p>"
        + "\n".join(_section(verdict, folder) for verdict in verdicts),
    )
    write_text(folder / "summary.md", report.summary(verdicts))


def render_thumbnail(preset: presets.Preset) -> None:
    scenario = load_scenario(preset.name)
    bare: dict[str, bool] = dict.fromkeys(("clock", "scale_bar", "colour_bar", "notices"), False)
    film([replace(scenario, view=scenario.view.model_copy(update=bare))], preset.thumbnail, Shot((384, 240)))


if __name__ == "__main__":
    for item in presets.catalogue():
        if len(sys.argv) == 1 or {item.name, item.model} & set(sys.argv):
            render_thumbnail(item)
