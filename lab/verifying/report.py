"""What `verify` found, as Markdown: counts by kind, and a row for each preset.

`python -m swarmscope.lab.verifying.report SUMMARY.md...` puts the rows of one or more runs of
`verify --out` into the manual, in place of those presets' old ones, and the counts into the README.
"""

import re
import sys
from html import escape
from pathlib import Path

from ..files.writing import write_text
from ..reference import markdown_table
from ..scenario import presets
from .verdict import Verdict

HEADER = ["Preset", "Source", "Kind", "Seeds passed (95 % interval)", "Verdict"]
Rows = dict[str, list[str]]  # by preset
_MEANINGS = {
    "As published": "The source prints every value that the pattern depends on.",
    "Altered": "Values differ from the source's, or it leaves them open.",
    "Our own": "No published result is claimed.",
}


def row_of(verdict: Verdict) -> list[str]:
    about = verdict.scenario.about
    word = "two outcomes" if verdict.passed and verdict.scenario.expect.other_outcome else verdict.word
    source = escape(" ".join(about.source.split()), quote=False)
    return [
        f"`{verdict.name}`",
        source,
        presets.FIDELITY[about.fidelity],
        verdict.share.replace(" seeds (", " ("),
        word,
    ]


def rows_in(text: str) -> Rows:
    cells = (line[2:-2].split(" | ") for line in text.splitlines() if line.startswith("| `"))
    return {row[0].strip("`"): row for row in cells if len(row) == len(HEADER) and row[2] in _MEANINGS}


def counts(rows: Rows) -> str:
    lines = []
    for kind, meaning in _MEANINGS.items():
        words = [row[-1] for row in rows.values() if row[2] == kind]
        passed, either = words.count("pass"), words.count("two outcomes")
        lines.append([kind, *map(str, (len(words), passed, either, len(words) - passed - either)), meaning])
    return markdown_table(["Kind", "Presets", "Pass", "Two outcomes", "Fail", "Meaning"], lines)


def summary(verdicts: list[Verdict]) -> str:
    rows = {verdict.name: row_of(verdict) for verdict in verdicts}
    return markdown_table(HEADER, list(rows.values())) + "\n" + counts(rows)


def refreshed(page: str, rows: Rows) -> str:
    blocks = {"counts": counts(rows), "presets": markdown_table(HEADER, list(rows.values()))}
    marked = r"(<!-- verified: (counts|presets) -->\n).*?(<!-- end -->)"
    return re.sub(marked, lambda found: found[1] + blocks[found[2]] + found[3], page, flags=re.DOTALL)


if __name__ == "__main__":
    pages, known = [Path("docs/validation.md"), Path("README.md")], Rows()
    for path in (pages[0], *map(Path, sys.argv[1:])):
        known |= rows_in(path.read_text(encoding="utf-8"))
    shipped = {name: known[name] for name in presets.paths() if name in known}
    for path in pages:
        write_text(path, refreshed(path.read_text(encoding="utf-8"), shipped))
