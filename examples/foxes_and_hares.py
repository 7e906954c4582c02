"""Hares breed where there is room. Foxes eat hares, breed when they are fed, and starve when they are not."""

import numpy as np

from swarmscope import Parameter, Swarm, metric


class FoxesAndHares(Swarm):
    name = "foxes-and-hares"
    title = "Foxes and hares"
    torus = (0, 0, 60, 60)
    glyphs = {"hare": "disc", "fox": "dart"}
    view = {"plots": ["hares", "foxes"]}
    parameters = (
        Parameter("agents", 600, 0, 50_000, live=False, help="How many animals start. A tenth are foxes."),
        Parameter("births", 0.03, 0.0, 0.2, help="A lone hare's chance to breed in a step."),
        Parameter("hunger", 0.02, 0.0, 0.2, help="The energy that a fox uses in a step."),
        Parameter("meal", 0.18, 0.0, 1.0, help="The energy that a fox gets from a hare."),
        Parameter("speed", 0.4, 0.0, 1.0, help="Distance moved in each step."),
    )

    def start_positions(self, count, rng):
        return rng.uniform(0, 60, (count, 2))

    def new_agents(self, position, rng):
        species = np.where(rng.random(len(position)) < 0.1, "fox", "hare")
        return super().new_agents(position, rng) | {"species": species, "energy": np.ones(len(position))}

    def move(self):
        animals, near = self.agents, self.neighbours(2.0)
        fox = animals["species"] == "fox"
        angle = np.arctan2(*animals["heading"].T[::-1]) + 0.4 * self.normal(0)
        animals["heading"] = np.column_stack([np.cos(angle), np.sin(angle)])
        animals["position"] += self.p.speed * animals["heading"]

        bites = near.where(fox[near.i] & ~fox[near.j] & (near.distance < 0.7)).closest()
        eaten, first = np.unique(bites.j, return_index=True)  # one hare feeds one fox
        animals["energy"][bites.i[first]] += self.p.meal
        animals["energy"][fox] -= self.p.hunger
        dead = (animals["energy"] <= 0) | np.isin(np.arange(self.count), eaten)

        room = 1 - near.count() / 8
        parents = ~dead & np.where(fox, animals["energy"] > 2, self.uniform(1) < self.p.births * room)
        animals["energy"][parents & fox] /= 2
        self.breed(parents)
        self.die(np.flatnonzero(dead))  # by row, since the children have made the arrays longer

    @metric("Hares")
    def hares(self):
        return np.sum(self.agents["species"] == "hare")

    @metric("Foxes")
    def foxes(self):
        return np.sum(self.agents["species"] == "fox")
