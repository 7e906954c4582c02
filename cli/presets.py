"""`swarmscope list` and `swarmscope show`"""

import json
import sys
from typing import Annotated

import typer

from .common import ScenarioName, scenario_from


def list_presets(
    as_json: Annotated[bool, typer.Option("--json", help="Print a JSON array.")] = False,
) -> None:
    """List the presets."""
    from ..lab.scenario.presets import catalogue, study_titles

    presets = catalogue()
    if as_json:
        rows = [
            {"name": p.name, "model": p.model, "title": p.about.title, "source": p.about.source}
            for p in presets
        ]
        print(json.dumps(rows, indent=2))
        return
    width, family = max(len(preset.name) for preset in presets), ""
    for preset in presets:
        if preset.family != family:
            print(f"\n{preset.family}" if family else preset.family)
            family = preset.family
        print(f"  {preset.name:{width}}  {preset.about.title}")
    print("\nStudies, for `swarmscope sweep`")
    for name, title in study_titles().items():
        print(f"  {name:{width}}  {title}")


def show(name: ScenarioName) -> None:
    """Print a scenario as TOML, with every value filled in, to copy and edit."""
    from ..lab.scenario.file import to_toml

    # TOML is UTF-8 whatever the terminal's code page.
    sys.stdout.buffer.write(to_toml(scenario_from(name)).encode())
