"""The Help menu's pages. The one about the running model is made from its declaration."""

import inspect
import sys
from html import escape
from importlib.metadata import version

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from ...lab.scenario.presets import FIDELITY
from ...lab.scenario.scenario import Scenario
from ...models.bases.model import Model
from ..widgets.basics import column
from ..widgets.editors import shown, typeset
from ..widgets.keys import key_name
from ..widgets.style import theme
from .equations import section_for, typeset_markdown

_CONTROLS = {
    "Space": "Play or pause",
    ". and ,": "One step forward or back",
    "Ctrl+R": "Restart, keeping your layout and parameters",
    "1 to 0": "Choose a tool",
    "Esc": "Cancel what you are drawing, or go back to Select",
    "Del": "Delete the selected object",
    "Scroll or pinch": "Zoom",
    "Right drag": "Pan; so does a left drag on empty space with Select, which orbits in 3-D",
    "F": "Fit the scene",
    "Hold a predator": "Steer it. While paused, drag it to a new place",
    "Drag the timeline": "Rewind. With the focus there: arrows, Home and End",
    "F9": "Start or stop recording",
}
_SHORTCUTS = ("Ctrl+R", "F9")


def _table(rows: list[list[str]], symbols: int | None = None) -> str:
    """The column `symbols` is typeset."""
    lines = (
        "".join(
            f"<td>{typeset(cell) if at == symbols else escape(cell)}</td>" for at, cell in enumerate(cells)
        )
        for cells in rows
    )
    return f'<table cellpadding="3">{"".join(f"<tr>{line}</tr>" for line in lines)}</table>'


def _from_docstring(model: type[Model]) -> str:
    """For a model that the manual does not cover, such as a user's own."""
    parts = []
    for block in (inspect.getdoc(sys.modules[model.__module__]) or "").split("\n\n"):
        lines = block.split("\n")
        prose = next((index for index, line in enumerate(lines) if line.startswith("    ")), len(lines))
        text, equations = (escape("\n".join(part)) for part in (lines[:prose], lines[prose:]))
        parts.append(
            f"<p>{text.replace('`', '')}</p>" * bool(text) + f"<pre>{equations}</pre>" * bool(equations)
        )
    return "".join(parts)


def model_page(scenario: Scenario, ratio: float = 1.0) -> str:
    """`ratio` is the screen's number of device pixels to a logical one."""
    model, about, defaults = scenario.model, scenario.about, scenario.defaults()
    parts = [f"<h2>{escape(model.title or model.name)}</h2><p><i>{escape(model.source)}</i></p>"]
    section = section_for(model.name)
    parts.append(typeset_markdown(section, theme().plain, ratio) if section else _from_docstring(model))
    if about.watch:
        origin = f"{about.source}. {FIDELITY[about.fidelity]}." if about.source else ""
        facts = f"{about.watch} {origin} {about.caveat}"
        parts.append(f"<h3>{escape(about.title)}</h3><p>{escape(facts)}</p>")
    rows = [
        [p.label, p.symbol, f"{shown(defaults[p.name])} {p.unit * scenario.has_units}", p.help]
        for p in model.declared()
        if p.acts(scenario.parameters)
    ]
    parts.append(f"<h3>Parameters and their defaults</h3>{_table(rows, symbols=1)}")
    parts.append(
        f"<h3>Metrics</h3>{_table([[metric.label, metric.help] for metric in model.quantities('metric').values()])}"
    )
    return "".join(parts)


def controls_page() -> str:
    rows = [[key_name(key) if key in _SHORTCUTS else key, effect] for key, effect in _CONTROLS.items()]
    return f"<h2>Mouse and keys</h2>{_table(rows)}"


def about_page() -> str:
    return (
        f"<h2>Swarmscope {version('swarmscope')}</h2><p>A lab for collective motion, under the MIT licence.</p>"
        "<p>It is a research tool, not a certified egress calculation. When you publish a result, cite the "
        "model's source, which Help &gt; This model gives.</p><p>It uses Qt through PySide6, under the LGPL.</p>"
    )


class Page(QDialog):
    def __init__(self, parent: QWidget, title: str, markup: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(*((920, 640) if len(markup) > 2000 else (620, 400)))
        self.text = QTextBrowser()
        self.text.document().setDocumentMargin(14)
        self.text.setHtml(markup)
        self.setLayout(column(self.text))
