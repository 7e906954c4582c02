"""Ready pairs of runs that differ in one thing."""

from dataclasses import replace
from typing import Any

import shapely

from ...models.core.world import WorldObject
from .events import Add
from .file import load_scenario
from .scenario import Scenario

_PILLAR = WorldObject("pillar", "obstacle", shapely.Point(0, 3.5).buffer(0.4, quad_segs=8))

# For each side: its title, a preset, and changed parameters or an added object.
EXAMPLES: dict[str, tuple[tuple[str, str, Any], ...]] = {
    "With and without contagion": (
        ("Fear spreads", "hunt/fear-wave", {}),
        ("No contagion", "hunt/fear-wave", {"contagion": 0.0}),
    ),
    "Pillar or none": (("No pillar", "crowd/real-doorway", {}), ("A pillar", "crowd/real-doorway", _PILLAR)),
    "Locusts as published and stably integrated": (
        ("As published", "locust/fingers", {}),
        ("Stable steps", "locust/column", {}),
    ),
    "PDE beside particles": (("PDE", "kinetic/bump", {}), ("Particles", "kinetic-agents/bump", {})),
}
_WATCH = dict(
    zip(
        EXAMPLES,
        (
            "The same hunt twice. Where fear spreads, more prey usually survive.",
            "The same queue twice. See whether a pillar before the door changes the flow.",
            "Euler steps are unstable above a stability number of 2, and shed fingers. Relaxed steps are stable at any number.",
            "One model as a density and as particles, from the same start.",
        ),
        strict=True,
    )
)


def example(name: str) -> list[Scenario]:
    scenarios = []
    for title, preset, change in EXAMPLES[name]:
        scenario = load_scenario(preset)
        if isinstance(change, WorldObject):
            scenario, change = replace(scenario, world=scenario.setting.after(Add(change)).world), {}
        scenarios.append(
            replace(
                scenario.changed(change),
                about=scenario.about.model_copy(update={"title": title, "watch": _WATCH[name]}),
            )
        )
    return scenarios
