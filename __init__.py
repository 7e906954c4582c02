"""Swarmscope: a lab for collective motion.

    result = swarmscope.simulate("hunt/fear-wave", seed=3)
    result.final["position"], result.metrics["caught"]

The names in `__all__` are the whole public interface. They load on first use, and none loads Qt.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api.fitting import fit
    from .api.runs import Result, simulate, stability
    from .lab.plugins import load_plugin
    from .models.bases.swarm import Swarm
    from .models.core.errors import InputError, RunError
    from .models.core.parameters import Parameter
    from .models.core.quantities import agent_value, metric

__all__ = [
    "InputError",
    "Parameter",
    "Result",
    "RunError",
    "Swarm",
    "agent_value",
    "fit",
    "load_plugin",
    "metric",
    "simulate",
    "stability",
]

_HOMES = {
    "api.fitting": ("fit",),
    "api.runs": ("Result", "simulate", "stability"),
    "lab.plugins": ("load_plugin",),
    "models.core.errors": ("InputError", "RunError"),
    "models.core.parameters": ("Parameter",),
    "models.core.quantities": ("agent_value", "metric"),
    "models.bases.swarm": ("Swarm",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"swarmscope.{home}"), name)
    raise AttributeError(f"module 'swarmscope' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
