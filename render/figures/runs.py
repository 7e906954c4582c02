"""The figure of one run or two: lettered moments, and plots of metrics under them."""

import math
from collections.abc import Iterator, Sequence
from string import ascii_lowercase
from typing import Any

import numpy as np

from ..visuals.legends import titled
from ..visuals.painter import Rect
from .account import Account, Table, sentence, settings_of, title_of
from .moments import Take
from .panels import Panel, draw_panels, heading, unit_of
from .sheet import Entry, Sheet

_LETTERS = ascii_lowercase + "αβγδ"


def draw_runs(sheet: Sheet, takes: Sequence[Take]) -> Account:
    names = _names(takes)
    shown = [(name, take, moment) for name, take in zip(names, takes, strict=True) for moment in take.moments]
    plots = takes[0].plots
    letters = iter(_LETTERS if len(shown) + len(plots) > 1 else [""])
    panels = [Panel(next(letters), *parts) for parts in shown]
    plotted = {name: next(letters) for name in plots}
    if panels:
        draw_panels(sheet, panels)
    _draw_plots(sheet, takes, names, plotted, panels)
    tables = {}
    if any(len(panel.frame.id) for panel in panels):
        tables["agents"] = _agents(panels)
    if any(panel.frame.space_time or panel.frame.fields for panel in panels):
        tables["fields"] = Table(
            ("panel", "field", "time", "x", "y", "value", "value_y"), lambda: _fields(panels)
        )
    if plots:
        tables["plots"] = Table(("run", "time", *plots), lambda: _metrics(takes))
    notes = [note for take in takes for note in take.notes]
    notes += dict.fromkeys(panel.frame.notice for panel in panels if panel.frame.notice)
    return Account(
        _caption(sheet, takes, names, panels, plotted), tables, [take.scenario for take in takes], notes
    )


def _names(takes: Sequence[Take]) -> list[str]:
    if len(takes) == 1:
        return [""]
    names = [take.scenario.view.caption or title_of(take.scenario) for take in takes]
    return names if len(set(names)) > 1 else [f"{name} (run {index})" for index, name in enumerate(names, 1)]


def _metric_label(take: Take, name: str) -> str:
    metric = take.scenario.model.quantities("metric")[name]
    return titled(metric.label, unit_of(take, metric.unit))


def _draw_plots(
    sheet: Sheet, takes: Sequence[Take], names: list[str], plotted: dict[str, str], panels: Sequence[Panel]
) -> None:
    em, first = sheet.em, takes[0]
    columns = max(1, min(len(plotted), int(sheet.width / (19 * em))))
    columns = math.ceil(len(plotted) / math.ceil(len(plotted) / columns)) if plotted else 1
    width = (sheet.width - em * (columns - 1)) / columns
    height = float(np.clip(0.42 * width, 11 * em, 15 * em if panels else 30 * em))
    looks: list[dict[str, Any]] = [
        {"color": sheet.theme.cool},
        {"color": sheet.theme.accent, "dashes": (4, 1.2)},
    ]
    for index, (name, letter) in enumerate(plotted.items()):
        top = sheet.top + 0.4 * em if index % columns == 0 else sheet.top - height
        rect = Rect(index % columns * (width + em), top, width, height)
        heading(sheet, letter, "", rect)
        time = titled("Time", unit_of(first, first.scenario.model.time_unit))
        axes = sheet.plot(
            rect.inset(em * bool(letter), 1.2 * em * bool(letter), 0, 0), time, _metric_label(first, name)
        )
        for take, look in zip(takes, looks, strict=False):
            table = take.history.table  # a gap in the values stays a gap in the curve
            axes.plot(table[:, 1], table[:, take.history.columns.index(name)], **look)
        axes.margins(x=0)
        low, high = axes.dataLim.intervaly
        if 0 <= low < 0.5 * high:
            axes.set_ylim(bottom=0)
        marks: dict[str, list[Panel]] = {}
        for panel in panels:
            marks.setdefault(panel.time, []).append(panel)
        for same in marks.values():
            axes.axvline(
                at := same[0].frame.time, color=sheet.theme.faint, linewidth=0.4, dashes=(2, 2), clip_on=False
            )
            label = ",".join(panel.letter for panel in same)
            axes.annotate(
                label,
                (at, 1),
                (0, 1.5),
                axes.get_xaxis_transform(),
                "offset points",
                ha="center",
                va="bottom",
            )
        sheet.top = rect.bottom
    if plotted and len(takes) > 1:
        sheet.legend(list(map(Entry, names, looks)))


def _caption(
    sheet: Sheet, takes: Sequence[Take], names: list[str], panels: Sequence[Panel], plotted: dict[str, str]
) -> list[str]:
    def lettered(letter: str, text: str) -> str:
        return f"({letter}) {text}" if letter else text

    lead = sheet.style.title or " and ".join(dict.fromkeys(title_of(take.scenario) for take in takes))
    moments = (lettered(panel.letter, ", ".join(filter(None, [panel.run, panel.time]))) for panel in panels)
    parts = [lead, "; ".join(moments), *dict.fromkeys(text for take in takes for text in _explained(take))]
    for name, letter in plotted.items():
        help_text = takes[0].scenario.model.quantities("metric")[name].help
        parts += [lettered(letter, f"{_metric_label(takes[0], name)} against time"), help_text]
    parts.append("Dashed upright lines mark the moments shown" * bool(plotted and panels))
    settings = (
        f"{name}. " * bool(name) + settings_of(take.scenario) for name, take in zip(names, takes, strict=True)
    )
    return [" ".join(map(sentence, filter(None, parts))), *settings]


def _explained(take: Take) -> Iterator[str]:
    if not take.moments:
        return
    view, model, frame = take.scenario.view, take.scenario.model, take.moments[0].frame
    if frame.dimensions == 1:
        what = "each animal's path" if view.tracks else "the density"
        yield f"The diagram shows {what} up to that moment, and the profile above it the density at that moment"
        return
    if any(len(moment.frame.id) for moment in take.moments):
        yield (
            "Each symbol is an individual, and its shape shows the species"
            if frame.species
            else f"Each {model.glyph} is an individual"
            if model.glyph != "dart"
            else "Each dart is an individual, and points along its heading"
        )
        if view.colour:
            yield f"Its colour shows {model.quantities('value')[view.colour].label.lower()}"
        if view.trails:
            yield "Thin lines trail the latest paths"
    for name, what in ((view.field, "The shading shows"), (view.arrows, "Arrows show")):
        if name:
            yield f"{what} {model.quantities('field')[name].label.lower()}"
    if frame.torus:
        slid = view.follow and not all(moment.frame.world.objects for moment in take.moments)
        yield (
            "Opposite edges are joined"
            + "; the picture is slid round to centre any group, and thin lines mark the true edges" * slid
        )
    if frame.dimensions == 3:
        yield "The view is in perspective, and the scale bar holds at its centre"


def _agents(panels: Sequence[Panel]) -> Table:
    axes = "xyz"[: max(panel.frame.dimensions for panel in panels)]
    values = list(dict.fromkeys(name for panel in panels for name in panel.frame.values))

    def rows() -> Iterator[list[object]]:
        for panel in panels:
            frame = panel.frame
            table = np.full((len(frame.id), 2 * len(axes)), np.nan)
            for first, part in ((0, frame.position), (len(axes), frame.heading)):
                table[:, first : first + part.shape[1]] = part
            shown = [frame.values.get(name, np.full(len(table), np.nan)) for name in values]
            table = np.column_stack([table, *shown]).astype(object if frame.words else float)
            for name, words in frame.words.items():
                table[:, 2 * len(axes) + values.index(name)] = np.array(words)[frame.values[name].astype(int)]
            for row in np.argsort(frame.id):
                yield [panel.letter, frame.time, "agent", int(frame.id[row]), *table[row].tolist()]
            for index, place in enumerate(frame.predator_position.tolist()):
                yield [
                    panel.letter,
                    frame.time,
                    "predator",
                    index,
                    *place,
                    *[""] * (table.shape[1] - len(place)),
                ]

    return Table(("panel", "time", "kind", "id", *axes, *(f"heading_{axis}" for axis in axes), *values), rows)


def _fields(panels: Sequence[Panel]) -> Iterator[list[object]]:
    for panel in panels:
        frame, past = panel.frame, panel.frame.space_time
        if past:
            centres = np.linspace(past.left, past.right, 2 * past.density.shape[1] + 1)[1::2].tolist()
            for time, row in zip(past.times.tolist(), past.density, strict=True):
                for x, value in zip(centres, row.tolist(), strict=True):
                    yield [panel.letter, "density", time, x, "", value, ""]
        elif frame.grid:
            for name, field in frame.fields.items():
                for y, row in zip(frame.grid.y.tolist(), field, strict=True):
                    for x, value in zip(frame.grid.x.tolist(), row.tolist(), strict=True):
                        yield [
                            panel.letter,
                            name,
                            frame.time,
                            x,
                            y,
                            *(value if field.ndim == 3 else (value, "")),
                        ]


def _metrics(takes: Sequence[Take]) -> Iterator[list[object]]:
    for number, take in enumerate(takes, 1):
        columns = [take.history.columns.index(name) for name in ("time", *take.plots)]
        yield from ([number, *row] for row in take.history.table[:, columns].tolist())
