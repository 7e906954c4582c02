"""What a step of each model costs for each agent or cell, and what a sweep adds to its runs."""

import math
from collections.abc import Iterator

from peers import hall
from timing import Row, medians, shown, start, steps

import swarmscope
from swarmscope.lab.running.run import Run
from swarmscope.lab.scenario.file import load_scenario
from swarmscope.lab.sweeps.cluster import connected
from swarmscope.lab.sweeps.workers import measure_run
from swarmscope.models.bases.agents import AgentModel
from swarmscope.models.registry import families

_AGENTS = 2000
_EXTENTS = ("start_size", "start_radius", "box_size")


def _large(name: str) -> Run:
    """With 2,000 agents, or its default if that is more, as far apart as by default."""
    run = start(name)
    if not isinstance(run.model, AgentModel) or run.model.count >= _AGENTS:
        return run
    values, growth = run.scenario.parameters, (_AGENTS / run.model.count) ** (1 / run.model.dimensions)
    wider = {key: values[key] * growth for key in _EXTENTS if key in values and name != "ring"}
    return hall(_AGENTS) if name == "crowd" else start(name, agents=_AGENTS, **wider)


def models() -> Iterator[Row]:
    for name in families():
        run = _large(name)
        model, (seconds,) = run.model, medians(steps(run, 4), rounds=3)
        if isinstance(model, AgentModel):
            count, what = model.count, "agent"
        else:
            count, what = model.grid.nx * model.grid.ny * getattr(model.p, "headings", 1), "cell"
        yield Row(
            f"`{name}`",
            f"{shown(seconds / 4)} a step of {count:,} {what}s",
            1e9 * seconds / 4 / count,
            math.nan,
            "ns",
        )


def sweep() -> Iterator[Row]:
    scenario = load_scenario("vicsek")
    (second,) = medians(lambda: measure_run(Run(scenario.changed(steps=1000))))
    length = round(1000 * 0.01 / second)

    def alone() -> None:
        for seed in range(1000):
            measure_run(Run(scenario.changed(steps=length, seed=seed)))

    with connected(2) as client:
        own, swept = medians(
            alone, lambda: swarmscope.sweep("vicsek", seeds=1000, steps=length, client=client), rounds=1
        )
    measured = f"{shown(swept)}; one after another: {shown(own)}"
    yield Row(
        "A sweep of 1,000 runs on two workers, against half their own time",
        measured,
        2 * swept / own,
        1.5,
        at_most=True,
    )
