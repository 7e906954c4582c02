"""Reference tables derived from a model's declaration.

A docs page marks a table with `<!-- parameters: MODEL -->` or `<!-- metrics: MODEL -->` and `<!-- end -->`.
`python -m swarmscope.lab.reference PAGE...` fills them in, and a test keeps them current.
"""

import re
import sys
from pathlib import Path

from ..models.bases.model import Model
from ..models.core.parameters import Value
from ..models.registry import model_named
from .files.writing import write_text
from .scenario.scenario import default_values

_BLOCK = re.compile(r"(<!-- (parameters|metrics): ([\w-]+) -->\n).*?(<!-- end -->)", re.DOTALL)


def markdown_table(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def _shown(value: Value) -> str:
    return (
        f"{value:g}"
        if isinstance(value, float)
        else str(value).lower()
        if isinstance(value, bool)
        else str(value)
    )


def parameter_table(model: type[Model]) -> str:
    sets = model.parameter_sets.values()
    columns = [default_values(model, name) for name in model.parameter_sets or [""]]
    rows = []
    for item in model.parameters:
        defaults = [values[item.name] for values in columns]
        meaning = item.help + ("" if item.live else " Restarts the run.")
        meaning += ' Only with `{} = "{}"`.'.format(*item.needs) if item.needs else ""
        rows.append([f"`{item.name}`", item.symbol, *map(_shown, defaults), item.unit, item.allowed, meaning])
    titles = [choice.title for choice in sets] or ["Default"]
    return markdown_table(["Parameter", "Symbol", *titles, "Unit", "Allowed", "Meaning"], rows)


def metric_table(model: type[Model]) -> str:
    """The model's own metrics, without those that all agent models share."""
    shared = ("swarmscope.models.bases.agents", "swarmscope.models.bases.swarm")
    own = [
        item
        for name, item in model.quantities("metric").items()
        if getattr(model, name).__module__ not in shared
    ]
    return markdown_table(
        ["Metric", "Unit", "Meaning"], [[f"`{item.name}`", item.unit, item.help] for item in own]
    )


def refreshed(page: str) -> str:
    tables = {"parameters": parameter_table, "metrics": metric_table}
    return _BLOCK.sub(lambda found: found[1] + tables[found[2]](model_named(found[3])) + found[4], page)


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:]):
        write_text(path, refreshed(path.read_text(encoding="utf-8")))
