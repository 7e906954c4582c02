"""The parameters of a start in open space, with the animals spread evenly over a disc or a ball."""

from ..core.parameters import Parameter


def ball_parameters(agents: int, most: int, radius: float, unit: str = "") -> tuple[Parameter, ...]:
    """`agents`, with this default and upper limit, and `start_radius`, with this default and unit."""
    return (
        Parameter("agents", agents, 0, most, symbol="N", slider=(2, 1000), log=True, live=False, group="Start",
                  help="How many animals start."),
        Parameter("start_radius", radius, 0.01, 1e4, unit=unit, slider=(0.5, 30), live=False, group="Start",
                  help="They start evenly spread within this distance of the origin."),
    )  # fmt: skip
