"""Starting a model's file, and carrying a scenario over to its edited code."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ...models import registry
from ...models.core.errors import InputError
from ..files.writing import write_text
from ..running.timeline import still_possible
from ..scenario.scenario import Scenario, default_scenario, default_view


def write_template(path: Path) -> None:
    """The model is named after its file."""
    words = re.findall(
        "[a-z0-9]+", unicodedata.normalize("NFKD", path.stem).encode("ascii", "ignore").decode().lower()
    )
    name = "-".join(words) or "model"
    if name in registry.families() or name[0].isdigit():
        name = f"my-{name}"
    text = Path(__file__).with_name("template.txt").read_text(encoding="utf-8")
    title = name.replace("-", " ").capitalize()
    write_text(path, text.replace('"my-model"', f'"{name}"').replace('"My model"', f'"{title}"'))


def with_new_code(scenario: Scenario, name: str) -> Scenario:
    """The scenario for the model that is now registered. What the user changed stays, as far as it still fits."""
    old, new = default_scenario(scenario.model), default_scenario(registry.model_named(name))
    new = replace(new, seed=scenario.seed, files=scenario.files)
    if scenario.about != old.about:
        new = replace(new, about=scenario.about)
    if scenario.world != old.world:
        new = replace(new, world=scenario.world)
    if (scenario.steps, scenario.time) != (old.steps, old.time):
        new = replace(new, steps=scenario.steps, time=scenario.time)
    for key, value in scenario.parameters.items():
        with suppress(InputError):
            new = new.changed({key: value}) if value != old.parameters[key] else new
    view, usual = {}, old.view.model_dump()
    for key, value in scenario.view.model_dump().items():
        with suppress(InputError):
            if value != usual[key]:
                new, view = (
                    replace(new, view=default_view(new.model, view | {key: value})),
                    view | {key: value},
                )
    return replace(new, events=still_possible(new.setting, scenario.events))
