"""An HTML atlas of verified presets, and the gallery's thumbnails.

`python -m swarmscope.render.output.atlas [PRESET]...` renders the thumbnails anew.
"""

import re
import sys
from dataclasses import replace
from html import escape
from pathlib import Path

from ...lab.files.writing import write_text
from ...lab.reference import markdown_table
from ...lab.scenario import presets
from ...lab.scenario.file import load_scenario
from ...lab.verifying.verdict import Verdict
from .film import Shot, film

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 1100px; margin: 2em auto; padding: 0 1em; color: #1c222b }
section { display: flex; flex-wrap: wrap; gap: 1.5em; border-top: 1px solid #d5dae1; padding: 1.2em 0 }
section img { width: 440px; max-width: 100%; align-self: start } section div { flex: 1 1 420px }
h2 { margin: 0; font-size: 1.15em } p { margin: .4em 0 } table { border-collapse: collapse; font-size: .92em }
td, th { text-align: left; padding: .15em 1em .15em 0; vertical-align: top }
.pass { color: #0a7a46 } .FAIL, .miss { color: #c81e3a } .quiet { color: #5d6776 }
"""


def picture_name(verdict: Verdict) -> str:
    return re.sub(r"[^\w-]+", "-", verdict.name).strip("-") + ".png"


def render_picture(verdict: Verdict, folder: Path) -> None:
    film(
        [verdict.scenario.changed(seed=verdict.trial.seeds[0])],
        folder / picture_name(verdict),
        Shot((880, 560)),
    )


def _section(verdict: Verdict, folder: Path) -> str:
    about, word, count = verdict.scenario.about, verdict.word, len(verdict.trial.seeds)
    rows = [
        (item.figure, item.threshold, item.measured, f"{sum(item.passes)}/{count}")
        for item in verdict.trial.outcomes
    ]
    cells = "".join("<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>" for row in rows)
    picture = f'<img src="{picture_name(verdict)}" alt="{escape(about.watch)}" loading="lazy">'
    return f"""<section>{picture * (folder / picture_name(verdict)).exists()}<div>
<h2>{escape(about.title)} <span class="quiet">{escape(verdict.name)}</span></h2>
<p class="quiet">{escape(about.source)} · {presets.FIDELITY[about.fidelity]}</p><p>{escape(about.watch)}</p>
<p class="{word}"><b>{word}</b>: {verdict.trial.passes} of {count} seeds, {verdict.seeds_needed} needed
(seeds {verdict.trial.seeds[0]} to {verdict.trial.seeds[-1]})</p>
<table><tr><th>Figure</th><th>Expected</th><th>Measured</th><th>Seeds</th></tr>{cells}</table>
<p class="quiet">{escape(" ".join([about.caveat, *verdict.trial.errors]))}</p></div></section>"""


def write_atlas(verdicts: list[Verdict], folder: Path) -> None:
    """`index.html`, and its summary as a Markdown table in `summary.md`."""
    passed = sum(verdict.passed for verdict in verdicts)
    write_text(
        folder / "index.html",
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>Swarmscope atlas</title><style>{_STYLE}</style>'
        f"<h1>Swarmscope atlas</h1><p>{passed} of {len(verdicts)} presets show their signature.</p>"
        + "\n".join(_section(verdict, folder) for verdict in verdicts),
    )
    rows = []
    for verdict in verdicts:
        about, score = verdict.scenario.about, f"{verdict.trial.passes}/{len(verdict.trial.seeds)}"
        facts = [
            about.source,
            presets.FIDELITY[about.fidelity],
            score + f" **{verdict.word}**" * (not verdict.passed),
        ]
        rows.append([f"`{verdict.name}`", *(escape(fact, quote=False) for fact in facts)])
    write_text(
        folder / "summary.md",
        markdown_table(["Preset", "Source", "Kind", "Seeds passed"], rows),
    )


def render_thumbnail(preset: presets.Preset) -> None:
    scenario = load_scenario(preset.name)
    bare: dict[str, bool] = dict.fromkeys(("clock", "scale_bar", "colour_bar", "notices"), False)
    film([replace(scenario, view=scenario.view.model_copy(update=bare))], preset.thumbnail, Shot((384, 240)))


if __name__ == "__main__":
    for item in presets.catalogue():
        if len(sys.argv) == 1 or {item.name, item.model} & set(sys.argv):
            render_thumbnail(item)
