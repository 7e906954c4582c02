"""Fish that heed a few neighbours in front, and either average their advice or pick one.

Of the fish within r3 and outside the blind sector, a fish takes the k nearest to straight ahead.
Each proposes a turn, by its distance d:

    d < r1        the smaller turn that sets the fish at right angles to that neighbour's heading
    d < r2        the turn onto that neighbour's heading
    otherwise     the turn towards that neighbour

The rule "average" takes the mean. The rule "decide" draws one, with weights 1, 1/2, 1/4, ... from
the front. Then, for all at once:

    heading <- heading + turn + σ ξ      ξ is standard normal; a lone fish turns at random
    speed   ~  Gamma of shape 4, drawn anew
    x       <- x + speed heading dt

Lengths are in body lengths. Averaging gives a polarised school, and deciding a loose shoal.
"""

import math
from typing import ClassVar

import numpy as np

from ..bases.swarm import Swarm
from ..core.frame import Array, Zone
from ..core.parameters import Parameter
from ..measures import mills
from ..numerics.jit import kernel
from ..numerics.shapes import random_directions, random_in_ball, rotated
from .ball_start import ball_parameters

_SHAPE = 4  # of the gamma distribution of speeds


class HuthWissel(Swarm):
    """Huth and Wissel's school, on the open plane.

    Notes
    -----
    Angles are degrees in the parameters and radians in the code. `agents` holds, for n animals:

    position : (n, 2)
        In body lengths.
    velocity : (n, 2)
        That of the last step, in body lengths per second.
    """

    name = "huth-wissel"
    title = "Huth and Wissel's fish"
    source = "Huth and Wissel (1992), Journal of Theoretical Biology 156, 365"
    length_unit = "BL"
    time_unit = "s"
    default_steps = 200
    view: ClassVar = {"colour": "direction", "plots": ["polarisation", "nearest_neighbour"], "follow": True,
                      "trails": True, "pace": 5.0}  # fmt: skip
    parameters = (
        Parameter("rule", "average", choices=("average", "decide"),
                  help="Take the mean of the neighbours' proposals, or draw one of them."),
        Parameter("heeded", 4, 1, 50, symbol="k", slider=(1, 6),
                  help="How many neighbours count, taken from straight ahead outwards."),
        Parameter("repulsion_range", 0.5, 0.0, 100.0, unit="BL", symbol="r1", slider=(0, 2),
                  help="A fish veers from a neighbour that is this close."),
        Parameter("alignment_range", 2.0, 0.0, 100.0, unit="BL", symbol="r2", slider=(0, 5),
                  help="From there out to this distance it swims parallel."),
        Parameter("sight", 5.0, 0.1, 100.0, unit="BL", symbol="r3", slider=(1, 15),
                  help="From there out to this distance it approaches. It sees no farther."),
        Parameter("view_angle", 300.0, 0.0, 360.0, unit="°", slider=(180, 360),
                  help="The full angle that it sees. The rest is blind, behind it."),
        Parameter("noise", 15.0, 0.0, 180.0, unit="°", symbol="σ", slider=(0, 45),
                  help="The standard deviation of the error in each turn."),
        Parameter("cruise_speed", _SHAPE / 3.3, 0.01, 100.0, unit="BL/s", slider=(0.2, 4),
                  help="The mean of the speeds that it draws."),
        Parameter("time_step", 0.5, 0.01, 5.0, unit="s", symbol="dt", slider=(0.1, 1), live=False,
                  help="The time between two decisions. It changes the behaviour, not just the accuracy."),
        *ball_parameters(8, 3000, 2.0, "BL"),
    )  # fmt: skip

    # The start.

    def start_positions(self, count: int, rng: np.random.Generator) -> Array:
        return random_in_ball(count, self.dimensions, self.p.start_radius, rng)

    def new_agents(self, position: Array, rng: np.random.Generator) -> dict[str, Array]:
        return {"velocity": self.cruise() * random_directions(len(position), 2, rng)}

    # One step.

    def move(self) -> None:
        p, heading = self.p, self.headings()
        fish, rank, proposal = self._proposals(heading)
        heeded = np.bincount(fish, minlength=self.count)
        if p.rule == "average":
            weight = 1 / heeded[fish]
        else:
            # The weights 1, 1/2, ... up to rank r add up to 2 - 2^-r, which inverts in closed form.
            drawn = np.floor(-np.log2(1 - self.uniform(0) * (1 - 0.5**heeded)))
            weight = rank == drawn[fish]
        turn = np.bincount(fish, weight * proposal, self.count) + math.radians(p.noise) * self.normal()
        turn = np.where(heeded > 0, turn, 2 * np.pi * self.uniform(1))
        waits = [-np.log1p(-self.uniform(2 + draw)) for draw in range(_SHAPE)]  # their sum is gamma
        self.agents["velocity"] = self.cruise() * np.mean(waits, axis=0)[:, None] * rotated(heading, turn)
        self.agents["position"] += self.dt * self.agents["velocity"]

    def _proposals(self, heading: Array) -> tuple[Array, Array, Array]:
        """Per heeded neighbour: the fish that heeds it, its rank from the front, and its turn."""
        p, pairs, facing = self.p, self.neighbours(self.p.sight), heading[:, 0] + 1j * heading[:, 1]
        front, rank = _foremost(pairs.i, pairs.offset, heading, p.heeded)
        pairs = pairs.where(front)
        back = facing[pairs.i].conj()
        bearing = np.angle((pairs.offset[:, 0] + 1j * pairs.offset[:, 1]) * back)
        parallel = np.angle(facing[pairs.j] * back)
        turn = np.where(pairs.distance < p.alignment_range, parallel, bearing)
        turn = np.where(pairs.distance < p.repulsion_range, parallel - np.copysign(np.pi / 2, parallel), turn)
        seen = np.abs(bearing) <= math.radians(p.view_angle) / 2
        return pairs.i[seen], rank[seen], turn[seen]

    # Scales and drawing.

    def cruise(self) -> float:
        return self.p.cruise_speed

    def reach(self) -> float:
        return 0.4 * self.p.sight

    def agent_size(self) -> float:
        return 0.5

    def link_range(self) -> float:
        return self.p.sight

    def zones(self) -> tuple[Zone, ...]:
        p, view = self.p, math.radians(self.p.view_angle)
        return (
            Zone("Repulsion", min(p.repulsion_range, p.sight), view),
            Zone("Alignment", min(p.alignment_range, p.sight), view),
            Zone("Attraction", p.sight, view),
        )

    # Metrics.

    tangential = mills.tangential


@kernel
def _foremost(fish: Array, offset: Array, heading: Array, most: int) -> tuple[Array, Array]:
    """The pairs that are among each fish's `most` nearest to straight ahead, and their ranks. A fish's pairs come together."""
    front, rank, keys = np.empty(len(fish), np.int64), np.empty(len(fish), np.int64), np.empty(len(fish))
    first = end = 0
    for pair in range(len(fish)):
        if pair and fish[pair] != fish[pair - 1]:
            first = end
        x, y = heading[fish[pair], 0], heading[fish[pair], 1]
        ahead, beside = (
            offset[pair, 0] * x + offset[pair, 1] * y,
            abs(offset[pair, 1] * x - offset[pair, 0] * y),
        )
        share = beside / (abs(ahead) + beside + 1e-300)
        key, slot = share if ahead >= 0 else 2 - share, end  # it rises with the bearing
        while slot > first and keys[slot - 1] > key:
            front[slot], keys[slot], slot = front[slot - 1], keys[slot - 1], slot - 1
        front[slot], keys[slot], rank[end] = pair, key, end - first
        end = min(end + 1, first + most)
    return front[:end], rank[:end]
