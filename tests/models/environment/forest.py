"""Starts each planar model among 1,000 pillars, and adds one. Prints how many did, and the peak megabytes."""

import resource
from dataclasses import replace
from pathlib import Path

import shapely

from swarmscope.lab.running.run import Run
from swarmscope.lab.scenario.events import Add
from swarmscope.lab.scenario.scenario import default_scenario
from swarmscope.models.core.world import OBSTACLE, WorldObject
from swarmscope.models.registry import families, model_named

resource.setrlimit(resource.RLIMIT_AS, (6 * 10**9,) * 2)
scenarios = [default_scenario(model) for model in map(model_named, families()) if OBSTACLE in model.objects]
for scenario in scenarios:
    if "dimensions" in scenario.parameters:
        scenario = scenario.changed({"dimensions": 2})
    if scenario.world.outline is not None:  # people need room between the pillars
        door = replace(scenario.world.objects[0], shape=shapely.LineString([(-1, 40), (1, 40)]))
        scenario = replace(
            scenario, world=replace(scenario.world, outline=shapely.box(-40, -40, 40, 40), objects=(door,))
        )
    left, bottom, right, top = Run(scenario).model.box()
    across, up = (right - left) / 33, (top - bottom) / 33
    centres = [shapely.Point(left + across * (1 + n % 32), bottom + up * (1 + n // 32)) for n in range(1000)]
    forest = [
        WorldObject(f"p{n}", "obstacle", centre.buffer(0.2 * across)) for n, centre in enumerate(centres)
    ]
    run = Run(replace(scenario, world=replace(scenario.world, objects=(*scenario.world.objects, *forest))))
    run.edit(Add(WorldObject("more", "obstacle", centres[500].buffer(2 * across))))
    run.advance()
# `getrusage` would count the process that started this one.
peak = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
print(len(scenarios), int(peak.split()[1]) / 1e3)
