"""A fit's report: one page of HTML that needs no other file."""

import base64
import io
from collections.abc import Iterable, Sequence
from html import escape

from ...lab.fitting.answer import Answer, written
from ...lab.output.summary import own_version

_STYLE = (
    "body{font:15px/1.5 sans-serif;max-width:60em;margin:2em auto;padding:0 1em;color:#1b1f24;background:#fff}"
    "td,th{text-align:left;padding:.2em 1.4em .2em 0;border-bottom:1px solid #ddd}table{border-collapse:collapse}"
)


def pictures(answer: Answer, kinds: Sequence[str]) -> list[bytes]:
    """The figure as a "png" or a "pdf" file."""
    from ..figures.fits import draw_fit
    from ..figures.sheet import Style, new_sheet

    files = [io.BytesIO() for _ in kinds]
    with new_sheet(Style(width=180, points=7)) as sheet:
        draw_fit(sheet, answer)
        sheet.finish()
        for kind, file in zip(kinds, files, strict=True):
            sheet.figure.savefig(
                file, format=kind, dpi=200, metadata={"CreationDate": None} if kind == "pdf" else None
            )
    return [file.getvalue() for file in files]


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    return f"<table>{line('th', header)}{''.join(line('td', row) for row in rows)}</table>"


def _list(lines: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(line)}</li>" for line in lines) + "</ul>"


def _section(answer: Answer, picture: bytes) -> str:
    rows = (
        (item.unknown.key, *written(item), f"{item.unknown.low:g} to {item.unknown.high:g}", item.status)
        for item in answer.estimates
    )
    image = base64.b64encode(picture).decode()
    return "\n".join(
        [
            f"<h2>{escape(answer.name)}</h2><p><b>{escape(answer.headline)}</b></p>",
            _table(("Parameter", "Estimate", "95 % interval", "Range", "It is"), rows),
            _list(answer.warnings),
            "<h3>Where it fails, and where not</h3>",
            _list(answer.findings),
            "<p>Agreement in the fitted time is no prediction. Only the time and the measures that were kept out test the model.</p>",
            f'<img style="max-width:100%" alt="The real distributions over the fitted ones" src="data:image/png;base64,{image}">',
            "<h3>How it was fitted</h3>",
            _list([*answer.notes, f"{answer.failures.total():,} of {answer.problem.runs:,} runs failed."]),
            _list(f"{count:,} × {cause}" for cause, count in answer.failures.most_common(20)),
        ]
    )


def ranking(ranked: Sequence[Answer]) -> list[tuple[str, str, str, str]]:
    return [
        (f"{place}", item.name, "unknown" if item.miss is None else f"{item.miss:.3f}", item.headline)
        for place, item in enumerate(ranked, 1)
    ]


def body(ranked: Sequence[Answer], figures: Sequence[bytes], understood: Sequence[str]) -> str:
    parts = [f"<h1>Fit to {escape(ranked[0].problem.recording.name)}</h1>"]
    if len(ranked) > 1:
        parts.append(_table(("Rank", "Model", "Miss in the time kept out", "Verdict"), ranking(ranked)))
        parts.append(
            "<p>A miss of 0.1 is about a tenth in each measure. The first of several poor fits is still poor.</p>"
        )
    parts += [*map(_section, ranked, figures), "<h2>The tracks</h2>", _list(understood)]
    return "\n".join([*parts, f"<p>Made with Swarmscope {own_version()}.</p>"])


def page(content: str) -> str:
    return f'<!doctype html>\n<html lang="en"><meta charset="utf-8"><title>Fit to tracks</title><style>{_STYLE}</style>\n{content}\n</html>\n'
