"""Ants that carry food home lay a trail, and searching ants follow it to the food."""

import numpy as np

from swarmscope import Field, Parameter, Swarm, agent_value, metric

FOOD = np.array([14.0, 8.0])  # the nest is at (0, 0)


class Ants(Swarm):
    name = "ants"
    title = "Ants on a trail"
    torus = (-25, -25, 25, 25)
    view = {"colour": "task", "field": "scent", "plots": ["delivered"]}
    scent = Field("Scent", cells=100)
    shared = {"food": 0}
    parameters = (
        Parameter("agents", 200, 0, 50_000, live=False, help="How many ants there are."),
        Parameter("following", 0.5, 0.0, 2.0, help="How sharply a searcher turns towards more scent."),
        Parameter("fading", 0.02, 0.0, 1.0, help="The rate at which the scent fades."),
        Parameter("speed", 0.4, 0.0, 1.0, help="Distance walked in each step."),
    )

    def start_positions(self, count, rng):
        return rng.normal(0, 1, (count, 2))

    def new_agents(self, position, rng):
        return super().new_agents(position, rng) | {"task": "searching"}

    def move(self):
        place, heading, task = self.agents["position"], self.agents["heading"], self.agents["task"]
        home = (task == "carrying") & (np.hypot(*place.T) < 1.5)
        task[home], heading[home] = "searching", -heading[home]
        task[np.hypot(*(place - FOOD).T) < 2] = "carrying"
        self.shared["food"] += home.sum()

        side = heading[:, ::-1] * [-1, 1]  # an ant smells ahead, to its left and to its right
        left, right = (self.scent.at(place + 1.5 * heading + way * side) for way in (1, -1))
        turn = self.p.following * (left - right) / (left + right + 0.05) + 0.2 * self.normal(0)
        angle = np.arctan2(heading[:, 1], heading[:, 0]) + turn
        angle = np.where(
            task == "carrying", np.arctan2(-place[:, 1], -place[:, 0]) + 0.3 * self.normal(0), angle
        )
        heading[:] = np.column_stack([np.cos(angle), np.sin(angle)])
        place += self.p.speed * heading

        self.scent.add(0.1 * (task == "carrying"))
        self.scent.spread(0.02)
        self.scent.fade(self.p.fading)

    @agent_value("Task")
    def task(self):
        """Whether the ant is searching or carrying."""
        return self.agents["task"]

    @metric("Food delivered")
    def delivered(self):
        """How many loads have reached the nest."""
        return self.shared["food"]
