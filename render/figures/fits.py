"""The figure of a fit: each real distribution over the fitted one, in the fitted time and in the time kept out."""

import math
from typing import Any

import numpy as np

from ...lab.fitting.answer import Answer
from ...lab.fitting.measuring.measures import axis_of
from ...lab.fitting.measuring.observations import Ruler
from ...lab.fitting.verdict import Comparison
from ..visuals.legends import titled
from ..visuals.painter import Rect
from .sheet import Entry, Sheet

_COLUMNS = 4  # two measures side by side, each with its two stretches
_AGAINST_DISTANCE = {"company": "Count within", "alignment": "Mean cosine", "steering": "Turn towards (rad)"}


def draw_fit(sheet: Sheet, answer: Answer) -> None:
    em, theme = sheet.em, sheet.theme
    measures = list(dict.fromkeys(item.measure for item in answer.comparisons))
    sheet.paragraph(
        f"{answer.name}, fitted to {answer.problem.recording.name}. {answer.headline}",
        Rect(0, sheet.top, sheet.width, 0),
        bold=True,
    )
    runs = len(answer.comparisons[0].runs) if measures else 0
    sheet.legend(
        [
            Entry("Tracks", {"color": theme.plain}),
            Entry(f"Model: the mean and the span of {runs} free runs", {"color": theme.cool}),
        ]
    )
    top, width, height = sheet.top + 0.6 * em, sheet.width / _COLUMNS, 11 * em
    for item in answer.comparisons:
        row, column = divmod(2 * measures.index(item.measure) + item.kept_out, _COLUMNS)
        x, y = column * width, top + row * height
        if not item.kept_out:
            sheet.text(
                item.measure.label + " (not fitted)" * (not item.measure.fitted), x, y + 0.6 * em, bold=True
            )
        words = f"{'Time kept out' if item.kept_out else 'Fitted time'}: {'fails' if item.fails else 'no clear miss'}"
        sheet.text(words, x, y + 1.8 * em, color=theme.danger if item.fails else theme.faint)
        _panel(sheet, Rect(x, y + 2.6 * em, width - em, height - 3 * em), item, answer.found.setup.ruler)
    sheet.top = top + math.ceil(2 * len(measures) / _COLUMNS) * height


def _panel(sheet: Sheet, rect: Rect, item: Comparison, ruler: Ruler) -> None:
    measure, axis = item.measure, axis_of(item.measure, ruler)
    look: dict[str, Any]
    if measure.top:
        axes = sheet.plot(rect, titled(measure.label, measure.unit_in(ruler)), "Share")
        real, runs = np.repeat(item.real[:-2], 2), np.repeat(item.runs[:, :-2], 2, axis=1)
        axis, look = np.repeat(axis, 2)[1:-1], {}
    else:
        axes = sheet.plot(rect, f"Distance ({ruler.unit})", _AGAINST_DISTANCE[measure.name])
        real, runs, look = item.real, item.runs, {"marker": "o", "markersize": 0.25 * sheet.em}
        labels = axes.xaxis.get_major_formatter()
        axes.set_xscale("log")
        axes.set_xticks([float(f"{value:.1g}") for value in axis[::3]])
        axes.xaxis.set_major_formatter(labels)
        if measure.name == "company" and real.max() > 0:  # or the near counts would vanish
            axes.set_yscale("log")
            axes.yaxis.set_major_formatter("{x:g}")
        axes.minorticks_off()
    axes.fill_between(
        axis, runs.min(axis=0), runs.max(axis=0), color=sheet.theme.cool, alpha=0.25, linewidth=0
    )
    axes.plot(axis, runs.mean(axis=0), color=sheet.theme.cool, **look)
    axes.plot(axis, real, color=sheet.theme.plain, linewidth=0.09 * sheet.em, **look)
    if measure.top:
        axes.set_ylim(bottom=0)
