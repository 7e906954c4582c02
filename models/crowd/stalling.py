"""Notices a crowd that gets nowhere, so that a run without a window can end."""

import numpy as np

from ..numerics.shapes import lengths
from .people import People

WINDOW = 30.0  # s


class StallWatch:
    """Looks once in every `WINDOW` whether anyone has moved on, left or been caught.

    Parameters
    ----------
    people : People
        The crowd to watch.

    Notes
    -----
    Owns `stalled`, the last verdict, and `watch_from`, its time in s, in the state. It also owns the trait
    `landmark`, (n, 2) in m: where each person was at the last look.
    """

    def __init__(self, people: People) -> None:
        self._people = people

    @property
    def stalled(self) -> bool:
        """Whether nothing happened between the last two looks."""
        return bool(self._people.state["stalled"])

    def restart(self) -> None:
        """Give the crowd a whole window from now."""
        self._people.state |= {"stalled": np.array(False), "watch_from": np.array(self._people.time)}

    def due(self) -> bool:
        """Whether it is time to look."""
        return bool(self._people.time - self._people.state["watch_from"] >= WINDOW)

    def look(self, stride: float, excused: bool) -> None:
        """Judge the window that ends now. To move on is to go `stride` m; an `excused` crowd need not."""
        people, state, agents = self._people, self._people.state, self._people.agents
        moved = (lengths(people.position - agents["landmark"]) > stride).any()
        waiting = (agents["ready"] > state["watch_from"]).any()
        state["stalled"] = np.array(not (moved or waiting or excused or state["ended"] > state["watch_from"]))
        state["watch_from"], agents["landmark"] = np.array(people.time), people.position.copy()
