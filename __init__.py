"""Swarmscope: a lab for collective motion.

    run = swarmscope.Simulation("hunt/fear-wave", seed=3)
    run.step(30)
    run.state["position"], run.metrics["caught"]

The names in `__all__` are the whole public interface. They load on first use, and none loads Qt.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api.catalogue import presets
    from .api.fitting import fit
    from .api.runs import Result, simulate, stability
    from .api.simulation import Simulation
    from .api.sweeping import sweep
    from .api.tracks import read_tracks
    from .lab.plugins import load_plugin
    from .models.bases.swarm import Swarm
    from .models.core.errors import InputError, RunError
    from .models.core.parameters import Parameter
    from .models.core.quantities import agent_value, metric
    from .models.environment.field import Field

__all__ = [
    "Field",
    "InputError",
    "Parameter",
    "Result",
    "RunError",
    "Simulation",
    "Swarm",
    "agent_value",
    "fit",
    "load_plugin",
    "metric",
    "presets",
    "read_tracks",
    "simulate",
    "stability",
    "sweep",
]

_HOMES = {
    "api.fitting": ("fit",),
    "api.catalogue": ("presets",),
    "api.runs": ("Result", "simulate", "stability"),
    "api.simulation": ("Simulation",),
    "api.sweeping": ("sweep",),
    "api.tracks": ("read_tracks",),
    "lab.plugins": ("load_plugin",),
    "models.bases.swarm": ("Swarm",),
    "models.core.errors": ("InputError", "RunError"),
    "models.core.parameters": ("Parameter",),
    "models.core.quantities": ("agent_value", "metric"),
    "models.environment.field": ("Field",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"swarmscope.{home}"), name)
    raise AttributeError(f"module 'swarmscope' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
