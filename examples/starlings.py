"""Starlings heed their seven nearest neighbours, however far away those are (after Ballerini et al. 2008)."""

import numpy as np

from swarmscope import Parameter, Swarm, metric


class Starlings(Swarm):
    name = "starlings"
    title = "Starlings"
    view = {"colour": "direction", "plots": ["alignment", "groups"], "follow": True}
    parameters = (
        Parameter("agents", 400, 0, 100_000, live=False, help="How many birds start."),
        Parameter("heeded", 7, 0, 30, help="How many neighbours each bird heeds."),
        Parameter("cone", 300.0, 0.0, 360.0, unit="°", help="The angle that a bird sees."),
        Parameter("roost", 1.0, 0.0, 10.0, help="How strongly the roost draws the birds back."),
        Parameter("noise", 0.1, 0.0, 2.0, help="The size of the error in each step."),
        Parameter("speed", 0.2, 0.0, 1.0, help="Distance flown in each step."),
    )

    def reach(self):
        return 2.0

    def start_positions(self, count, rng):
        return rng.normal(0, 0.25 * np.sqrt(count), (count, 2))

    def move(self):
        heading = self.agents["heading"]
        near = self.neighbours(nearest=self.p.heeded, cone=self.p.cone)
        pull = 0.3 * np.tanh(near.distance - 1) / (near.distance + 1e-9)  # apart when close, else together
        wish = heading + near.mean(heading[near.j] + pull[:, None] * near.offset)
        wish -= 0.001 * self.p.roost * self.agents["position"]  # the roost is at (0, 0)
        wish += self.p.noise * np.column_stack([self.normal(0), self.normal(1)])
        self.agents["heading"] = wish / np.linalg.norm(wish, axis=1, keepdims=True)
        self.agents["position"] += self.p.speed * self.agents["heading"]

    @metric("Alignment")
    def alignment(self):
        """1 when each bird flies the way of its nearest, also if there are several flocks."""
        near, heading = self.neighbours(nearest=1), self.agents["heading"]
        return np.sum(heading[near.i] * heading[near.j]) / max(1, self.count)
