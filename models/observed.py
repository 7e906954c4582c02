"""Puts a model's agents where real individuals were seen, so that a run goes on from a recording."""

import numpy as np

from .bases.agents import AgentModel
from .core.frame import Array
from .numerics.shapes import lengths, unit


def place(model: AgentModel, ids: Array, position: Array, velocity: Array, origin: Array) -> Array:
    """Replace the agents by these n, and give their ids in the model, (n,).

    `ids` names the agent that has stood for each individual so far, or is -1. Such an agent keeps the traits
    that no recording shows, such as fear. `origin` is where each individual was first seen. Positions and
    velocities are (n, d), in the model's units.
    """
    ids, rng = ids.copy(), model.rng(2**20)
    new = ~np.isin(ids, model.agents["id"])
    spare = np.setdiff1d(model.agents["id"], ids)[: new.sum()]
    first = int(model.state["next_id"])
    if lacking := int(new.sum()) - len(spare):
        _grow(model, position[new][len(spare) :], rng)
    ids[new] = np.r_[spare, first + np.arange(lacking)]
    order = np.argsort(model.agents["id"])
    model.keep(order[np.searchsorted(model.agents["id"], ids, sorter=order)])
    traits, moving = model.agents, lengths(velocity) > 0
    traits["position"][:] = position
    for name, seen in (("heading", unit(velocity)), ("velocity", velocity), ("speed", lengths(velocity))):
        if name in traits and traits[name].shape == seen.shape:
            traits[name][moving] = seen[moving]
    if take_over := getattr(model, "take_over", None):
        take_over(origin, moving)
    model.forget()
    model.absorb(model.world)
    model.forget()
    return ids


def _grow(model: AgentModel, position: Array, rng: np.random.Generator) -> None:
    """A user's model may add traits after the start, which `new_agents` does not give. Those are copied."""
    old, model.agents = model.agents, {}
    count = len(old["id"])
    model.append(position, rng)
    for name, array in old.items():
        if name in model.agents:
            more = model.agents[name].astype(array.dtype)
        elif count:
            more = array[rng.integers(count, size=len(position))]
        else:
            more = np.zeros((len(position), *array.shape[1:]), array.dtype)
        model.agents[name] = np.concatenate([array, more])
