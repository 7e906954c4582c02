"""Figures of a model's chart, such as its spectrum, and of a sweep's curves or phase diagram."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap

from ...lab.scenario.scenario import Scenario
from ...lab.sweeps.study import Study
from ...lab.sweeps.table import Cell, reasons
from ...models.core.errors import InputError
from ...models.core.frame import Chart
from ...models.core.parameters import Value
from ...models.core.quantities import Quantity
from ..visuals.legends import Key, titled
from ..visuals.painter import Rect
from ..visuals.scales import SteadyRange, number
from ..visuals.theme import CATEGORIES, colour_map
from .account import Account, Table, sentence, settings_of, title_of
from .sheet import Entry, Sheet

_MOST_CURVES = 24


def _looks(sheet: Sheet) -> Iterator[dict[str, Any]]:
    """Curves differ in shape as well as in colour, so that they survive a grey print."""
    inks = itertools.cycle(sheet.theme.series[:5])
    dashes = itertools.cycle(["-", (0, (4, 1.2)), (0, (1, 1)), (0, (5, 1, 1, 1))])
    return (
        {"color": ink, "linestyle": dash, "marker": marker}
        for ink, dash, marker in zip(inks, dashes, itertools.cycle("os^Dv<"), strict=False)
    )


def _axes(sheet: Sheet, x_label: str, y_label: str, tall: float = 0.66) -> Any:
    rect = Rect(0, sheet.top, sheet.width, max(12 * sheet.em, min(tall * sheet.width, 32 * sheet.em)))
    sheet.top = rect.bottom
    return sheet.plot(rect, *(label[:1].upper() + label[1:] for label in (x_label, y_label)))


def draw_chart(sheet: Sheet, chart: Chart, scenario: Scenario, varied: Sequence[str] = ()) -> Account:
    axes, entries = _axes(sheet, chart.x_label, chart.y_label), []
    for curve, look in zip(chart.curves, _looks(sheet), strict=False):
        look |= (
            {"linestyle": "none", "markersize": 0.28 * sheet.em, "markeredgewidth": 0}
            if curve.dots
            else {"marker": ""}
        )
        axes.plot(curve.x, curve.y, **look)
        entries += [Entry(curve.label, look | {"markersize": 0.5 * sheet.em})] * bool(
            curve.label and len(curve.x)
        )
    if axes.dataLim.y0 < 0 < axes.dataLim.y1:
        axes.axhline(0, color=sheet.theme.faint, linewidth=0.4, zorder=0)
    sheet.legend(entries[:_MOST_CURVES])
    lead = " ".join(map(sentence, (sheet.style.title or title_of(scenario), chart.title, *chart.notes)))
    rows = [
        [curve.label, *pair]
        for curve in chart.curves
        for pair in zip(curve.x.tolist(), curve.y.tolist(), strict=True)
    ]
    table = Table(("curve", chart.x_label, chart.y_label), lambda: rows)
    return Account([lead, settings_of(scenario, varied)], {"curves": table}, [scenario])


def draw_sweep(sheet: Sheet, study: Study, cells: Sequence[Cell], name: str, diagram: bool) -> Account:
    """Curves against the first thing varied, or with `diagram` a cell for each pair of two."""
    scenario, metric = study.scenario, study.scenario.model.quantities("metric")[name]
    if not (study.vary and any(cell.points for cell in cells)):
        raise InputError(
            f"no run has a value of {name} to draw" if study.vary else "this sweep varies nothing"
        )
    parameters = [scenario.adjustable(key) for key in study.vary]
    labels = [
        titled(key if "." in key else item.label, item.unit * scenario.has_units)
        for key, item in zip(study.vary, parameters, strict=True)
    ]
    label, axes = titled(metric.label, metric.unit * scenario.has_units), list(study.vary.values())
    runs = f"{study.seeds:,} run{'s' * (study.seeds > 1)}"
    if diagram and len(axes) == 2:
        _diagram(sheet, _axes(sheet, *labels, tall=0.75), cells, axes, metric, label, study.seeds)
        how = f"A cell is the {'commonest label' if metric.labels else 'mean'} of {runs}"
    else:
        _curves(sheet, _axes(sheet, labels[0], label), cells, axes, metric, labels, study.seeds)
        how = f"Points are the {'commonest labels' if metric.labels else 'means'} of {runs}"
        how += ", bars their 95 % confidence intervals by Student's t, and faint dots the single runs" * (
            study.seeds > 1 and not metric.labels
        )
    left_out = sum((cell.left_out for cell in cells), Counter[str]())
    parts = (
        sheet.style.title or study.title or title_of(scenario),
        f"{label} against {' and '.join(labels).lower()}",
        metric.help,
        f"Each run gives its mean over the last {100 * study.average:g} % of its length"
        if study.average
        else "Each run gives its final value",
        how,
        f"A fraction says how many runs have a value; the others are in no mean: {reasons(left_out)}"
        * bool(left_out),
    )
    rows = [
        [
            *cell.values,
            metric.labels[int(cell.mean)] if metric.labels and cell.points else cell.mean,
            cell.margin,
            len(cell.points),
        ]
        for cell in cells
    ]
    table = Table((*study.vary, f"mean_{name}", "half_interval", "runs"), lambda: rows)
    caption = [" ".join(map(sentence, filter(None, parts))), settings_of(scenario, study.vary)]
    return Account(caption, {"points": table}, [scenario])


def _word(value: Value) -> str:
    return (
        ("off", "on")[value]
        if isinstance(value, bool)
        else value
        if isinstance(value, str)
        else number(value)
    )


def _words(values: Sequence[Value]) -> list[str]:
    """Three digits, unless it takes more to tell the values apart."""
    short = [
        _word(float(f"{value:.3g}") if isinstance(value, float) and abs(value) < 100 else value)
        for value in values
    ]
    return short if len(set(short)) == len(values) else list(map(_word, values))


def _name_ticks(sheet: Sheet, axis: Any, values: Sequence[Value], room: float) -> None:
    """`room` is the axis' length. Numbers are thinned out to fit; words never are, but they may be turned."""
    words, upright = list(map(sheet.lettered, _words(values))), axis.axis_name == "y"
    need = 1.4 * sheet.em if upright else max(map(sheet.measure, words[:200])) + 0.6 * sheet.em
    every = int(need * len(words) / room) + 1
    if isinstance(values[0], str) and every > 1:
        axis.set_ticks(
            range(len(words)),
            words,
            **({} if upright else {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}),
        )
    else:
        axis.set_ticks(range(0, len(words), every), words[::every])


def _count(sheet: Sheet, axes: Any, place: tuple[float, float], cell: Cell, seeds: int, lift: float) -> None:
    if cell.left_out:
        plate = {"facecolor": sheet.theme.ground, "alpha": 0.7, "linewidth": 0, "pad": 0.4}
        look = {"ha": "center", "va": "center", "fontsize": 0.8 * sheet.em, "bbox": plate}
        axes.annotate(f"{len(cell.points)}/{seeds}", place, (0, lift), textcoords="offset points", **look)


def _curves(
    sheet: Sheet, axes: Any, cells: Sequence[Cell], values: list[tuple[Value, ...]], metric: Quantity,
    labels: list[str], seeds: int,
) -> None:  # fmt: skip
    numeric = all(not isinstance(value, bool | str) and np.isfinite(value) for value in values[0])
    series: dict[tuple[Value, ...], list[Cell]] = {}
    for cell in cells:
        series.setdefault(cell.values[1:], []).append(cell)
    if len(series) > _MOST_CURVES:
        raise InputError(f"this would be {len(series)} curves; a figure holds at most {_MOST_CURVES}")
    entries, floor = [], min(cell.figures.min() for cell in cells if cell.points)
    for (rest, group), look in zip(series.items(), _looks(sheet), strict=False):
        x = np.array(
            [cell.values[0] if numeric else values[0].index(cell.values[0]) for cell in group], float
        )
        order, (mean, margin) = np.argsort(x), np.array([[cell.mean, cell.margin] for cell in group]).T
        look |= {"markersize": 0.4 * sheet.em} | (
            {} if numeric and not metric.labels else {"linestyle": "none"}
        )
        single = (
            np.repeat(x, [len(cell.points) for cell in group]),
            np.concatenate([cell.figures for cell in group]),
        )
        axes.plot(*single, ".", color=look["color"], alpha=0.3, markersize=0.45 * sheet.em, markeredgewidth=0)
        axes.errorbar(x[order], mean[order], margin[order], elinewidth=0.6, **look)
        axes.update_datalim([(at, floor) for at in x])
        for at, cell in zip(x, group, strict=True):
            _count(sheet, axes, (at, cell.mean if cell.points else floor), cell, seeds, sheet.em)
        entries.append(
            Entry(
                ", ".join(f"{key} = {_word(value)}" for key, value in zip(labels[1:], rest, strict=True)),
                look,
            )
        )
    axes.autoscale_view()
    if not numeric:
        _name_ticks(sheet, axes.xaxis, values[0], 0.75 * sheet.width)
    if metric.labels:
        axes.yaxis.set_ticks(range(len(metric.labels)), list(map(sheet.lettered, metric.labels)))
    sheet.legend(entries if len(values) > 1 else [])


def _diagram(
    sheet: Sheet, axes: Any, cells: Sequence[Cell], values: list[tuple[Value, ...]], metric: Quantity,
    label: str, seeds: int,
) -> None:  # fmt: skip
    means = np.array([cell.mean for cell in cells]).reshape(len(values[0]), len(values[1])).T
    colours = colour_map(sheet.theme.name, "agents", "categories" if metric.labels else "sequential")
    if metric.labels:
        present = np.unique(means[np.isfinite(means)]).astype(int)
        inks = (
            colours[(256 * (1.5 + np.arange(len(present)) % CATEGORIES) / (CATEGORIES + 1)).astype(int)] / 255
        )
        shades = np.where(np.isfinite(means), np.searchsorted(present, means), np.nan)
        limits = -0.5, len(present) - 0.5
        square = {"linestyle": "none", "marker": "s", "markeredgewidth": 0}
        sheet.legend(
            [
                Entry(metric.labels[index], square | {"color": ink})
                for index, ink in zip(present, inks, strict=True)
            ]
        )
    else:
        inks, shades, limits = colours / 255, means, SteadyRange().of(means, thinned=True)
        sheet.colour_bars([Key(label, limits, colours)])
    edges = [np.arange(len(axis) + 1) - 0.5 for axis in values]
    axes.pcolormesh(
        *edges,
        shades,
        cmap=ListedColormap(inks),
        vmin=limits[0],
        vmax=limits[1],
        edgecolors="face",
        linewidth=0.2,
        rasterized=means.size > 20_000,
    )
    _name_ticks(sheet, axes.xaxis, values[0], 0.75 * sheet.width)
    _name_ticks(sheet, axes.yaxis, values[1], min(0.55 * sheet.width, 27 * sheet.em))
    for index, cell in enumerate(cells) if len(cells) <= 400 else ():
        _count(sheet, axes, divmod(index, len(values[1])), cell, seeds, 0)
