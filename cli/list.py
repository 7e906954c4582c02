"""`swarmscope list`"""

import json
from typing import Annotated

import typer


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
