"""Food that the user paints, shared by the agent and the continuum locusts."""

from ..core.parameters import Parameter
from ..core.world import AREAS, ObjectKind, Tool

FOOD = ObjectKind(
    "food",
    AREAS,
    "paint",
    (Tool("Food", "brush", "grass", "Drag to paint food. Locusts stop on it and eat it away."),),
    (Parameter("amount", 1.0, 0.0, 1.0, symbol="f", help="How much food the patch holds at first."),),
)
